package fcstdtest

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"

	"github.com/lockstep/lockstep/internal/format/fcstd/internal/model"
)

// Entry is one file inside a zip.
type Entry struct {
	Name    string
	Content []byte
}

// Bytes returns the .FCStd file. The same document always gives the same bytes.
func (f File) Bytes() []byte { return Zip(f.Entries()...) }

// Entries returns what Bytes packs: Document.xml, then the shapes.
func (f File) Entries() []Entry {
	uid := sha256.Sum256([]byte(f.name))
	out := fmt.Appendf(nil, `<?xml version='1.0' encoding='utf-8'?>
<Document SchemaVersion="4" ProgramVersion="%s" FileVersion="1">
<Properties Count="2" TransientCount="0">
<Property name="Label" type="App::PropertyString">%s</Property>
<Property name="Uid" type="App::PropertyUUID"><Uuid value="%x-%x-%x-%x-%x"/></Property>
</Properties>
`, escape(f.version), text(f.name).xml, uid[:4], uid[4:6], uid[6:8], uid[8:10], uid[10:16])
	out = f.appendDeclarations(out)

	var shapes []Entry
	out = fmt.Appendf(out, "<ObjectData Count=\"%d\">\n", len(f.objects))
	for _, o := range f.objects {
		out = fmt.Appendf(out, "<Object name=\"%s\">\n<Properties Count=\"%d\" TransientCount=\"0\">\n", escape(o.name), len(o.properties))
		for _, key := range slices.Sorted(maps.Keys(o.properties)) {
			p := o.properties[key]
			if p.xml == "" {
				name := "PartShape.brp"
				if len(shapes) > 0 {
					name = fmt.Sprintf("PartShape%d.brp", len(shapes))
				}
				shapes = append(shapes, Entry{name, p.shape})
				p.xml = fmt.Sprintf(`<Part file="%s"/>`, name)
			}
			out = fmt.Appendf(out, "<Property name=\"%s\" type=\"%s\">%s</Property>\n", key, p.kind, p.xml)
		}
		out = append(out, "</Properties>\n</Object>\n"...)
	}
	out = append(out, "</ObjectData>\n</Document>\n"...)
	return append([]Entry{{"Document.xml", out}}, shapes...)
}

func (f File) appendDeclarations(out []byte) []byte {
	out = fmt.Appendf(out, "<Objects Count=\"%d\" Dependencies=\"1\">\n", len(f.objects))
	for _, o := range f.objects {
		var uses []string
		for _, key := range slices.Sorted(maps.Keys(o.properties)) {
			uses = append(uses, o.properties[key].targets...)
		}
		out = fmt.Appendf(out, `<ObjectDeps Name="%s" Count="%d">`, escape(o.name), len(uses))
		for _, name := range uses {
			out = fmt.Appendf(out, `<Dep Name="%s"/>`, escape(name))
		}
		out = append(out, "</ObjectDeps>\n"...)
	}
	for _, o := range f.objects {
		// Touched has FreeCAD compute the shapes that the file lacks.
		out = fmt.Appendf(out, "<Object type=\"%s\" name=\"%s\" id=\"%d\" Touched=\"1\"/>\n", o.kind, escape(o.name), o.id)
	}
	return append(out, "</Objects>\n"...)
}

// Zip packs entries in the given order.
func Zip(entries ...Entry) []byte {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, entry := range entries {
		if err := model.WriteEntry(archive, entry.Name, entry.Content); err != nil {
			panic(err)
		}
	}
	if err := archive.Close(); err != nil {
		panic(err)
	}
	return out.Bytes()
}
