// Package model holds a whole FreeCAD document, all but its shapes, in memory:
// its objects, what they refer to, and which values are inputs.
package model

import (
	"archive/zip"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"

	"github.com/lockstep/lockstep/internal/format/fcstd/internal/bounded"
)

// Names of the entries that every file has or may have.
const (
	DocumentEntry  = bounded.DocumentEntry
	GuiEntry       = "GuiDocument.xml"
	ThumbnailEntry = "thumbnails/Thumbnail.png"
)

// Document is one FreeCAD file.
type Document struct {
	Root       *Node
	Gui        *Node // nil when saved without a window
	Thumbnail  *zip.File
	Properties Properties
	Objects    []*Object
	ByName     map[string]*Object
	// Digest identifies the content, however it is compressed.
	Digest string
	// Oddity describes something in the zip that a rewrite would damage.
	Oddity string

	byLabel map[string]*Object // nil for a label that several objects have
}

// Object is one object of a document.
type Object struct {
	Name, Type string
	ID         int
	// Declaration, Dependencies, Data and View are the four elements that
	// describe it. Dependencies and View may be nil.
	Declaration, Dependencies, Data, View *Node
	Properties, ViewProperties            Properties
}

// Label is the name that people see.
func (o *Object) Label() string {
	if label := o.Properties["Label"]; label != nil {
		return label.Value()
	}
	return o.Name
}

// Properties are Property elements by name.
type Properties map[string]*Node

// PropertyNames returns the sorted names that are in any of the sets.
func PropertyNames(sets ...Properties) []string {
	var names []string
	for _, set := range sets {
		names = slices.AppendSeq(names, maps.Keys(set))
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func propertiesOf(owner *Node) Properties {
	properties := Properties{}
	for _, property := range owner.Child("Properties").Named("Property") {
		properties[property.Attr("name")] = property
	}
	return properties
}

// Load reads a file. Its shapes stay in r, which must stay open.
func Load(r io.ReaderAt, size int64) (*Document, error) {
	archive, err := bounded.OpenZip(r, size)
	if err != nil {
		return nil, err
	}
	d := &Document{}
	entries := map[string]*zip.File{}
	digest := sha256.New()
	var packed float64 // a float cannot overflow
	for _, entry := range archive {
		if packed += float64(entry.CompressedSize64); entries[entry.Name] != nil || packed > float64(size) {
			return nil, errors.New("entries of the zip archive repeat or overlap")
		}
		entries[entry.Name] = entry
		_, _ = fmt.Fprintln(digest, entry.Name, entry.CRC32, entry.UncompressedSize64)
	}
	if d.Root, err = parseEntry(entries[DocumentEntry], digest); err != nil {
		return nil, err
	}
	if entries[GuiEntry] != nil {
		if d.Gui, err = parseEntry(entries[GuiEntry], digest); err != nil {
			return nil, err
		}
	}
	d.Digest = hex.EncodeToString(digest.Sum(nil)[:12])
	d.claimEntries(entries)
	return d, d.readObjects()
}

func parseEntry(entry *zip.File, digest io.Writer) (*Node, error) {
	content, err := entry.Open()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", entry.Name, err)
	}
	defer func() { _ = content.Close() }()
	root, err := parse(io.TeeReader(content, digest))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", entry.Name, err)
	}
	return root, nil
}

// claimEntries gives each entry to the one element that names it.
func (d *Document) claimEntries(entries map[string]*zip.File) {
	d.Thumbnail = entries[ThumbnailEntry]
	for _, name := range []string{DocumentEntry, GuiEntry, ThumbnailEntry} {
		delete(entries, name)
	}
	for _, root := range []*Node{d.Root, d.Gui} {
		for n := range root.All() {
			name := n.Attr("file")
			if name == "" || n.Name == "XLink" {
				continue
			}
			if n.Entry = entries[name]; n.Entry == nil {
				d.Oddity = fmt.Sprintf("lacks its entry %.80q", name)
			}
			delete(entries, name)
		}
	}
	if len(entries) > 0 {
		d.Oddity = fmt.Sprintf("has an entry %.80q that belongs to no object", slices.Min(slices.Collect(maps.Keys(entries))))
	}
}

func (d *Document) readObjects() error {
	d.Properties = propertiesOf(d.Root)
	dependencies := Index(d.Root.Child("Objects").Named("ObjectDeps"), "Name")
	data := Index(d.Root.Child("ObjectData").Named("Object"), "name")
	views := Index(d.Gui.Child("ViewProviderData").Named("ViewProvider"), "name")
	for _, declaration := range d.Root.Child("Objects").Named("Object") {
		name := declaration.Attr("name")
		if name == "" || data[name] == nil {
			return fmt.Errorf("the object %.80q has no data, or is listed twice", name)
		}
		id, _ := strconv.Atoi(declaration.Attr("id")) // absent before 0.19
		o := &Object{
			Name: name, Type: declaration.Attr("type"), ID: id,
			Declaration: declaration, Dependencies: dependencies[name], Data: data[name], View: views[name],
			Properties: propertiesOf(data[name]), ViewProperties: propertiesOf(views[name]),
		}
		delete(data, name)
		o.markComputed()
		d.Objects = append(d.Objects, o)
	}
	d.Reindex()
	return nil
}

// Reindex must follow a change to Objects, or to their names or labels.
func (d *Document) Reindex() {
	d.ByName = make(map[string]*Object, len(d.Objects))
	d.byLabel = make(map[string]*Object, len(d.Objects))
	for _, o := range d.Objects {
		d.ByName[o.Name] = o
		if _, taken := d.byLabel[o.Label()]; taken {
			d.byLabel[o.Label()] = nil
		} else {
			d.byLabel[o.Label()] = o
		}
	}
}

// Version is the FreeCAD build that saved the file, such as "0.20R29177 (Git)".
func (d *Document) Version() string { return d.Root.Attr("ProgramVersion") }

// Index maps elements by one of their attributes.
func Index(nodes []*Node, key string) map[string]*Node {
	index := make(map[string]*Node, len(nodes))
	for _, n := range nodes {
		index[n.Attr(key)] = n
	}
	return index
}
