package fcstd

import (
	"archive/zip"
	"bufio"
	"crypto/sha256"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/lockstep/lockstep/internal/format/fcstd/internal/model"
)

// counts reports whether the open property belongs in its object's hash.
// FreeCAD flips Visibility when a sketch is opened, and writes a computed shape
// differently once it has been loaded from a file.
func (s *scanner) counts(propertyType string) bool {
	i, ok := s.index[s.owner]
	if !ok || s.property == "Visibility" || model.IsMirror(s.property) {
		return false
	}
	return propertyType != model.ShapeType || !model.ComputesShape(s.objects[i].Type)
}

func (s *scanner) hashElement(e xml.StartElement) {
	element := e.Name.Local
	if model.IsElementMap(element) {
		return
	}
	s.write(element)
	for _, a := range e.Attr {
		name, value := a.Name.Local, a.Value
		switch entry := s.entries[value]; {
		case model.IsIncidental(element, name):
			continue
		case entry != nil && name == "file" && element != "XLink":
			// Entries are numbered anew on every save, so their content stands in.
			value = s.contentOf(entry)
		case model.IsMeasured(element):
			value = rounded(value)
		}
		s.write(name, value)
	}
}

// maxShapeBytes is how much of a file's imported shapes is unpacked.
const maxShapeBytes = 32 << 20

// contentOf identifies an entry's content. Showing a shape changes its flags and
// loading it its last digits, so shapes are read, as far as that stays cheap.
func (s *scanner) contentOf(entry *zip.File) string {
	checksum := fmt.Sprint(entry.CRC32, entry.UncompressedSize64)
	if !strings.HasSuffix(entry.Name, ".brp") || entry.UncompressedSize64 > maxShapeBytes-s.shapeBytes {
		return checksum
	}
	s.shapeBytes += entry.UncompressedSize64
	content, err := entry.Open()
	if err != nil {
		return checksum
	}
	defer func() { _ = content.Close() }()

	digest := sha256.New()
	words := bufio.NewScanner(content)
	words.Split(bufio.ScanWords)
	for words.Scan() {
		word := words.Bytes()
		if model.IsFlags(word) {
			word = word[3:]
		}
		_, _ = io.WriteString(digest, rounded(string(word))+" ")
	}
	if words.Err() != nil {
		return checksum
	}
	return string(digest.Sum(nil))
}

// rounded drops the last digits of a coordinate, which drift on every load.
func rounded(value string) string {
	number, err := strconv.ParseFloat(value, 64)
	if err != nil {
		return value
	}
	return strconv.FormatFloat(math.Round(number*1e8)+0, 'f', 0, 64) // adding 0 turns -0 into 0
}

func (s *scanner) write(fields ...string) {
	for _, field := range fields {
		_, _ = io.WriteString(s.hash, field+"\x00") // XML cannot hold a NUL
	}
}
