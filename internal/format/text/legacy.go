package text

import (
	"bytes"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
)

// legacyDecoder reads blocks that are not valid UTF-8. It works line by line,
// because programs with different encodings often write to one log.
type legacyDecoder struct {
	page     encoding.Encoding
	evidence []byte // the lines that page was guessed from
}

// enoughEvidence is how many bytes of undecodable lines settle the code page.
const enoughEvidence = 4 << 10

func (d *legacyDecoder) decode(block []byte) []byte {
	d.learn(block)
	decoder := d.page.NewDecoder()
	out := make([]byte, 0, 2*len(block))
	for line := range bytes.Lines(block) {
		if utf8.Valid(line) {
			out = append(out, line...)
		} else if mostlyUTF8(line) {
			out = appendRepaired(out, line)
		} else if decoded, err := decoder.Bytes(line); err == nil {
			out = append(out, decoded...)
		} else {
			out = appendRepaired(out, line)
		}
	}
	return out
}

func (d *legacyDecoder) learn(block []byte) {
	if len(d.evidence) >= enoughEvidence {
		return
	}
	known := len(d.evidence)
	for line := range bytes.Lines(block) {
		if len(d.evidence) < enoughEvidence && !utf8.Valid(line) && !mostlyUTF8(line) {
			d.evidence = append(d.evidence, line...)
		}
	}
	if d.page == nil || len(d.evidence) > known {
		d.page = guessCodePage(d.evidence)
	}
}

// mostlyUTF8 tells UTF-8 with a damaged byte from a code page that forms a UTF-8 sequence by chance.
func mostlyUTF8(line []byte) bool {
	good, bad := 0, 0
	for len(line) > 0 {
		r, size := utf8.DecodeRune(line)
		if size > 1 {
			good += size
		} else if r == utf8.RuneError {
			bad++
		}
		line = line[size:]
	}
	return good > 4*bad
}

// appendRepaired keeps what is UTF-8 and reads the other bytes as Windows-1252.
func appendRepaired(out, line []byte) []byte {
	for len(line) > 0 {
		r, size := utf8.DecodeRune(line)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(line[0])
		}
		out, line = utf8.AppendRune(out, r), line[size:]
	}
	return out
}

// guessCodePage picks the code page in which sample looks most like some language.
func guessCodePage(sample []byte) encoding.Encoding {
	best, bestScore := codePages[0].Encoding, 0
	for i, page := range codePages {
		decoded, err := page.NewDecoder().Bytes(sample)
		if err != nil {
			continue
		}
		runes := []rune(" " + string(decoded) + " ")
		for _, letters := range page.languages {
			score := page.score(runes, letters)
			if i == 0 {
				score += score/8 + 2 // The commonest page wins unless another is clearly better.
			}
			if score > bestScore {
				best, bestScore = page.Encoding, score
			}
		}
	}
	return best
}

// score gives up to two points for each byte that decoded to a likely character
// in a likely place. runes starts and ends with a space.
func (p codePage) score(runes []rune, letters string) (score int) {
	for i := 1; i < len(runes)-1; i++ {
		before, r, after := runes[i-1], runes[i], runes[i+1]
		mixed := before < utf8.RuneSelf || after < utf8.RuneSelf
		switch {
		case r < utf8.RuneSelf:
		case r == utf8.RuneError || unicode.IsControl(r):
			score -= 4
		case strings.ContainsRune(commonSymbols, r):
			if mixed && (r == '’' || !unicode.IsLetter(before) || !unicode.IsLetter(after)) {
				score += 2
			}
		case p.script == nil:
			// Accented letters are mixed with plain ones, and capitals do not follow small letters.
			if mixed && strings.ContainsRune(letters, unicode.ToLower(r)) && (unicode.IsLower(r) || !unicode.IsLower(before)) {
				score += 2
			}
		case p.inWord(before, r, after):
			score += p.width
			if strings.ContainsRune(letters, r) {
				score += p.width
			}
		default:
			score--
		}
	}
	return score
}

// inWord reports whether r is part of a word in the page's own script.
func (p codePage) inWord(before, r, after rune) bool {
	if unicode.Is(unicode.Latin, before) || unicode.Is(unicode.Latin, after) || unicode.IsUpper(r) && unicode.IsLower(before) {
		return false
	}
	return unicode.In(r, p.script...) && (unicode.In(before, p.script...) || unicode.In(after, p.script...))
}
