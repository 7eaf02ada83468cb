package blob

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// holdTime is how long an upload waits for a record to refer to it.
const holdTime = 6 * time.Hour

// Source is a file as a mutation names it: sent with the request, or uploaded beforehand.
type Source struct {
	Body io.Reader
	Hash *string
}

// Upload stores a file ahead of the mutation that will name it by its hash.
func (f *Files) Upload(ctx context.Context, hash string, body io.Reader) (File, error) {
	if err := viewer.Check(ctx, viewer.RoleViewer); err != nil {
		return File{}, err
	}
	file, _, err := f.store(ctx, body, &hash)
	return file, err
}

// Take makes a source's file durable. Call it before the transaction that
// refers to the file, and done after it: the sweep waits until then.
func (f *Files) Take(ctx context.Context, source Source) (file File, done func(), err error) {
	if source.Body == nil {
		if source.Hash == nil {
			return File{}, nil, fault.Invalid("", "Send either 'file' or 'fileHash'.")
		}
		file, err := f.Find(ctx, *source.Hash)
		return file, func() {}, err
	}
	file, hold, err := f.store(ctx, source.Body, source.Hash)
	if err != nil {
		return File{}, nil, err
	}
	return file, func() {
		_ = f.DB.BlobHold.DeleteOne(hold).Exec(context.WithoutCancel(ctx)) // Else it expires.
	}, nil
}

func (f *Files) store(ctx context.Context, body io.Reader, statedHash *string) (File, *ent.BlobHold, error) {
	var stated string
	if statedHash != nil {
		var err error
		if stated, err = CheckHash(*statedHash); err != nil {
			return File{}, nil, err
		}
	}
	spooled, err := f.NewSpooled()
	if err != nil {
		return File{}, nil, err
	}
	defer spooled.Close()

	digest := sha256.New()
	size, err := io.Copy(io.MultiWriter(spooled, digest), io.LimitReader(body, f.MaxSize+1))
	if err != nil {
		return File{}, nil, fmt.Errorf("receive file: %w", err)
	}
	if size > f.MaxSize {
		return File{}, nil, f.TooLarge()
	}
	hash := hex.EncodeToString(digest.Sum(nil))
	if stated != "" && stated != hash {
		return File{}, nil, fault.Invalid("", "The bytes received have the SHA-256 %s, not %s. Send the file again.", hash, stated)
	}

	file := File{ID: fileID(viewer.AccountID(ctx), hash), Hash: hash, Size: size}
	hold, err := f.hold(ctx, file)
	if err != nil {
		return File{}, nil, err
	}
	// Always written, even if known: a sweep may have crashed halfway, and a
	// quick answer would tell the caller that someone else has the file.
	if err := f.Store.Put(ctx, file.ID, spooled.File, size); err != nil {
		return File{}, nil, fmt.Errorf("store file: %w", err)
	}
	return file, hold, f.DB.BlobHold.UpdateOne(hold).SetComplete(true).Exec(ctx)
}

// TooLarge is the fault for a file over the limit.
func (f *Files) TooLarge() error {
	return fault.New(fault.CodeLimitExceeded, "The file is larger than this server's limit of %d MiB.", f.MaxSize>>20)
}

// hold keeps the sweep from the file. If a sweep is deleting it, the upsert waits until that is over.
func (f *Files) hold(ctx context.Context, file File) (*ent.BlobHold, error) {
	return db.Tx(ctx, f.DB, func(ctx context.Context) (*ent.BlobHold, error) {
		if _, err := f.DB.ExecContext(ctx, `
			INSERT INTO blobs (id, account_id, size) VALUES ($1, $2, $3)
			ON CONFLICT (id) DO UPDATE SET size = excluded.size`,
			file.ID, viewer.AccountID(ctx), file.Size); err != nil {
			return nil, err
		}
		return f.DB.BlobHold.Create().SetBlobID(file.ID).SetUserID(viewer.UserID(ctx)).
			SetExpiresAt(f.Clock.Now().Add(holdTime)).Save(ctx)
	})
}
