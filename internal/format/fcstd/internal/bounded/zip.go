// Package bounded opens the zip and the XML of a FreeCAD file with limits, so
// that a damaged or hostile file costs little memory and time.
package bounded

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"
)

// maxDirectoryBytes is room for about 130,000 entries with FreeCAD's names.
const maxDirectoryBytes = 8 << 20

// ErrTooLarge marks input that is beyond a limit.
var ErrTooLarge = errors.New("too large")

// DocumentEntry is the entry that makes a zip a FreeCAD file.
const DocumentEntry = "Document.xml"

// OpenZip returns a FreeCAD file's entries in order, one of which is DocumentEntry.
// It undoes what other tools do when they pack a file again: their spelling of
// names, and their litter. Only the zip's directory is held in memory.
func OpenZip(r io.ReaderAt, size int64) ([]*zip.File, error) {
	source := &directoryReader{ReaderAt: r, left: maxDirectoryBytes}
	archive, err := zip.NewReader(source, size)
	switch {
	case errors.Is(err, zip.ErrFormat), errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF):
		return nil, fmt.Errorf("it is not a complete zip archive (%w)", err)
	case err != nil && !errors.Is(err, zip.ErrInsecurePath): // names never become paths here
		return nil, err
	}
	source.opened = true

	for _, entry := range archive.File {
		entry.Name = strings.TrimPrefix(strings.ReplaceAll(entry.Name, `\`, "/"), "./")
	}
	entries := slices.DeleteFunc(archive.File, func(entry *zip.File) bool { return isLitter(entry.Name) })
	return entries, findDocument(entries)
}

func isLitter(name string) bool {
	return name == "" || strings.HasSuffix(name, "/") || strings.HasPrefix(name, "__MACOSX/") ||
		slices.Contains([]string{".DS_Store", "Thumbs.db", "desktop.ini"}, path.Base(name))
}

func findDocument(entries []*zip.File) error {
	const encrypted = 1
	missing := errors.New("the zip archive has no Document.xml")
	for _, entry := range entries {
		switch {
		case entry.Name == DocumentEntry && entry.Flags&encrypted != 0:
			return errors.New("the zip archive has a password")
		case entry.Name == DocumentEntry:
			return nil
		case path.Base(entry.Name) == DocumentEntry:
			missing = fmt.Errorf("the zip archive has its Document.xml inside the folder %.80q, not at the top", path.Dir(entry.Name))
		}
	}
	return missing
}

// directoryReader limits how much is read until the zip has been opened.
type directoryReader struct {
	io.ReaderAt
	left   int
	opened bool
}

func (d *directoryReader) ReadAt(p []byte, offset int64) (int, error) {
	if !d.opened {
		if d.left -= len(p); d.left < 0 {
			return 0, fmt.Errorf("%w: the zip's list of entries is over %d MiB", ErrTooLarge, maxDirectoryBytes>>20)
		}
	}
	return d.ReaderAt.ReadAt(p, offset)
}
