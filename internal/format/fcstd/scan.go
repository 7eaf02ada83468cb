package fcstd

import (
	"archive/zip"
	"crypto/sha256"
	"encoding/hex"
	"encoding/xml"
	"errors"
	"fmt"
	"hash"
	"io"
	"slices"
	"strings"

	"github.com/lockstep/lockstep/internal/format/fcstd/internal/bounded"
	"github.com/lockstep/lockstep/internal/format/fcstd/internal/expr"
)

const (
	maxDocumentBytes = 256 << 20
	// maxKeptBytes bounds the graph itself: about 50,000 ordinary objects.
	maxKeptBytes = 32 << 20
	keptOverhead = 64
)

// reference is one object's mention of another.
type reference struct {
	from, to string
	property string // empty when it comes from ObjectDeps
	byLabel  bool   // to may be a label
}

// scanner collects objects and references in one pass over Document.xml.
type scanner struct {
	entries map[string]*zip.File

	objects    []Object
	index      map[string]int
	references []reference
	seen       map[reference]bool
	links      []string
	linked     map[string]bool
	hasDeps    bool
	hasRoot    bool
	kept       int
	shapeBytes uint64

	path     []string // the open elements
	owner    string   // the object whose dependencies or properties are open
	property string
	hashing  bool // whether the open property counts towards the hash
	hash     hash.Hash
}

func newScanner(entries map[string]*zip.File) *scanner {
	return &scanner{
		entries: entries,
		index:   map[string]int{},
		seen:    map[reference]bool{},
		linked:  map[string]bool{},
		hash:    sha256.New(),
	}
}

func (s *scanner) scan(r io.Reader) error {
	decoder := bounded.NewDecoder(r, maxDocumentBytes)
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			if !s.hasRoot {
				return errors.New("it has no Document element")
			}
			return nil
		}
		if err != nil {
			return err
		}
		switch t := token.(type) {
		case xml.StartElement:
			s.path = append(s.path, t.Name.Local)
			if err := s.start(t); err != nil {
				return err
			}
		case xml.CharData:
			if text := strings.TrimSpace(string(t)); text != "" && s.hashing {
				s.write(text)
			}
		case xml.EndElement:
			s.end()
			s.path = s.path[:len(s.path)-1]
		}
		if s.kept > maxKeptBytes {
			return fmt.Errorf("%w: its objects and links take over %d MiB", bounded.ErrTooLarge, maxKeptBytes>>20)
		}
	}
}

// at reports whether the open elements below the root are exactly these.
func (s *scanner) at(path ...string) bool { return slices.Equal(s.path[1:], path) }

func (s *scanner) start(e xml.StartElement) error {
	switch {
	case s.at():
		if e.Name.Local != "Document" {
			return fmt.Errorf("its root element is %.40q, not Document", e.Name.Local)
		}
		s.hasRoot = true
	case s.at("Objects", "Object"):
		return s.declare(attr(e, "name"), attr(e, "type"))
	case s.at("Objects", "ObjectDeps"):
		s.owner, s.hasDeps = attr(e, "Name"), true
	case s.at("Objects", "ObjectDeps", "Dep"):
		s.refer(reference{from: s.owner, to: attr(e, "Name")})
	case s.at("ObjectData", "Object"):
		s.owner = attr(e, "name")
		s.hash.Reset()
	case s.at("ObjectData", "Object", "Properties", "Property"):
		s.property = attr(e, "name")
		s.hashing = s.counts(attr(e, "type"))
		if s.hashing {
			s.write(s.property, attr(e, "type"))
		}
	case s.property != "":
		s.value(e)
	}
	return nil
}

func (s *scanner) end() {
	switch {
	case s.at("ObjectData", "Object", "Properties", "Property"):
		s.property, s.hashing = "", false
	case s.at("ObjectData", "Object"):
		if i, ok := s.index[s.owner]; ok {
			s.objects[i].PropertiesHash = hex.EncodeToString(s.hash.Sum(nil))
		}
	}
}

func (s *scanner) declare(name, objectType string) error {
	if name == "" {
		return errors.New("an object has no name")
	}
	if _, ok := s.index[name]; ok {
		return fmt.Errorf("two objects are named %.80q", name)
	}
	s.index[name] = len(s.objects)
	s.objects = append(s.objects, Object{Name: name, Type: objectType, Label: name})
	s.kept += len(name) + len(objectType) + 3*keptOverhead
	return nil
}

// value handles an element inside a property.
func (s *scanner) value(e xml.StartElement) {
	if s.hashing {
		s.hashElement(e)
	}
	link := reference{from: s.owner, property: s.property}
	switch e.Name.Local {
	case "String":
		if i, ok := s.index[s.owner]; ok && s.property == "Label" {
			s.objects[i].Label = attr(e, "value")
			s.kept += len(s.objects[i].Label)
		}
	case "Link", "LinkSub":
		link.to = attr(e, "value") + attr(e, "obj") // one or the other
		s.refer(link)
	case "XLink":
		if file := attr(e, "file"); file != "" {
			s.link(strings.ReplaceAll(file, `\`, "/"))
			return
		}
		link.to = attr(e, "name")
		s.refer(link)
	case "Expression":
		s.expression(attr(e, "expression"))
	case "Cell":
		if formula, ok := strings.CutPrefix(attr(e, "content"), "="); ok {
			s.expression(formula)
		}
	}
}

func (s *scanner) expression(text string) {
	if s.hasDeps {
		return
	}
	for ref := range expr.References(text) {
		if !ref.Bare && s.kept <= maxKeptBytes {
			s.refer(reference{from: s.owner, to: ref.Text, property: s.property, byLabel: true})
		}
	}
}

func (s *scanner) refer(ref reference) {
	if ref.to == "" || s.seen[ref] {
		return
	}
	s.seen[ref] = true
	s.references = append(s.references, ref)
	s.kept += len(ref.from) + len(ref.to) + len(ref.property) + keptOverhead
}

func (s *scanner) link(file string) {
	if !s.linked[file] {
		s.linked[file] = true
		s.links = append(s.links, file)
		s.kept += len(file) + keptOverhead
	}
}

func attr(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}
