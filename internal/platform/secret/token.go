// Package secret makes and checks tokens and passwords.
package secret

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"strings"
)

// NewToken returns 130 random bits behind a prefix that secret scanners can spot.
func NewToken(prefix string) string {
	return prefix + "_" + strings.ToLower(rand.Text())
}

// HashToken returns what is stored in a token's place. Tokens are random, so a
// fast hash is enough.
func HashToken(token string) string {
	sum := sha256.Sum256([]byte(token))
	return hex.EncodeToString(sum[:])
}
