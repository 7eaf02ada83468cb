// Package bounded opens the zip and the XML of a FreeCAD file with limits, so
// that a damaged or hostile file costs little memory and time.
package bounded

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
)

// maxDirectoryBytes is room for about 130,000 entries with FreeCAD's names.
const maxDirectoryBytes = 8 << 20

// ErrTooLarge marks input that is beyond a limit.
var ErrTooLarge = errors.New("too large")

// OpenZip reads a zip's directory, which is the only part held in memory.
func OpenZip(r io.ReaderAt, size int64) (*zip.Reader, error) {
	source := &directoryReader{ReaderAt: r, left: maxDirectoryBytes}
	archive, err := zip.NewReader(source, size)
	// Entry names never become paths here, so odd ones are harmless.
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, err
	}
	source.opened = true
	return archive, nil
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
