package assist

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/lockstep/lockstep/internal/cases/evidence"
	"github.com/lockstep/lockstep/internal/format/logs"
	"github.com/lockstep/lockstep/internal/platform/llm"
	"github.com/lockstep/lockstep/internal/platform/redact"
)

const (
	// framing is room for the tags around the parts, and each message's overhead.
	framing    = 150
	lineTokens = 200
)

// ownTag matches what would open or close one of the prompt's own blocks.
var ownTag = regexp.MustCompile(`(?i)<(\s*/?\s*(?:case|earlier_turns|evidence|request|notes)\b)`)

// data makes text fit to put in a prompt: no secrets, no way out of its block,
// and no more than its share of the budget.
func data(text string, tokens int) string {
	return llm.Clip(ownTag.ReplaceAllString(redact.Secrets(text), "&lt;$1"), tokens)
}

// dataLine is data that cannot start a line of its own.
func dataLine(text string, tokens int) string {
	return strings.Join(strings.Fields(data(text, tokens)), " ")
}

func block(tag, body string) string {
	if body == "" {
		return ""
	}
	return "<" + tag + ">\n" + strings.TrimRight(body, "\n") + "\n</" + tag + ">"
}

// budget is a number of tokens still to spend.
type budget int

// take spends what text costs, if there is enough.
func (b *budget) take(text string) bool {
	cost := budget(llm.Tokens(text))
	if cost > *b {
		return false
	}
	*b -= cost
	return true
}

// prompt lays out the case and a request within the model's budget. The request
// and the record of the case get up to a fifth each, the conversation half of
// the rest, and the evidence all that is left.
func (m Model) prompt(system string, b *Brief, request Turn) []llm.Message {
	left := m.PromptTokens - llm.Tokens(system) - framing
	ask, record := questionText(request, left/5), caseText(b, left/5)
	left -= llm.Tokens(ask) + llm.Tokens(record)

	room := budget(left / 2)
	messages, digest := conversation(b.Turns, &room)
	room += budget(left - left/2)
	final := paragraphs(block("case", record), block("earlier_turns", digest), block("evidence", evidenceText(b, room)), block("request", ask))
	return append(messages, llm.Message{Role: llm.User, Text: final})
}

func questionText(t Turn, tokens int) string {
	if t.Context == "" {
		return data(t.Question, tokens)
	}
	question := data(t.Question, tokens*2/3)
	return question + "\n\nContext: " + data(t.Context, tokens-llm.Tokens(question))
}

// caseText lists the record, what matters most first, as far as it fits.
func caseText(b *Brief, tokens int) string {
	var out strings.Builder
	room := budget(tokens)
	add := func(label, text string) {
		if line := label + ": " + dataLine(text, tokens/4) + "\n"; text != "" && room.take(line) {
			out.WriteString(line)
		}
	}
	add("Title", b.Title)
	add("Status", b.Status+", priority "+b.Priority)
	add("Summary so far", b.Summary)
	for _, f := range slices.Backward(b.Fixes) {
		add("Fix, "+string(f.Status), strings.TrimSuffix(f.Title+" — "+f.Reason, " — "))
	}
	add("Not read", strings.Join(b.Gaps, " "))
	add("Began from", b.Origin)
	for _, r := range slices.Backward(b.Replies) {
		add("Asked and answered", r.Question+" — "+r.Answer)
	}
	for _, f := range slices.Backward(b.Findings) {
		add("Finding", f)
	}
	for _, q := range b.OpenQuestions {
		add("Open question", q)
	}
	for _, task := range b.OpenTasks {
		add("Open task", task)
	}
	return out.String()
}

// conversation keeps the newest turns as they were said, in up to three
// quarters of the room, and reduces each older one to a line.
func conversation(turns []Turn, room *budget) (messages []llm.Message, digest string) {
	reserve, each := *room/4, int(*room)/3
	*room -= reserve
	older := len(turns)
	for ; older > 0; older-- {
		t := turns[older-1]
		// What an answer quoted from a file comes back as evidence, not as the assistant's words.
		question, answer := questionText(t, each), cmp.Or(data(strings.TrimSpace(WithoutQuotes(t.Answer)), each), "(not answered)")
		if !room.take(question + answer) {
			break
		}
		messages = append([]llm.Message{{Role: llm.User, Text: question}, {Role: llm.Assistant, Text: answer}}, messages...)
	}
	*room += reserve
	for ; older > 0; older-- {
		t := turns[older-1]
		line := "Q: " + dataLine(t.Question, 30) + " A: " + dataLine(WithoutQuotes(t.Answer), 40) + "\n"
		if !room.take(line) {
			return messages, fmt.Sprintf("(%s before these; see the summary)\n", count(older, "turn")) + digest
		}
		digest = line + digest
	}
	return messages, digest
}

// evidenceText numbers the files from 1 and gives their excerpts: first the key
// lines of all, then as much of what surrounds them as fits.
func evidenceText(b *Brief, room budget) string {
	heads := map[*evidence.File]string{}
	lines := map[*evidence.File]map[int]string{}
	admit := func(f *evidence.File) bool {
		if heads[f] == "" {
			head := fmt.Sprintf("File %d: %s (%s, %s)\n", slices.Index(b.Files, f)+1, dataLine(f.Name, 40), f.Kind, extent(f))
			if room.take(head) {
				heads[f], lines[f] = head, map[int]string{}
			}
		}
		return heads[f] != ""
	}
	add := func(f *evidence.File, line logs.Line, note string) {
		if text := fmt.Sprintf("%d| %s\n", line.Number, dataLine(line.Text, lineTokens)) + note; admit(f) && lines[f][line.Number] == "" && room.take(text) {
			lines[f][line.Number] = text
		}
	}
	for _, e := range b.Excerpts {
		for i, line := range e.Lines {
			note := ""
			if i == 0 && e.Pattern != nil {
				note = "(lines like this: " + strings.Join(traits(e.Pattern), ", ") + ")\n"
			}
			add(e.File, line, note)
		}
	}
	for _, e := range b.Excerpts {
		for _, line := range e.Context {
			add(e.File, line, "")
		}
	}
	var out strings.Builder
	for _, f := range b.Files {
		if admit(f) {
			out.WriteString(heads[f])
			for _, n := range slices.Sorted(maps.Keys(lines[f])) {
				out.WriteString(lines[f][n])
			}
		}
	}
	return out.String()
}

func extent(f *evidence.File) string {
	if !f.Text {
		return "binary, not read"
	}
	return count(f.LineCount, "line")
}
