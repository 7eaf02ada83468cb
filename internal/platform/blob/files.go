package blob

import (
	"context"
	"errors"
	"io"
	"os"
	"regexp"
	"strings"

	"github.com/lockstep/lockstep/ent/blobhold"
	"github.com/lockstep/lockstep/internal/platform/clock"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/secret"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

var hashPattern = regexp.MustCompile(`^[0-9a-f]{64}$`)

// File is a stored file. A row that has the StoredFile mixin copies all three fields.
type File struct {
	ID   string
	Hash string
	Size int64
}

// Referrer reports whether the viewer may see a record that refers to a file.
type Referrer func(ctx context.Context, fileID string) (bool, error)

// Files stores files, and decides who may read them.
type Files struct {
	DB     *db.DB
	Clock  *clock.Clock
	Store  Store
	Signer secret.Signer
	// Spool is the folder for files on their way in.
	Spool string
	// Pause, if set, lets another process hold off the sweep.
	Pause     Pause
	PublicURL string
	MaxSize   int64

	referrers []Referrer
}

// AddReferrer lets a domain's records grant access to their files. Call it while wiring.
func (f *Files) AddReferrer(referrer Referrer) { f.referrers = append(f.referrers, referrer) }

// Find returns a file that the viewer has uploaded, or may see a record of.
// Knowing the hash is not enough.
func (f *Files) Find(ctx context.Context, hash string) (File, error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return File{}, err
	}
	if hash, err = CheckHash(hash); err != nil {
		return File{}, err
	}
	id := fileID(v.AccountID, hash)
	allowed, err := f.DB.BlobHold.Query().
		Where(blobhold.BlobID(id), blobhold.UserID(v.UserID), blobhold.Complete(true)).Exist(ctx)
	for i := 0; err == nil && !allowed && i < len(f.referrers); i++ {
		allowed, err = f.referrers[i](ctx, id)
	}
	if err != nil {
		return File{}, err
	}
	if !allowed {
		return File{}, fault.New(fault.CodeNotFound, "No file with this hash was found. Upload it to /files/%s first.", hash)
	}
	row, err := f.DB.Blob.Get(ctx, id)
	if err != nil {
		return File{}, db.NotFoundAs(err, "file")
	}
	return File{ID: id, Hash: hash, Size: row.Size}, nil
}

// Open returns a file's bytes. It checks no permission.
func (f *Files) Open(ctx context.Context, fileID string) (Content, error) {
	return f.Store.Open(ctx, fileID)
}

// OpenLocal is Open for a reader that jumps about, as a zip reader does: a
// remote file is copied to the spool first.
func (f *Files) OpenLocal(ctx context.Context, fileID string) (Content, error) {
	content, err := f.Open(ctx, fileID)
	if _, local := content.(*os.File); err != nil || local {
		return content, err
	}
	defer content.Close()
	copied, err := f.NewSpooled()
	if err != nil {
		return nil, err
	}
	if _, err = io.Copy(copied, content); err == nil {
		_, err = copied.Seek(0, io.SeekStart)
	}
	if err != nil {
		return nil, errors.Join(err, copied.Close())
	}
	return copied, nil
}

// Spooled is a temporary file that Close removes.
type Spooled struct{ *os.File }

// NewSpooled returns an empty temporary file in the spool.
func (f *Files) NewSpooled() (Spooled, error) {
	file, err := os.CreateTemp(f.Spool, "file-")
	return Spooled{file}, err
}

// Close never fails: the store may have moved the file, and the sweep takes any that is left.
func (s Spooled) Close() error {
	_, _ = s.File.Close(), os.Remove(s.Name())
	return nil
}

func fileID(accountID, hash string) string { return accountID + "/" + hash }

// CheckHash returns a SHA-256 as it is stored, in lower case.
func CheckHash(hash string) (string, error) {
	if hash = strings.ToLower(hash); !hashPattern.MatchString(hash) {
		return "", fault.Invalid("", "A file's hash is its SHA-256, as 64 hexadecimal digits.")
	}
	return hash, nil
}
