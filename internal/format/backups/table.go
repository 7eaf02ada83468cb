package backups

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

const (
	maxLinesAboveHeader = 50
	maxLineBytes        = 64 << 10
)

var (
	separators  = []rune{',', ';', '\t', '|'}
	footerStart = regexp.MustCompile(`(?i)^(#|(grand |sub)?totals?\b|sum(mary)?\b|(report )?(generated|exported|printed)\b|end of\b|page \d|\(?\d+ (rows|records)\b)`)
)

// table is a CSV file from its header line on.
type table struct {
	body       string
	separator  rune
	linesAbove int
	header     []string
	columns    columns
}

// findTable looks for the first line that, split by some separator, names a
// result and a time. That passes over `#TYPE`, `sep=` and title lines.
func findTable(content string) (*table, error) {
	for line := range strings.Lines(content) {
		if len(line) > maxLineBytes {
			return nil, fmt.Errorf("a line is longer than %d KiB, so this is not a table of jobs", maxLineBytes>>10)
		}
	}
	lacking := "a result column (such as Result or Status) and a time column (such as EndTime or StartTime)"
	for above := 0; above <= maxLinesAboveHeader && content != ""; above++ {
		line, rest, _ := strings.Cut(content, "\n")
		for _, separator := range separators {
			header, err := newReader(line, separator).Read()
			if err != nil {
				continue
			}
			found := findColumns(header)
			switch hasResult, hasTime := found.has(resultRole), found.hasTime(); {
			case hasResult && hasTime:
				return &table{body: content, separator: separator, linesAbove: above, header: header, columns: found}, nil
			case hasResult:
				lacking = "a time column (such as EndTime, or StartTime and Duration)"
			case hasTime:
				lacking = "a result column (such as Result or Status)"
			}
		}
		content = rest
	}
	return nil, fmt.Errorf("the file is not restic, borg or borgmatic JSON, and as CSV it lacks a header with %s", lacking)
}

func newReader(content string, separator rune) *csv.Reader {
	reader := csv.NewReader(strings.NewReader(content))
	reader.Comma = separator
	reader.FieldsPerRecord = -1
	reader.TrimLeadingSpace = separator != '\t'
	return reader
}

// eachRow visits the rows that hold data. Rows are numbered by the line of the
// file that they start on.
func (t *table) eachRow(visit func(row) error) error {
	reader := newReader(t.body, t.separator)
	reader.ReuseRecord = true
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if broken, ok := errors.AsType[*csv.ParseError](err); ok {
			return fmt.Errorf("row %d: %w", t.linesAbove+broken.StartLine, broken.Err)
		}
		line, _ := reader.FieldPos(0)
		current := row{number: t.linesAbove + line, cells: cells, columns: t.columns}
		if t.isDecoration(current) {
			continue
		}
		if len(cells) > len(t.header) && firstText(cells[len(t.header):]) != "" {
			return fmt.Errorf("row %d: it has more cells than the header; quote values that contain %q", current.number, t.separator)
		}
		if err := visit(current); err != nil {
			return fmt.Errorf("row %d: %w", current.number, err)
		}
	}
}

// isDecoration recognises empty rows, rules, footers, a row of units under the
// header, and the header itself, which comes again wherever exports were joined.
func (t *table) isDecoration(r row) bool {
	result := r.get(resultRole)
	if slices.Contains(roleNames[resultRole], normalize(result)) {
		return true
	}
	if normalize(result) != "" {
		return false
	}
	words := normalize(strings.Join(r.cells, ""))
	holdsUnits := r.number == t.linesAbove+2 && !strings.ContainsAny(words, "0123456789")
	return words == "" || holdsUnits || footerStart.MatchString(firstText(r.cells))
}

func firstText(cells []string) string {
	for _, cell := range cells {
		if cell = cleanCell(cell); cell != "" {
			return cell
		}
	}
	return ""
}
