package secret

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"errors"
	"fmt"
	"strings"

	"golang.org/x/crypto/argon2"
	"golang.org/x/text/unicode/norm"
)

// Cost is the work of one argon2id hash.
type Cost struct {
	MemoryKiB uint32
	Passes    uint32
}

// DefaultCost is OWASP's advice for argon2id.
var DefaultCost = Cost{MemoryKiB: 19 * 1024, Passes: 2}

const costFormat = "m=%d,t=%d,p=1"

// Passwords hashes and checks passwords, a few at a time, so that a flood of
// sign-ins cannot exhaust memory.
type Passwords struct {
	cost  Cost
	slots chan struct{}
}

// NewPasswords returns a hasher that spends cost on each new hash.
func NewPasswords(cost Cost) *Passwords {
	return &Passwords{cost: cost, slots: make(chan struct{}, 2)}
}

// Hash returns the password's hash as a PHC string, which records its own cost.
func (p *Passwords) Hash(ctx context.Context, password string) (string, error) {
	salt := make([]byte, 16)
	_, _ = rand.Read(salt) // Never fails.
	key, err := p.derive(ctx, password, salt, p.cost)
	if err != nil {
		return "", err
	}
	encode := base64.RawStdEncoding.EncodeToString
	return fmt.Sprintf("$argon2id$v=19$"+costFormat+"$%s$%s", p.cost.MemoryKiB, p.cost.Passes, encode(salt), encode(key)), nil
}

// Matches reports whether the password has the hash. An empty hash matches
// nothing but takes as long, so that timing reveals no accounts.
func (p *Passwords) Matches(ctx context.Context, hash, password string) (bool, error) {
	if hash == "" {
		_, err := p.Hash(ctx, password)
		return false, err
	}
	parts := strings.Split(hash, "$")
	if len(parts) != 6 {
		return false, errors.New("malformed password hash")
	}
	var cost Cost
	_, costErr := fmt.Sscanf(parts[3], costFormat, &cost.MemoryKiB, &cost.Passes)
	salt, saltErr := base64.RawStdEncoding.DecodeString(parts[4])
	want, keyErr := base64.RawStdEncoding.DecodeString(parts[5])
	if err := errors.Join(costErr, saltErr, keyErr); err != nil {
		return false, fmt.Errorf("malformed password hash: %w", err)
	}
	got, err := p.derive(ctx, password, salt, cost)
	return err == nil && subtle.ConstantTimeCompare(got, want) == 1, err
}

func (p *Passwords) derive(ctx context.Context, password string, salt []byte, cost Cost) ([]byte, error) {
	select {
	case p.slots <- struct{}{}:
		defer func() { <-p.slots }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	// Keyboards differ in how they compose an accented letter.
	return argon2.IDKey(norm.NFC.Bytes([]byte(password)), salt, cost.Passes, cost.MemoryKiB, 1, 32), nil
}
