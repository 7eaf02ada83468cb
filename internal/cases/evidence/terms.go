package evidence

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/redact"
)

const maxTerms = 24

var (
	// word keeps addresses, paths and identifiers whole.
	word       = regexp.MustCompile(`[\pL\pN]+(?:[_.:/@-]+[\pL\pN]+)*`)
	lineNumber = regexp.MustCompile(`(?i)\blines? (\d{1,9})\b`)

	// commonWords occur in questions about anything.
	commonWords = strings.Fields(`
		about after again all already also and any anything are aren attached back because been before began begin being broke broken but can cannot
		cause caused causing check come could couldn did didn does doesn doing don down each error errors every fail failed failing fails failure
		file files find fix for from get gets getting going got had happen happened happening happens has have help here how into isn issue its just
		keep keeps know last line lines log logs look looks many may mean means more most much need next night not now off one only other our out over
		please problem redacted same see seeing seems shall should show since some something start started starting starts still such tell than that the their them then there
		these they this those today too try use very want was wasn went were what when where which while who why will with won work working works would wrong
		yesterday you your`)
)

// Terms returns the words of text that are worth searching for, in lower case
// and without English endings, so that they match as substrings.
func Terms(text string) []string {
	var terms []string
	for _, w := range word.FindAllString(strings.ToLower(norm.NFC.String(redact.Secrets(text))), -1) {
		if len(w) < 3 || len(w) > 100 || slices.Contains(commonWords, w) {
			continue
		}
		if w = stem(w); !slices.Contains(terms, w) {
			terms = append(terms, w)
		}
		if len(terms) == maxTerms {
			break
		}
	}
	return terms
}

func stem(w string) string {
	if isIdentifier(w) {
		return w
	}
	for _, ending := range []string{"ions", "ion", "ing", "ed", "es", "s"} {
		if root, ok := strings.CutSuffix(w, ending); ok && len(root) >= 4 {
			return root
		}
	}
	return w
}

// isIdentifier tells values such as 10.0.0.7 or max_connections from prose.
func isIdentifier(term string) bool { return strings.ContainsAny(term, "0123456789_.:/@") }

// Score says how well text matches the terms. An identifier counts double.
func Score(text string, terms []string) (score int) {
	text = strings.ToLower(text)
	for _, term := range terms {
		switch {
		case !isIdentifier(term) && strings.Contains(text, term):
			score++
		case isIdentifier(term) && containsValue(text, term):
			score += 2
		}
	}
	return score
}

// ScoreWords is Score for a text in the form of [input.Words], as trees and steps store theirs.
func ScoreWords(words string, terms []string) (score int) {
	for _, term := range terms {
		switch phrase := input.Words(term); {
		case !isIdentifier(term) && strings.Contains(words, phrase):
			score++
		case isIdentifier(term) && strings.Contains(words+" ", phrase+" "):
			score += 2
		}
	}
	return score
}

// containsValue does not find 10.0.0.7 in 10.0.0.71.
func containsValue(text, value string) bool {
	digitAt := func(i int) bool { return i >= 0 && i < len(text) && '0' <= text[i] && text[i] <= '9' }
	for from := 0; ; {
		i := strings.Index(text[from:], value)
		if i < 0 {
			return false
		}
		if i += from; !digitAt(i-1) && !digitAt(i+len(value)) {
			return true
		}
		from = i + 1
	}
}

// namedLines finds the numbers in "what does line 42 mean?".
func namedLines(question string) (numbers []int) {
	for _, match := range lineNumber.FindAllStringSubmatch(question, 5) {
		if n, err := strconv.Atoi(match[1]); err == nil {
			numbers = append(numbers, n)
		}
	}
	return numbers
}
