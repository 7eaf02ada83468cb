package assist

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep/lockstep/internal/cases/evidence"
	"github.com/lockstep/lockstep/internal/cases/fix"
	"github.com/lockstep/lockstep/internal/format/logs"
)

const (
	maxShown    = 6
	maxFindings = 3
	// After this many failed fixes, a second pair of eyes is worth more than a third try.
	failuresBeforeEscalating = 2

	disclaimer = "No model wrote this answer. It reports what the evidence says and draws no conclusion about the cause."
)

// RequestForEvidence is the task that a rules-made answer leaves when it has nothing to go on.
const RequestForEvidence = "Attach a log or error report that covers the time of the failure"

// RulesAnswer answers from the evidence alone.
func RulesAnswer(b *Brief, question Turn) Answer {
	shown := telling(b.Excerpts)
	a := Answer{Kind: KindAnswer, Summary: rulesSummary(b, question, shown)}
	var parts []string
	for i, e := range shown {
		text := place(e) + ":"
		if i == 0 || shown[i-1].Reason != e.Reason {
			text = heading(e.Reason) + "\n\n" + text
		}
		for _, line := range slices.SortedFunc(slices.Values(e.Lines), func(a, b logs.Line) int { return a.Number - b.Number }) {
			text += quote(line)
		}
		for _, line := range e.Lines {
			a.Citations = append(a.Citations, Citation{AttachmentID: e.File.ID, Line: line.Number, Text: line.Text})
		}
		parts = append(parts, text)
		if e.Reason == evidence.Problem && len(a.Findings) < maxFindings {
			a.Findings = append(a.Findings, finding(e))
		}
	}
	if !slices.ContainsFunc(b.Excerpts, func(e evidence.Excerpt) bool { return e.Reason <= evidence.Problem }) {
		a.Kind, a.Tasks = KindNeedsMoreData, []string{RequestForEvidence}
		parts = slices.Insert(parts, 0, nothingFound(b)+" "+RequestForEvidence+", then ask again.")
	}
	parts = append(parts, strings.Join(b.Gaps, " "), awaited(b))
	if failed := len(b.fixes(fix.Failed)); failed >= failuresBeforeEscalating && !b.Escalated && !b.Solved {
		a.Kind = KindEscalationAdvised
		parts = append(parts, fmt.Sprintf("%d fixes have failed. Consider escalating the case.", failed))
	}
	a.Text = paragraphs(append(parts, disclaimer)...)
	return a
}

// telling picks the excerpts worth a person's time, each line once.
func telling(excerpts []evidence.Excerpt) (shown []evidence.Excerpt) {
	room := map[evidence.Reason]int{evidence.Named: 3, evidence.Problem: maxShown, evidence.Matched: 2}
	seen := map[Citation]bool{}
	for _, e := range excerpts {
		key := func(l logs.Line) Citation { return Citation{AttachmentID: e.File.ID, Line: l.Number} }
		// Beside real problems, a shared word or two is noise, except in a setting or a manual.
		noise := e.Reason == evidence.Matched && e.File.Kind == logs.KindLog && room[evidence.Problem] < maxShown && !e.Strong
		if room[e.Reason] == 0 || seen[key(e.Lines[0])] || noise {
			continue
		}
		room[e.Reason]--
		e.Lines = slices.DeleteFunc(slices.Clone(e.Lines), func(l logs.Line) bool { return seen[key(l)] })
		for _, line := range e.Lines {
			seen[key(line)] = true
		}
		shown = append(shown, e)
	}
	return shown
}

func heading(reason evidence.Reason) string {
	switch reason {
	case evidence.Named:
		return "The lines that you asked about:"
	case evidence.Problem:
		return "What stands out, most important first:"
	default:
		return "Lines that share words with your question:"
	}
}

func finding(e evidence.Excerpt) string { return place(e) + ": " + gist(e.Pattern.Template, 200) }

func nothingFound(b *Brief) string {
	files, lines := 0, 0
	for _, f := range b.Files {
		if f.Text {
			files, lines = files+1, lines+f.LineCount
		}
	}
	switch {
	case len(b.Files) == 0:
		return "This case has no evidence yet."
	case files == 0:
		return "Only binary files are attached, and those are stored unread."
	default:
		return fmt.Sprintf("No error, warning or burst was found in %s of %s.", count(lines, "line"), count(files, "file"))
	}
}

func rulesSummary(b *Brief, question Turn, shown []evidence.Excerpt) string {
	if len(b.Turns) > 0 {
		question = b.Turns[0]
	}
	summary := "Asked: " + sentence(gist(question.Question, 300))
	for _, e := range shown {
		if e.Reason == evidence.Problem {
			return summary + "\nThe leading evidence is " + place(e) + "." + quote(e.Lines[0])
		}
	}
	return summary + "\n" + nothingFound(b)
}
