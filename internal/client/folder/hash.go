package folder

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"io/fs"
	"os"
	"time"

	"github.com/lockstep/lockstep/internal/client/disk"
)

const (
	hashCacheFile = stateDir + "/hashes.json"

	// A younger file could change again without its time changing: FAT counts
	// in steps of two seconds.
	settledAfter = 3 * time.Second
)

// hashCache saves a scan from reading files whose size and time are unchanged.
// No file is ever replaced or removed on its word.
type hashCache struct {
	entries map[string]hashedFile
	changed bool
}

type hashedFile struct {
	Size    int64  `json:"size"`
	ModTime int64  `json:"modTime"`
	Hash    string `json:"hash"`
}

func loadHashCache(root *os.Root) *hashCache {
	cache := &hashCache{}
	if disk.ReadJSON(root, hashCacheFile, &cache.entries) != nil || cache.entries == nil {
		cache.entries = map[string]hashedFile{}
	}
	return cache
}

func (c *hashCache) save(root *os.Root) error {
	if !c.changed {
		return nil
	}
	return disk.WriteJSON(root, hashCacheFile, c.entries, 0o666)
}

func (f *Folder) cachedHash(name string) (string, error) {
	known, ok := f.hashes.entries[name]
	if info, err := f.root.Lstat(name); ok && err == nil && known == entryFor(info, known.Hash) {
		return known.Hash, nil
	}
	return f.hash(name)
}

// hash reads a file. It returns "" if there is none.
func (f *Folder) hash(name string) (string, error) {
	if _, known := f.hashes.entries[name]; known {
		delete(f.hashes.entries, name)
		f.hashes.changed = true
	}
	info, err := f.root.Lstat(name)
	if errors.Is(err, fs.ErrNotExist) {
		return "", nil
	}
	if err != nil {
		return "", err
	}
	if !info.Mode().IsRegular() {
		return "", &NameError{name, "a folder, link or device has that name"}
	}
	file, err := f.root.Open(name)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash, err := hashOf(file)
	if err == nil && time.Since(info.ModTime()) > settledAfter {
		f.hashes.entries[name] = entryFor(info, hash)
		f.hashes.changed = true
	}
	return hash, err
}

func entryFor(info fs.FileInfo, hash string) hashedFile {
	return hashedFile{Size: info.Size(), ModTime: info.ModTime().UnixNano(), Hash: hash}
}

func hashOf(content io.Reader) (string, error) {
	sum := sha256.New()
	if _, err := io.Copy(sum, content); err != nil {
		return "", err
	}
	return hex.EncodeToString(sum.Sum(nil)), nil
}
