package tree

import (
	"crypto/sha256"
	"encoding/hex"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/lockstep/lockstep/internal/platform/input"
)

const maxTerms = 24

// phrases splits text at its spaces and returns each distinct piece as folded
// words, with a space before each: "Wi-Fi" gives " wi fi". Scripts written
// without spaces get a word for each character, so any part of them is found.
func phrases(text string) []string {
	var all []string
	seen := map[string]bool{"": true}
	for piece := range strings.FieldsSeq(input.Fold(norm.NFKD.String(text))) {
		var phrase strings.Builder
		inWord := false
		for _, r := range norm.NFD.String(piece) {
			switch {
			case r >= 0x300 && r <= 0x36f: // People leave accents out when they search.
			case unicode.In(r, unicode.Letter, unicode.Number, unicode.Mark):
				alone := unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Thai)
				if alone || !inWord {
					phrase.WriteByte(' ')
				}
				phrase.WriteRune(r)
				inWord = !alone
			default:
				inWord = false
			}
		}
		if !seen[phrase.String()] {
			seen[phrase.String()] = true
			all = append(all, phrase.String())
		}
	}
	return all
}

// indexed is the stored form of text, in which a search looks for its terms.
func indexed(text string) string { return strings.Join(phrases(text), "") }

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
