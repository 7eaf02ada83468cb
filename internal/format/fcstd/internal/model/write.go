package model

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"hash/crc32"
	"io"
	"strings"
)

// XML returns a whole XML document with n as its root.
func (n *Node) XML() []byte {
	out := bytes.NewBufferString("<?xml version='1.0' encoding='utf-8'?>\n")
	n.write(out, 0)
	return out.Bytes()
}

var escaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", `"`, "&quot;", "'", "&apos;",
	"\n", "&#10;", "\r", "&#13;", "\t", "&#9;")

func (n *Node) write(out *bytes.Buffer, depth int) {
	indent := strings.Repeat("    ", min(depth, 8))
	out.WriteString(indent + "<" + n.Name)
	for _, a := range n.Attrs {
		out.WriteString(" " + a.Name + `="` + escaper.Replace(a.Value) + `"`)
	}
	switch {
	case n.Text != "":
		out.WriteString("><![CDATA[" + strings.ReplaceAll(n.Text, "]]>", "]]]]><![CDATA[>") + "]]>")
	case n.Paired || len(n.Children) > 0:
		out.WriteString(">\n")
	default:
		out.WriteString("/>\n")
		return
	}
	for _, child := range n.Children {
		child.write(out, depth+1)
	}
	if n.Text == "" {
		out.WriteString(indent)
	}
	out.WriteString("</" + n.Name + ">\n")
}

// WriteEntry compresses content into the archive.
func WriteEntry(archive *zip.Writer, name string, content []byte) error {
	var packed bytes.Buffer
	compressor, err := flate.NewWriter(&packed, 3)
	if err != nil {
		return err
	}
	if _, err := compressor.Write(content); err != nil {
		return err
	}
	if err := compressor.Close(); err != nil {
		return err
	}
	return writeRaw(archive, name, &zip.FileHeader{
		Method:             zip.Deflate,
		CRC32:              crc32.ChecksumIEEE(content),
		CompressedSize64:   uint64(len(packed.Bytes())),
		UncompressedSize64: uint64(len(content)),
	}, &packed)
}

// CopyEntry copies an entry under a new name, without unpacking it.
func CopyEntry(archive *zip.Writer, name string, entry *zip.File) error {
	packed, err := entry.OpenRaw()
	if err != nil {
		return err
	}
	return writeRaw(archive, name, &entry.FileHeader, packed)
}

// writeRaw puts the sizes before the data: FreeCAD reads a zip from the front,
// and rejects the trailing sizes that zip.Writer.Create would write.
func writeRaw(archive *zip.Writer, name string, like *zip.FileHeader, packed io.Reader) error {
	const zipVersion, firstOfJanuary1980 = 20, 1<<5 | 1
	w, err := archive.CreateRaw(&zip.FileHeader{
		Name:               name,
		CreatorVersion:     zipVersion,
		ReaderVersion:      zipVersion,
		ModifiedDate:       firstOfJanuary1980, // CreateRaw ignores Modified.
		Method:             like.Method,
		CRC32:              like.CRC32,
		CompressedSize64:   like.CompressedSize64,
		UncompressedSize64: like.UncompressedSize64,
	})
	if err != nil {
		return err
	}
	_, err = io.Copy(w, packed)
	return err
}
