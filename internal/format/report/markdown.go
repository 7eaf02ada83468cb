package report

import (
	"fmt"
	"regexp"
	"strings"
)

// Markdown writes the whole report as CommonMark in which users' text shows as typed.
func (r Report) Markdown() string {
	var out strings.Builder
	fmt.Fprintf(&out, "# %s\n\n- **Status:** %s\n", inline(r.Title), inline(r.Status))
	for _, fact := range r.details() {
		fmt.Fprintf(&out, "- **%s:** %s\n", inline(fact.Label), inline(fact.Value))
	}
	paragraph(&out, "", "**Summary:** ", r.Summary)
	for _, section := range r.Sections {
		fmt.Fprintf(&out, "\n## %s\n", inline(section.Heading))
		for i, e := range section.Entries {
			number := fmt.Sprintf("%d. ", i+1)
			indent := strings.Repeat(" ", len(number))
			fmt.Fprintf(&out, "\n%s**%s** (%s)\n", number, inline(e.Title), inline(e.caption()))
			paragraph(&out, indent, "", e.Body)
			paragraph(&out, indent, "**Answer:** ", e.Answer)
			paragraph(&out, indent, "**Notes:** ", e.Notes)
		}
	}
	return out.String()
}

func paragraph(out *strings.Builder, indent, lead, text string) {
	escaped := lines(text)
	if len(escaped) == 0 {
		return
	}
	for i, line := range escaped {
		escaped[i] = escapeMarkdown(line)
	}
	// A backslash at the end of a line keeps the line break.
	fmt.Fprintf(out, "\n%s%s%s\n", indent, lead, strings.Join(escaped, "\\\n"+indent))
}

func inline(text string) string {
	return escapeMarkdown(strings.Join(lines(text), " "))
}

var (
	inlineSyntax = regexp.MustCompile("[\\\\`*_\\[\\]<>&|~#$]")
	// blockSyntax is what starts a list or underlines a heading.
	blockSyntax = regexp.MustCompile(`^(\d*)([-+=.):])`)
)

func escapeMarkdown(line string) string {
	text := strings.TrimLeft(line, " \t")
	indent := strings.Repeat("&nbsp;", len(line)-len(text))
	text = inlineSyntax.ReplaceAllString(text, `\$0`)
	if start, found := strings.CutSuffix(text, `\\`); found {
		text = start + "&#92;" // Renderers disagree on a backslash before the one that breaks the line.
	}
	return indent + blockSyntax.ReplaceAllString(text, `$1\$2`)
}
