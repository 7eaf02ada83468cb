// Package blob keeps files by their SHA-256 within an account.
package blob

import (
	"context"
	"io"
	"os"
	"path/filepath"
)

// Content is an open file.
type Content interface {
	io.ReadSeekCloser
	io.ReaderAt
}

// Store holds the bytes.
type Store interface {
	// Put makes the whole of a spooled file durable under a key. It may move the file.
	Put(ctx context.Context, key string, spooled *os.File, size int64) error
	// Open fails with fs.ErrNotExist for an unknown key.
	Open(ctx context.Context, key string) (Content, error)
	// Delete succeeds for an unknown key too.
	Delete(ctx context.Context, key string) error
}

// OpenStore returns the S3 store at storageURL, or without one the store in the data folder.
func OpenStore(ctx context.Context, dataFolder, storageURL string) (Store, error) {
	if storageURL != "" {
		return OpenS3(ctx, storageURL)
	}
	return Folder(filepath.Join(dataFolder, "files")), nil
}
