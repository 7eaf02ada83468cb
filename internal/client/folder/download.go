package folder

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"
	"time"
)

// abandonedAfter is how long a partial download waits to be resumed.
const abandonedAfter = 7 * 24 * time.Hour

var hashForm = regexp.MustCompile(`^[0-9a-f]{64}$`)

// ErrCorrupt means that a download doesn't have the hash that it should.
var ErrCorrupt = errors.New("the download doesn't match its hash")

// Fetch writes a version's content to w, from offset to its end.
type Fetch func(w io.Writer, offset int64) error

// download returns the path of a checked and flushed copy of a version. What a
// failed or killed attempt got is kept, and the next goes on from there.
func (f *Folder) download(hash string, fetch Fetch) (string, error) {
	if !hashForm.MatchString(hash) {
		return "", fmt.Errorf("%q is not a SHA-256 hash", hash)
	}
	name := tmpDir + "/" + hash + ".part"
	resumed := f.exists(name)
	err := f.complete(name, hash, fetch)
	if resumed && errors.Is(err, ErrCorrupt) {
		// A power cut can leave rubbish at the end of the kept part.
		err = f.complete(name, hash, fetch)
	}
	return name, err
}

func (f *Folder) complete(name, hash string, fetch Fetch) error {
	part, err := f.root.OpenFile(name, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	if err = errors.Join(fill(part, hash, fetch), part.Close()); errors.Is(err, ErrCorrupt) {
		return errors.Join(err, f.root.Remove(name))
	}
	return err
}

func fill(part *os.File, hash string, fetch Fetch) error {
	offset, err := part.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	if err := fetch(part, offset); err != nil {
		return err
	}
	if _, err := part.Seek(0, io.SeekStart); err != nil {
		return err
	}
	got, err := hashOf(part)
	if err != nil {
		return err
	}
	if got != hash {
		return ErrCorrupt
	}
	return part.Sync()
}

// Tidy deletes partial downloads that were never resumed.
func (f *Folder) Tidy() error {
	entries, err := fs.ReadDir(f.root.FS(), tmpDir)
	for _, entry := range entries {
		if info, gone := entry.Info(); gone == nil && time.Since(info.ModTime()) > abandonedAfter {
			err = errors.Join(err, f.root.RemoveAll(tmpDir+"/"+entry.Name()))
		}
	}
	return err
}
