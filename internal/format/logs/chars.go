package logs

import (
	"strings"
	"unicode/utf8"
)

func isDigit(c byte) bool  { return c >= '0' && c <= '9' }
func isUpper(c byte) bool  { return c >= 'A' && c <= 'Z' }
func isLower(c byte) bool  { return c >= 'a' && c <= 'z' }
func isLetter(c byte) bool { return isLower(c) || isUpper(c) }
func isSpace(c byte) bool  { return c == ' ' || c == '\t' }

// isWordy counts everything outside ASCII as a letter.
func isWordy(c byte) bool { return isLetter(c) || c >= utf8.RuneSelf }
func isAlnum(c byte) bool { return isWordy(c) || isDigit(c) }

// skip returns the first position from i on whose byte is not in the class.
func skip(s string, i int, class func(byte) bool) int {
	for i < len(s) && class(s[i]) {
		i++
	}
	return i
}

// skipBack returns where the run of the class that ends at i begins.
func skipBack(s string, i int, class func(byte) bool) int {
	for i > 0 && class(s[i-1]) {
		i--
	}
	return i
}

func has(s string, class func(byte) bool) bool {
	for i := range len(s) {
		if class(s[i]) {
			return true
		}
	}
	return false
}

// at returns s[i], or 0 outside s.
func at(s string, i int) byte {
	if i < 0 || i >= len(s) {
		return 0
	}
	return s[i]
}

func oneOf(c byte, set string) bool { return strings.IndexByte(set, c) >= 0 }

func allDigits(s string) bool { return s != "" && skip(s, 0, isDigit) == len(s) }

// number reads a short string of digits.
func number(digits string) (n int) {
	for i := range len(digits) {
		n = 10*n + int(digits[i]-'0')
	}
	return n
}

func trimPunctuation(s string) string {
	punctuation := func(c byte) bool { return !isAlnum(c) }
	s = s[skip(s, 0, punctuation):]
	return s[:skipBack(s, len(s), punctuation)]
}

// wordBuffer is longer than any word that is looked up in a table.
const wordBuffer = 24

// lower folds a word for a map lookup without allocating. It is empty for a longer word.
func lower(buf *[wordBuffer]byte, word string) []byte {
	if len(word) > len(buf) {
		return nil
	}
	for i := range len(word) {
		buf[i] = word[i]
		if isUpper(word[i]) {
			buf[i] += 'a' - 'A'
		}
	}
	return buf[:len(word)]
}

// wordSet matches words in any case.
type wordSet map[string]bool

func newWordSet(words string) wordSet { return byWord(map[bool]string{true: words}) }

func (s wordSet) has(word string) bool {
	var buf [wordBuffer]byte
	return s[string(lower(&buf, word))]
}

// byWord turns lists of words into a table from each word to its list's meaning.
func byWord[T comparable](lists map[T]string) map[string]T {
	table := map[string]T{}
	for meaning, words := range lists {
		for word := range strings.FieldsSeq(words) {
			table[word] = meaning
		}
	}
	return table
}
