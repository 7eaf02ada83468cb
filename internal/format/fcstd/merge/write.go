package merge

import (
	"archive/zip"
	"fmt"
	"io"
	"path"
	"strings"

	"github.com/lockstep/lockstep/internal/format/fcstd/internal/model"
)

// Write writes the merged file. Shapes are copied without being unpacked.
//
// FreeCAD reads the zip once from front to back, and silently leaves a shape
// empty unless the entries come in the order in which the XML names them.
func (r *Result) Write(w io.Writer) error {
	archive := zip.NewWriter(w)
	if err := archive.SetComment("FreeCAD Document"); err != nil {
		return err
	}
	names := entryNames{model.DocumentEntry: 0, model.GuiEntry: 0, model.ThumbnailEntry: 0}
	if err := writePart(archive, names, model.DocumentEntry, r.root, nil); err != nil {
		return err
	}
	if r.gui != nil {
		if err := writePart(archive, names, model.GuiEntry, r.gui, r.thumbnail); err != nil {
			return err
		}
	}
	return archive.Close()
}

// writePart writes one XML entry and the entries that it names.
func writePart(archive *zip.Writer, names entryNames, name string, root *model.Node, thumbnail *zip.File) error {
	var owners []*model.Node
	for n := range root.All() {
		if n.Entry != nil {
			n.Set("file", names.claim(n.Entry.Name))
			owners = append(owners, n)
		}
	}
	if err := model.WriteEntry(archive, name, root.XML()); err != nil {
		return err
	}
	if thumbnail != nil {
		if err := model.CopyEntry(archive, model.ThumbnailEntry, thumbnail); err != nil {
			return err
		}
	}
	for _, n := range owners {
		if err := model.CopyEntry(archive, n.Attr("file"), n.Entry); err != nil {
			return fmt.Errorf("copying %s: %w", n.Entry.Name, err)
		}
	}
	return nil
}

// entryNames holds the names in use, each with the last number tried for it.
type entryNames map[string]int

// claim returns the name, with a number added if it is taken. The extension
// stays, since it tells FreeCAD the format.
func (e entryNames) claim(name string) string {
	extension := path.Ext(name)
	for candidate := name; ; {
		if _, taken := e[candidate]; !taken {
			e[candidate] = 0
			return candidate
		}
		e[name]++
		candidate = fmt.Sprintf("%s_%d%s", strings.TrimSuffix(name, extension), e[name], extension)
	}
}
