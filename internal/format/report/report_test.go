package report_test

import (
	"html"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	"pgregory.net/rapid"

	"github.com/lockstep/lockstep/internal/format/report"
)

func sample() report.Report {
	start := time.Date(2026, 3, 4, 9, 0, 0, 0, time.UTC)
	end := start.Add(75 * time.Minute)
	return report.Report{
		Kind: "Run", Title: "Printer offline", Status: "Resolved", Tone: report.Good, Summary: "New cable.",
		StartedAt: start, EndedAt: &end, Facts: []report.Fact{{Label: "Engineer", Value: "Alice"}},
		Sections: []report.Section{{Heading: "Steps taken", Entries: []report.Entry{
			{Label: "Question", Title: "Does it ping?", Body: "Ping it.", Answer: "No", Notes: "Timed out\n2. twice", At: &start},
			{Label: "Added action", Title: "Swap the cable", Body: "Cat 6", Added: true},
		}}},
	}
}

// filled returns the sample with text in every place that a user writes.
func filled(text string) report.Report {
	r := sample()
	r.Title, r.Summary, r.Facts[0].Value = text, text, text
	r.Sections[0].Entries[0] = report.Entry{Label: "Question", Title: text, Body: text, Answer: text, Notes: text}
	return r
}

func TestText(t *testing.T) {
	assert.Equal(t, `Printer offline

Status: Resolved
Engineer: Alice
Started: 4 Mar 2026 09:00 UTC
Ended: 4 Mar 2026 10:15 UTC
Duration: 1 h 15 min
Summary: New cable.

STEPS TAKEN

1. Does it ping?
   (Question, 4 Mar 2026 09:00 UTC)
   Ping it.
   Answer: No
   Notes: Timed out
          2. twice

2. Swap the cable
   (Added action)
   Cat 6
`, sample().Text())
	assert.NotContains(t, filled("\x1b[2J").Text(), "\x1b")
}

func TestTicketNotes(t *testing.T) {
	assert.Equal(t, `Issue: Printer offline
Status: Resolved
Summary: New cable.

Steps taken:
- Does it ping? -> No
  Notes: Timed out
         2. twice
- [added] Swap the cable
  Cat 6

Engineer: Alice
Started: 4 Mar 2026 09:00 UTC
Ended: 4 Mar 2026 10:15 UTC
Duration: 1 h 15 min
`, sample().TicketNotes())
}

var tag = regexp.MustCompile(`<[^>]*>`)

func TestMarkdownKeepsTextAsText(t *testing.T) {
	renderer := goldmark.New(goldmark.WithExtensions(extension.Table, extension.Strikethrough, extension.TaskList))
	render := func(t require.TestingT, text string) string {
		var out strings.Builder
		require.NoError(t, renderer.Convert([]byte(filled(text).Markdown()), &out))
		return out.String()
	}
	elements := func(page string) []string { return tag.FindAllString(strings.ReplaceAll(page, "<br>", ""), -1) }
	piece := rapid.SampledFrom([]string{
		"a", " ", "    ", "\n", "\n\n", "*", "**", "_", "`", "```", "# ", "- ", "+ ", "1. ", "2) ", "> ", "---", "===", "|", ":-", `\`,
		"~~", "[a](b)", "![a](b)", "<b>", "&amp;", "[ ] ", ".",
	})
	plain := elements(render(t, "a"))
	rapid.Check(t, func(t *rapid.T) {
		text := strings.Join(rapid.SliceOfN(piece, 1, 8).Draw(t, "pieces"), "")
		if strings.TrimSpace(text) == "" {
			text = "a"
		}
		page := render(t, text)
		require.Equal(t, plain, elements(page), page)
		squeeze := func(s string) string { return strings.Join(strings.Fields(s), "") }
		require.Contains(t, squeeze(html.UnescapeString(tag.ReplaceAllString(page, ""))), "Notes:"+squeeze(text))
	})
}

func TestHTMLKeepsTextAsText(t *testing.T) {
	const text = `</title><script>alert("x")</script>`
	page, err := filled(text).HTML()
	require.NoError(t, err)
	assert.NotContains(t, page, "<script")
	assert.Equal(t, 8, strings.Count(html.UnescapeString(page), text))
}
