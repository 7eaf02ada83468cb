package report

import (
	"fmt"
	"strings"
	"unicode"
)

// Text writes the whole report as plain text.
func (r Report) Text() string {
	var out plainWriter
	out.line("", r.Title)
	out.WriteString("\n")
	out.line("Status: ", r.Status)
	for _, fact := range r.details() {
		out.line(fact.Label+": ", fact.Value)
	}
	out.line("Summary: ", r.Summary)
	for _, section := range r.Sections {
		out.WriteString("\n")
		out.line("", strings.ToUpper(section.Heading))
		for i, e := range section.Entries {
			number := fmt.Sprintf("%d. ", i+1)
			indent := strings.Repeat(" ", len(number))
			out.WriteString("\n")
			out.line(number, e.Title)
			out.line(indent, "("+e.caption()+")")
			out.line(indent, e.Body)
			out.line(indent+"Answer: ", e.Answer)
			out.line(indent+"Notes: ", e.Notes)
		}
	}
	return out.String()
}

// TicketNotes writes the short form that goes into a ticket: the result first,
// then a line for each entry, without the standing instructions.
func (r Report) TicketNotes() string {
	var out plainWriter
	out.line("Issue: ", r.Title)
	out.line("Status: ", r.Status)
	out.line("Summary: ", r.Summary)
	for _, section := range r.Sections {
		out.WriteString("\n")
		out.line("", section.Heading+":")
		for _, e := range section.Entries {
			line := e.Title
			if e.Answer != "" {
				line += " -> " + e.Answer
			}
			if e.At == nil && !e.Added {
				// Without a time it may not have been done, and its label says how it stands.
				line = e.Label + ": " + line
			}
			if e.Added {
				out.line("- [added] ", line)
				out.line("  ", e.Body)
			} else {
				out.line("- ", line)
			}
			out.line("  Notes: ", e.Notes)
		}
	}
	out.WriteString("\n")
	for _, fact := range r.details() {
		out.line(fact.Label+": ", fact.Value)
	}
	return out.String()
}

type plainWriter struct{ strings.Builder }

// line writes text after prefix, or nothing if text is blank. Further lines are
// indented, so that nobody's text can pass for an entry or a status.
func (w *plainWriter) line(prefix, text string) {
	indent := strings.Repeat(" ", max(len(prefix), 2))
	for i, line := range lines(text) {
		if i > 0 {
			prefix = indent
		}
		w.WriteString(strings.TrimRight(prefix+line, " ") + "\n")
	}
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u2028", "\n", "\u2029", "\n")

// lines splits text and replaces the control characters that a terminal would obey.
func lines(text string) []string {
	text = strings.TrimSpace(lineEnds.Replace(text))
	if text == "" {
		return nil
	}
	return strings.Split(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return unicode.ReplacementChar
		}
		return r
	}, text), "\n")
}
