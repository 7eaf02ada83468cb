package tree

import (
	"crypto/sha256"
	"encoding/hex"
	"strings"

	"github.com/lockstep/lockstep/internal/platform/input"
)

const maxTerms = 24

// terms returns what a search looks for. A term matches the start of a word, so
// dropping a plural's s makes it match the singular too.
func terms(found []string) []string {
	found = found[:min(len(found), maxTerms)]
	for i, term := range found {
		if len(term) > len(" logs") {
			found[i] = strings.TrimSuffix(term, "s")
		}
	}
	return found
}

// matchKey is the same for texts that differ only in case, Unicode form or spacing.
func matchKey(text string) string {
	sum := sha256.Sum256([]byte(strings.Join(strings.Fields(input.Fold(text)), " ")))
	return hex.EncodeToString(sum[:16])
}
