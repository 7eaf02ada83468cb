package merge

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"

	"github.com/lockstep/lockstep/internal/format/fcstd/internal/model"
)

// FreeCAD 1.0 stores with each shape an element map, which gives its faces and
// edges lasting names. The names are built from object ids and from numbered
// strings in one table for the whole document, and links quote them.

// maxNamingBytes bounds the tables, and separately the maps, held in memory.
const maxNamingBytes = 128 << 20

func hasElementMap(o *model.Object) bool {
	for n := range o.Data.All() {
		if n.Name == "ElementMap2" {
			return true
		}
	}
	return false
}

// mergeStringTables returns the elements of the table that serves both sides.
// That is so when one table starts with the whole of the other: each number then
// means the same string to every name. Otherwise there is no such table.
func (m *merger) mergeStringTables() []*model.Node {
	ours, errOurs := stringTable(m.ours)
	theirs, errTheirs := stringTable(m.theirs)
	source := m.ours
	switch {
	case errOurs != nil:
		m.refuse(UnknownFormat, nil, "%s %v", m.ours.title, errOurs)
	case errTheirs != nil:
		m.refuse(UnknownFormat, nil, "%s %v", m.theirs.title, errTheirs)
	case bytes.HasPrefix(ours, theirs):
	case bytes.HasPrefix(theirs, ours):
		source = m.theirs
	default:
		m.refuse(UnsafeReference, nil, "The two sides' tables of face and edge names (FreeCAD 1.0 and later) have grown apart, "+
			"as they do when both add features or one deletes some")
	}
	return slices.Concat(source.Root.Named("StringHasher"), source.Root.Named("StringHasher2"))
}

// stringTable returns the rows of a document's table, without the header.
func stringTable(s *side) ([]byte, error) {
	for n := range s.Root.All() {
		ownTable := n.Name == "Part" && (n.Attr("SaveHasher") != "" || n.Attr("HasherIndex") != "" && n.Attr("HasherIndex") != "0")
		inline := (n.Name == "ElementMap2" || n.Name == "StringHasher2") && n.Entry == nil
		older := n.Name == "StringHasher" && (n.Attr("count") != "0" || n.Entry != nil) ||
			n.Name == "ElementMap" && n.Attr("new") == "" && len(n.Attrs) > 0
		if ownTable || inline || older {
			return nil, fmt.Errorf("stores the names of faces in an unknown way (in a %s element)", n.Name)
		}
	}
	table := s.Root.Child("StringHasher2")
	if table == nil {
		return nil, nil
	}
	content, err := readEntry(table.Entry, maxNamingBytes/2)
	if err != nil {
		return nil, fmt.Errorf("has an unreadable table of face names: %w", err)
	}
	header, rows, _ := bytes.Cut(content, []byte("\n"))
	if !bytes.HasPrefix(header, []byte("StringTableStart v1 ")) {
		return nil, fmt.Errorf("has a table of face names in an unknown format, %.30q", header)
	}
	return rows, nil
}

var mapID = regexp.MustCompile(`(?m)^(\d+) PostfixCount \d+$|^ElementMap \d+ (\d+) \d+$`)

// renumberElementMaps gives the maps of the two sides distinct ids. Each save
// counts from one, and FreeCAD loads only the first of the maps that share an id.
func (m *merger) renumberElementMaps() {
	fromTheirs := map[*zip.File]bool{}
	for n := range m.theirs.Root.All() {
		fromTheirs[n.Entry] = true
	}
	type origin struct {
		theirs bool
		id     string
	}
	ids := map[origin]int{}
	left := int64(maxNamingBytes)
	m.result.rewritten = map[*zip.File][]byte{}
	for n := range m.result.root.All() {
		if n.Name != "ElementMap2" || n.Entry == nil {
			continue
		}
		content, err := readEntry(n.Entry, left)
		if err == nil && !bytes.HasPrefix(content, []byte("BeginElementMap v1\n")) {
			err = fmt.Errorf("it starts with %.20q", content)
		}
		if err != nil {
			m.refuse(UnknownFormat, nil, "The element map %.80q can't be read: %v", n.Entry.Name, err)
			return
		}
		left -= int64(len(content))

		var out []byte
		done := 0
		for _, match := range mapID.FindAllSubmatchIndex(content, -1) {
			start, end := max(match[2], match[4]), max(match[3], match[5])
			key := origin{fromTheirs[n.Entry], string(content[start:end])}
			if ids[key] == 0 {
				ids[key] = len(ids) + 1
			}
			out = append(append(out, content[done:start]...), strconv.Itoa(ids[key])...)
			done = end
		}
		m.result.rewritten[n.Entry] = append(out, content[done:]...)
	}
}

func readEntry(entry *zip.File, limit int64) ([]byte, error) {
	r, err := entry.Open()
	if err != nil {
		return nil, err
	}
	defer func() { _ = r.Close() }()
	content, err := io.ReadAll(io.LimitReader(r, limit+1))
	if int64(len(content)) > limit {
		return nil, fmt.Errorf("the names take over %d MiB", limit>>20)
	}
	return content, err
}
