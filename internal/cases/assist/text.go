package assist

import (
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/lockstep/lockstep/internal/cases/evidence"
	"github.com/lockstep/lockstep/internal/format/logs"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/redact"
)

// quoteMark starts each line that is copied from an attachment, so that prose
// can be shown to people who may not see the files.
const quoteMark = "> "

// WithoutQuotes drops the lines that were copied from attachments.
func WithoutQuotes(text string) string {
	lines := slices.DeleteFunc(strings.Split(text, "\n"), func(l string) bool { return strings.HasPrefix(l, quoteMark) })
	return strings.Join(lines, "\n")
}

// Shorten puts text on one line of at most limit characters.
func Shorten(text string, limit int) string {
	runes := []rune(input.OneLine(text))
	if len(runes) <= limit {
		return string(runes)
	}
	kept := string(runes[:limit-1])
	if i := strings.LastIndexByte(kept, ' '); i > len(kept)*2/3 {
		kept = kept[:i]
	}
	return kept + "…"
}

// gist is a user's text, fit to repeat in notes that leave the case.
func gist(text string, limit int) string { return Shorten(redact.Secrets(text), limit) }

func quote(line logs.Line) string { return "\n" + quoteMark + gist(line.Text, 400) }

// sentence ends text with a full stop unless it has an ending.
func sentence(text string) string {
	if last, _ := utf8.DecodeLastRuneInString(text); text == "" || strings.ContainsRune(".?!:…", last) {
		return text
	}
	return text + "."
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func paragraphs(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(p string) bool { return p == "" }), "\n\n")
}

func bullets(heading string, items []string) string {
	if len(items) == 0 {
		return ""
	}
	return heading + "\n- " + strings.Join(items, "\n- ")
}

// place says where an excerpt is and how often its like occurs.
func place(e evidence.Excerpt) string {
	where := fmt.Sprintf("%s line %d", Shorten(e.File.Name, 80), e.Lines[0].Number)
	if e.Pattern == nil {
		return where
	}
	return where + " (" + strings.Join(traits(e.Pattern), ", ") + ")"
}

func traits(p *logs.Pattern) (list []string) {
	if p.Level >= logs.LevelWarn {
		list = append(list, p.Level.String())
	}
	switch {
	case p.Count == 1:
		list = append(list, "once")
	case p.Last.Sub(p.First) >= time.Second:
		list = append(list, fmt.Sprintf("%d times from %s to %s UTC", p.Count, p.First.Format(time.DateTime), p.Last.Format(time.DateTime)))
	default:
		list = append(list, count(p.Count, "time"))
	}
	if p.Burst {
		list = append(list, "in a burst")
	}
	if p.StackTrace {
		list = append(list, "with a stack trace")
	}
	return list
}

// storable makes a model's text fit for either database.
func storable(text string) string {
	return strings.TrimSpace(strings.ReplaceAll(text, "\x00", ""))
}

// storableList also drops blanks and repeats, and bounds the list.
func storableList(items []string, limit int) []string {
	kept := []string{}
	for _, item := range items {
		if item = Shorten(storable(item), 1000); item != "" && !slices.Contains(kept, item) && len(kept) < limit {
			kept = append(kept, item)
		}
	}
	return kept
}
