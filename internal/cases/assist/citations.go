package assist

import (
	"context"
	"slices"
	"strings"

	"github.com/lockstep/lockstep/internal/cases/evidence"
	"github.com/lockstep/lockstep/internal/format/logs"
)

const maxCitations = 20

type modelCitation struct {
	File  int    `json:"file" jsonschema:"The file's number."`
	Line  int    `json:"line"`
	Quote string `json:"quote" jsonschema:"A few words copied exactly from that line."`
}

// verify keeps the citations whose file has the quoted words on that line, with
// the file's own text, and counts the others.
func verify(ctx context.Context, files []*evidence.File, claimed []modelCitation) (kept []Citation, dropped int, err error) {
	claimed = claimed[:min(len(claimed), maxCitations)]
	numbers := map[int][]int{}
	for _, c := range claimed {
		if c.File >= 1 && c.File <= len(files) && c.Line <= files[c.File-1].LineCount {
			numbers[c.File] = append(numbers[c.File], c.Line)
		}
	}
	lines := map[int][]logs.Line{}
	for file := range numbers {
		if lines[file], err = files[file-1].Lines(ctx, numbers[file]); err != nil {
			return nil, 0, err
		}
	}
	for _, c := range claimed {
		i := slices.IndexFunc(lines[c.File], func(l logs.Line) bool { return l.Number == c.Line && quotes(l, c.Quote) })
		if i < 0 {
			dropped++
			continue
		}
		citation := Citation{AttachmentID: files[c.File-1].ID, Line: c.Line, Text: lines[c.File][i].Text}
		if !slices.Contains(kept, citation) {
			kept = append(kept, citation)
		}
	}
	return kept, dropped, nil
}

// quotes compares with the line as the model was shown it.
func quotes(line logs.Line, words string) bool {
	words = strings.Join(strings.Fields(strings.TrimSuffix(words, "…")), " ")
	return words != "" && strings.Contains(dataLine(line.Text, logs.MaxLineBytes), words)
}
