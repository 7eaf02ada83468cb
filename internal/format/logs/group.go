package logs

import (
	"cmp"
	"strings"
)

// token is one position of a group's template.
type token struct {
	key   string // what is compared: the word with its values masked
	text  string // what is shown: the word, with a Wildcard for each part seen to vary
	glued bool   // no space comes before it
	// learnt says that it was masked because different words stood here, not for its shape.
	learnt bool
}

// group is a pattern in the making.
type group struct {
	id         groupID
	tokens     []token
	level      Level
	count      int
	period     period
	example    Line
	stackTrace bool
	failure    bool // the wording tells of one
	other      bool
	mergedInto *group
}

const maxExampleBytes = 500

func newGroup(e *entry, message string, t *tokenizer) *group {
	message, key := strings.Clone(message), string(t.key)
	g := &group{tokens: make([]token, len(t.spans)), level: e.level, failure: tellsOfFailure(message)}
	for i, s := range t.spans {
		g.tokens[i] = token{key: key[s.keyStart:s.keyEnd], text: message[s.start:s.end], glued: i > 0 && t.spans[i-1].end == s.start}
	}
	if n := len(t.spans); n == maxTokens && t.spans[n-1].end < len(message) {
		g.tokens[n-1].text += Wildcard
	}
	return g
}

// add counts an entry whose message has the given spans, one for each token.
func (g *group) add(e *entry, message string, spans []span) {
	if g.count++; g.count == 1 {
		g.example = newLine(e.number, e.line, maxExampleBytes)
	}
	g.level = max(g.level, e.level)
	g.stackTrace = g.stackTrace || e.trace
	g.period.include(e.time)
	for i := range g.tokens {
		if t, text := &g.tokens[i], message[spans[i].start:spans[i].end]; t.text != text && t.text != Wildcard {
			t.text = widen(t.text, text)
		}
	}
}

// absorb takes over the entries of from, which has the same key unless g is a catch-all.
func (g *group) absorb(from *group) {
	if g.count == 0 || from.example.Number < g.example.Number {
		g.example = from.example
	}
	g.count += from.count
	g.level = max(g.level, from.level)
	g.stackTrace = g.stackTrace || from.stackTrace
	g.period.include(from.period.first)
	g.period.include(from.period.last)
	for i := range g.tokens {
		g.tokens[i].text = widen(g.tokens[i].text, from.tokens[i].text)
		g.tokens[i].learnt = g.tokens[i].learnt || from.tokens[i].learnt
	}
	from.mergedInto = g
}

// key is what tokenizer.key is for the group's messages, followed by the band.
func (g *group) key() string {
	var key strings.Builder
	for _, t := range g.tokens {
		key.WriteString(t.key)
		key.WriteByte(0)
	}
	key.WriteByte(byte(g.level.band()))
	return key.String()
}

// joinValues makes one token of each run of values, as the tokenizer does.
func (g *group) joinValues() {
	joined := g.tokens[:0]
	for _, t := range g.tokens {
		if last := len(joined) - 1; last >= 0 && t.key == masked && joined[last].key == masked {
			joined[last].text += t.spaced()
			joined[last].learnt = true
		} else {
			joined = append(joined, t)
		}
	}
	g.tokens = joined
}

func (t token) spaced() string {
	if t.glued {
		return t.text
	}
	return " " + t.text
}

func (g *group) template() string {
	var text strings.Builder
	for _, t := range g.tokens {
		text.WriteString(t.spaced())
	}
	return cmp.Or(tidy(text.String()), Wildcard)
}
