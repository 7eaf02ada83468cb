package llm

import "unicode/utf8"

// Costs in sixths of a token. Tokenisers differ by model and are not all
// public, so these lean high: digits and punctuation, which fill logs, split
// far more often than words do.
const (
	token      = 6
	letterCost = 2
	symbolCost = 4
)

func cost(r rune) int {
	switch {
	case r >= utf8.RuneSelf:
		return token * (utf8.RuneLen(r) - 1)
	case r == ' ', 'a' <= r && r <= 'z', 'A' <= r && r <= 'Z':
		return letterCost
	default:
		return symbolCost
	}
}

// Tokens estimates the number of tokens in s.
func Tokens(s string) int {
	total := 0
	for _, r := range s {
		total += cost(r)
	}
	return (total + token - 1) / token
}

// Clip cuts s to at most the given number of tokens, as [Tokens] counts them,
// and marks the cut.
func Clip(s string, tokens int) string {
	const mark = '…'
	left, cut := tokens*token, -1
	for i, r := range s {
		if left >= cost(mark) {
			cut = i
		}
		if left -= cost(r); left >= 0 {
			continue
		}
		if cut < 0 {
			return ""
		}
		return s[:cut] + string(mark)
	}
	return s
}
