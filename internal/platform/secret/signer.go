package secret

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
)

// Signer vouches for values that leave the server and come back, such as links.
// Every node of an installation holds the same key.
type Signer []byte

// Sign returns the signature of values used for one purpose.
func (s Signer) Sign(purpose string, values ...string) string {
	mac := hmac.New(sha256.New, s)
	_, _ = fmt.Fprintf(mac, "%q%q", purpose, values) // Hashes never fail to write.
	return hex.EncodeToString(mac.Sum(nil)[:16])
}

// Valid reports whether signature came from Sign with the same arguments.
func (s Signer) Valid(signature, purpose string, values ...string) bool {
	return hmac.Equal([]byte(signature), []byte(s.Sign(purpose, values...)))
}
