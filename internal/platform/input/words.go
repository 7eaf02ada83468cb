package input

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Phrases splits text at its spaces and returns each distinct piece as folded
// words, with a space before each: "Wi-Fi" gives " wi fi". Scripts written
// without spaces get a word for each character, so any part of them is found.
func Phrases(text string) []string {
	var all []string
	seen := map[string]bool{"": true}
	for piece := range strings.FieldsSeq(Fold(norm.NFKD.String(text))) {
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

// Words is the stored form of a text, in which a search looks for Phrases.
func Words(text string) string { return strings.Join(Phrases(text), "") }
