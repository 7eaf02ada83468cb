package logs

import (
	"strings"
	"unicode/utf8"
)

const (
	// Only this much of a message decides its pattern.
	maxMessageBytes = 2 << 10
	maxTokens       = 64

	// masked stands for a value in a key. Lines never hold control characters.
	masked = "\x01"
)

// span is one token of a message: a word, a quoted string, or a run of values.
type span struct {
	start, end       int // in the message
	keyStart, keyEnd int // in the tokenizer's key
}

// tokenizer splits messages, and masks whatever has the shape of a value.
// Messages with the same key have the same shape.
type tokenizer struct {
	key   []byte
	spans []span
}

func (t *tokenizer) split(message string) {
	t.key, t.spans = t.key[:0], t.spans[:0]
	afterValue := false
	for i := skip(message, 0, isSpace); i < len(message) && len(t.spans) < maxTokens; {
		end, keyStart := tokenEnd(message, i), len(t.key)
		word := message[i:end]
		var literal bool
		t.key, literal = appendMasked(t.key, word)
		isValue := !literal || afterValue && units.has(trimPunctuation(word)) || isDateName(word)
		if isValue && afterValue {
			// Lists, sizes and dates take more or fewer words from one line to the next.
			t.key = t.key[:keyStart]
			t.spans[len(t.spans)-1].end = end
		} else {
			if isValue {
				t.key = append(t.key[:keyStart], masked...)
			}
			t.spans = append(t.spans, span{i, end, keyStart, len(t.key)})
			t.key = append(t.key, 0)
		}
		afterValue, i = isValue, skip(message, end, isSpace)
	}
}

// tokenEnd ends a token at a space or after "=", but keeps a short quoted string whole.
func tokenEnd(message string, i int) int {
	if quote := message[i]; quote == '"' || quote == '\'' {
		length := strings.IndexByte(message[i+1:min(len(message), i+maxFieldBytes)], quote)
		if length > 0 && !isAlnum(at(message, i+length+2)) && strings.Count(message[i:i+length], " ") < 8 {
			i += length + 1
		}
	}
	for start := i; i < len(message) && !isSpace(message[i]); i++ {
		if message[i] == '=' && i > start && isLetter(message[i-1]) && !isLocation(message[start:i]) {
			return i + 1
		}
	}
	return i
}

func isDateName(word string) bool {
	if word = trimPunctuation(word); len(word) != 3 || !isUpper(word[0]) || !isLower(word[1]) {
		return false
	}
	return weekdays.has(word) || monthNumber(word) > 0
}

// delimits marks the characters that separate the pieces of a token.
var delimits = func() (table [256]bool) {
	for _, c := range []byte(" \t=:,;()[]{}<>\"'`|") {
		table[c] = true
	}
	return table
}()

// pieceEnd returns the end of the delimiter, ASCII run or other run that starts at i.
// Scripts that have no spaces set a value straight against a word.
func pieceEnd(s string, i int) int {
	switch {
	case delimits[s[i]]:
		return i + 1
	case s[i] >= utf8.RuneSelf:
		return skip(s, i, func(c byte) bool { return c >= utf8.RuneSelf })
	default:
		return skip(s, i, func(c byte) bool { return c < utf8.RuneSelf && !delimits[c] })
	}
}

// appendMasked appends word with its values masked, and reports whether any letters are left.
func appendMasked(key []byte, word string) (_ []byte, literal bool) {
	if skip(word, 0, isLetter) == len(word) && len(word) < minHexLetters {
		return append(key, word...), true
	}
	valueEnd := -1 // where key stood after a value that only delimiters have followed
	for i := 0; i < len(word); {
		end := pieceEnd(word, i)
		piece := word[i:end]
		address := strings.HasPrefix(word[end:], "://") || len(piece) == 1 && strings.HasPrefix(word[end:], `:\`)
		if address {
			end = skip(word, end, func(c byte) bool { return !oneOf(c, " \"')]>,") })
		}
		switch {
		case !address && !isValue(piece) && !isHardwareOctet(piece, word):
			if key = append(key, piece...); has(piece, isWordy) {
				literal, valueEnd = true, -1
			}
		case valueEnd >= 0:
			key = key[:valueEnd]
		default:
			key = append(key, masked...)
			valueEnd = len(key)
		}
		i = end
	}
	return key, literal
}

// minHexLetters is longer than any word spelt with a to f alone.
const minHexLetters = 8

func isValue(piece string) bool {
	return has(piece, isDigit) || isLocation(piece) || len(piece) >= minHexLetters && isHex(piece)
}

// isHardwareOctet matches the "ab" of 00:ab:12:cd:34:ef, which has no digit to give it away.
func isHardwareOctet(piece, word string) bool {
	return len(piece) == 2 && isHex(piece) && strings.Count(word, ":") >= 5
}

func isHex(s string) bool {
	return skip(s, 0, func(c byte) bool { return isDigit(c) || c >= 'a' && c <= 'f' || c >= 'A' && c <= 'F' }) == len(s)
}

// isLocation matches paths, mail addresses and host names.
func isLocation(piece string) bool {
	slashes, dots := 0, 0
	for i := range len(piece) {
		switch c := piece[i]; {
		case c == '/' || c == '\\':
			if slashes++; i == 0 || slashes == 2 {
				return true
			}
		case c == '.' && i > 0 && isAlnum(at(piece, i+1)):
			dots++
		}
	}
	if dots == 0 {
		return false
	}
	ending := strings.TrimRight(piece, ".")
	ending = ending[strings.LastIndexByte(ending, '.')+1:]
	return slashes > 0 || strings.Contains(piece, "@") || dots > 1 && !has(ending, isUpper) || topDomains.has(ending)
}

var topDomains = newWordSet("com net org edu gov io local internal lan")
