package logs

import "strings"

const (
	// With this many different words in a position, it is a value whatever the words look like.
	manyWords = 10
	// With this many, even a word of failure there is somebody's name.
	endlessWords = 30
	// A word seen this often, and nine times in ten, is the norm. Its few exceptions are worth seeing apart.
	normCount = 50
)

// maskIfValue masks position i of the groups if enough different words stand
// there. doubt is how many more than usual it takes.
func maskIfValue(set []*group, i, doubt int) {
	words := map[string]int{}
	for _, g := range set {
		words[g.tokens[i].key] += g.count
	}
	tokens := set[0].tokens
	context := 0
	for j, t := range tokens {
		if j != i && t.key != masked {
			context++
		}
	}
	marked := isMarkedValue(tokens, i)
	if len(words) < 2 || context == 0 || context == 1 && len(words) < endlessWords && !isAssigned(tokens, i) || hasNorm(words) {
		return
	}
	distinct, evidence := len(words), 0
	for word := range words {
		switch {
		case distinct < endlessWords && tellsOfFailure(word), distinct < manyWords && !marked && namesEvent(word):
			delete(words, word)
		case word == masked && context > 2:
			evidence += 3 // A sure value has stood here.
		default:
			evidence++
		}
	}
	if len(words) < 2 || evidence < wordsNeeded(tokens, i)+doubt {
		return
	}
	for _, g := range set {
		if t := &g.tokens[i]; words[t.key] > 0 {
			t.key, t.learnt = masked, true
		}
	}
}

func hasNorm(words map[string]int) bool {
	total, most := 0, 0
	for _, count := range words {
		total, most = total+count, max(most, count)
	}
	return len(words) <= 3 && words[masked] == 0 && most >= normCount && 10*most >= 9*total
}

// wordsNeeded is how many different words make position i a value, given what leads up to it.
func wordsNeeded(tokens []token, i int) int {
	switch {
	case i == 0:
		return 6
	case isMarkedValue(tokens, i), valueCues.has(trimPunctuation(tokens[i-1].key)):
		return 2
	case strings.HasSuffix(tokens[i-1].key, ":"), oneOf(tokens[i].text[0], "[(<"):
		return 3
	default:
		return 4
	}
}

func isMarkedValue(tokens []token, i int) bool {
	return isAssigned(tokens, i) || oneOf(tokens[i].text[0], `"'`)
}

func isAssigned(tokens []token, i int) bool {
	return i > 0 && strings.HasSuffix(tokens[i-1].key, "=")
}

// namesEvent matches a label such as "size:" or a state such as "stopped".
func namesEvent(word string) bool {
	return oneOf(word[len(word)-1], ":=") || namesState(trimPunctuation(word))
}
