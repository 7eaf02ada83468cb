package client

import (
	"context"
	"crypto/rand"
	"encoding/hex"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/lockstep/lockstep/internal/client/disk"
)

const (
	loginFile       = "login.json"
	fingerprintFile = "fingerprint"
)

// ErrSignedOut means that there is no saved login.
var ErrSignedOut = &Error{Code: CodeUnauthenticated, Message: "you are not signed in"}

// Home is the folder with the saved login and the workstation's fingerprint.
// Other clients share it; docs/cli.md gives the format.
type Home string

// DefaultHome returns the Home in the user's configuration folder.
func DefaultHome() (Home, error) {
	dir, err := os.UserConfigDir()
	return Home(filepath.Join(dir, "lockstep")), err
}

// Login is who this workstation is signed in as.
type Login struct {
	Server        string `json:"server"`
	AccountID     string `json:"accountId"`
	UserID        string `json:"userId"`
	Email         string `json:"email"`
	WorkstationID string `json:"workstationId"`
	Tokens
	WorkstationToken string `json:"workstationToken,omitempty"`
}

// Tokens are the credentials of a login.
type Tokens struct {
	AccessToken     string    `json:"accessToken"`
	AccessExpiresAt time.Time `json:"accessExpiresAt"`
	RefreshToken    string    `json:"refreshToken"`
}

// Load returns the saved login, or ErrSignedOut.
func (h Home) Load() (Login, error) {
	var login Login
	root, err := os.OpenRoot(string(h))
	if err == nil {
		defer root.Close()
		err = disk.ReadJSON(root, loginFile, &login)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return login, ErrSignedOut
	}
	return login, err
}

// Save replaces the saved login.
func (h Home) Save(ctx context.Context, login Login) error {
	return h.locked(ctx, func(root *os.Root) error {
		return disk.WriteJSON(root, loginFile, login, 0o600)
	})
}

// Update changes the saved login while no other client does.
func (h Home) Update(ctx context.Context, change func(*Login) error) error {
	return h.locked(ctx, func(root *os.Root) error {
		login, err := h.Load()
		if err != nil {
			return err
		}
		if err := change(&login); err != nil {
			return err
		}
		return disk.WriteJSON(root, loginFile, login, 0o600)
	})
}

// Forget deletes the saved login.
func (h Home) Forget(ctx context.Context) error {
	return h.locked(ctx, func(root *os.Root) error { return root.RemoveAll(loginFile) })
}

// Fingerprint returns what identifies this workstation, and makes it on first use.
func (h Home) Fingerprint(ctx context.Context) (fingerprint string, err error) {
	err = h.locked(ctx, func(root *os.Root) error {
		saved, err := root.ReadFile(fingerprintFile)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		if fingerprint = strings.TrimSpace(string(saved)); fingerprint != "" {
			return nil
		}
		var random [16]byte
		_, _ = rand.Read(random[:]) // never fails
		fingerprint = hex.EncodeToString(random[:])
		return disk.Write(root, fingerprintFile, []byte(fingerprint+"\n"), 0o600)
	})
	return fingerprint, err
}

func (h Home) locked(ctx context.Context, change func(*os.Root) error) error {
	if err := os.MkdirAll(string(h), 0o700); err != nil {
		return err
	}
	root, err := os.OpenRoot(string(h))
	if err != nil {
		return err
	}
	defer root.Close()
	unlock, err := disk.Lock(ctx, filepath.Join(string(h), "login.lock"))
	if err != nil {
		return err
	}
	defer unlock()
	return change(root)
}
