package backup

import (
	"archive/zip"
	"compress/flate"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"time"

	"github.com/lockstep/lockstep/internal/platform/blob"
	"github.com/lockstep/lockstep/internal/platform/db"
)

// A backup is a zip of the database, files/ACCOUNT/HASH for each file, and the manifest.
const (
	archiveFormat = 1
	manifestName  = "manifest.json"
	filesPrefix   = "files/"
)

type manifest struct {
	ArchiveFormat int    `json:"archiveFormat"`
	DatabaseHash  string `json:"databaseSha256"`
	Contents
}

type archiveWriter struct {
	*zip.Writer
	modified time.Time
}

func (a archiveWriter) create(name string, method uint16) (io.Writer, error) {
	header := &zip.FileHeader{Name: name, Method: method, Modified: a.modified}
	header.SetMode(0o600)
	return a.CreateHeader(header)
}

func (a archiveWriter) addDatabase(ctx context.Context, path string) (hash string, err error) {
	database, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer database.Close()
	entry, err := a.create(db.FileName, zip.Deflate)
	if err != nil {
		return "", err
	}
	return copyHashing(ctx, entry, database)
}

// addFile doesn't compress: CAD files mostly are already, and tools that deduplicate can then match them.
func (a archiveWriter) addFile(ctx context.Context, store blob.Store, f storedFile) error {
	content, err := openStored(ctx, store, f)
	if err != nil {
		return err
	}
	defer content.Close()
	entry, err := a.create(filesPrefix+f.id, zip.Store)
	if err != nil {
		return err
	}
	return f.copy(ctx, entry, content)
}

func (a archiveWriter) finish(described manifest) error {
	entry, err := a.create(manifestName, zip.Deflate)
	if err != nil {
		return err
	}
	encoder := json.NewEncoder(entry)
	encoder.SetIndent("", "  ")
	return errors.Join(encoder.Encode(described), a.Close())
}

// archive is a backup being read. Its entries' names are never used as paths.
type archive struct {
	*zip.ReadCloser
	manifest
	path    string
	entries map[string]*zip.File
}

func openArchive(path string) (*archive, error) {
	reader, err := zip.OpenReader(path)
	if _, unreadable := errors.AsType[*fs.PathError](err); unreadable {
		return nil, err
	} else if err != nil {
		return nil, fmt.Errorf("%s is cut short, or is no Lockstep backup: it does not end with a zip's index", path)
	}
	a := &archive{ReadCloser: reader, path: path, entries: map[string]*zip.File{}}
	for _, entry := range reader.File {
		a.entries[entry.Name] = entry
	}
	if err := a.readManifest(); err != nil {
		return nil, errors.Join(err, reader.Close())
	}
	return a, nil
}

func (a *archive) readManifest() error {
	if a.entries[manifestName] == nil {
		return fmt.Errorf("%s is no Lockstep backup: it has no %s", a.path, manifestName)
	}
	err := a.read(manifestName, func(entry io.Reader) error {
		text, err := io.ReadAll(entry)
		if err == nil && json.Unmarshal(text, &a.manifest) != nil {
			return errMismatch
		}
		return err
	})
	switch {
	case err != nil:
		return err
	case a.ArchiveFormat < 1:
		return fmt.Errorf("%s is no Lockstep backup: its %s names no format", a.path, manifestName)
	case a.ArchiveFormat > archiveFormat, a.DataFormat > NewestFormat():
		return fmt.Errorf("%s was written by Lockstep %s, in a newer format than this program knows: restore it with that version or a later one", a.path, a.LockstepVersion)
	}
	return nil
}

// read hands an entry to use, and tells damage to the backup from any other failure.
func (a *archive) read(name string, use func(io.Reader) error) error {
	if a.entries[name] == nil {
		return fmt.Errorf("%s is damaged: %s is missing from it", a.path, name)
	}
	entry, err := a.entries[name].Open()
	if err != nil {
		return fmt.Errorf("%s is damaged: %s: %w", a.path, name, err)
	}
	defer entry.Close()
	err = use(entry)
	_, garbled := errors.AsType[flate.CorruptInputError](err)
	for _, damage := range []error{errMismatch, zip.ErrChecksum, zip.ErrFormat, io.ErrUnexpectedEOF} {
		garbled = garbled || errors.Is(err, damage)
	}
	if garbled {
		return fmt.Errorf("%s is damaged: %s does not match its checksum", a.path, name)
	}
	return err
}

// extractDatabase writes the database into a folder, and makes it durable.
func (a *archive) extractDatabase(ctx context.Context, folder string) (*snapshot, error) {
	file, err := os.OpenFile(databasePath(folder), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return nil, err
	}
	err = a.read(db.FileName, func(entry io.Reader) error {
		hash, err := copyHashing(ctx, file, entry)
		if err == nil && hash != a.DatabaseHash {
			return errMismatch
		}
		return err
	})
	if err = errors.Join(err, file.Sync(), file.Close()); err != nil {
		return nil, err
	}
	return openSnapshot(file.Name()), nil
}

func (a *archive) copyFile(ctx context.Context, w io.Writer, f storedFile) error {
	return a.read(filesPrefix+f.id, func(entry io.Reader) error { return f.copy(ctx, w, entry) })
}
