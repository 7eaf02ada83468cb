package logs

import (
	"context"
	"io"
	"slices"
	"strings"
	"unicode/utf8"
)

// Line is one line of a file, without colour codes or control characters.
type Line struct {
	Number int
	Text   string
	// Cut says that Text is only the start of a longer line.
	Cut bool
}

func newLine(number int, text string, limit int) Line {
	return Line{Number: number, Text: strings.Clone(shorten(text, limit)), Cut: len(text) > limit}
}

// shorten keeps up to limit bytes of s, in whole characters.
func shorten[T string | []byte](s T, limit int) T {
	if len(s) <= limit {
		return s
	}
	for limit > 0 && !utf8.RuneStart(s[limit]) {
		limit--
	}
	return s[:limit]
}

// EachLine calls visit for each line in order, until it returns false.
// It returns text.ErrBinary for a file that is not text.
func EachLine(ctx context.Context, r io.Reader, visit func(Line) bool) error {
	lines, err := newScanner(ctx, r)
	if err != nil {
		return err
	}
	for lines.scan() {
		if !visit(lines.line()) {
			return nil
		}
	}
	return lines.err
}

// ReadLines returns the lines with the given numbers, in order and once each.
// Numbers that the file does not have are left out. It stops reading at the last one.
func ReadLines(ctx context.Context, r io.Reader, numbers []int) ([]Line, error) {
	wanted := slices.Compact(slices.Sorted(slices.Values(numbers)))
	wanted = slices.DeleteFunc(wanted, func(n int) bool { return n < 1 })
	lines, err := newScanner(ctx, r)
	if err != nil {
		return nil, err
	}
	var found []Line
	for len(found) < len(wanted) && lines.scan() {
		if lines.number == wanted[len(found)] {
			found = append(found, lines.line())
		}
	}
	return found, lines.err
}

// CountLines returns the same number as Summary.LineCount, without grouping.
func CountLines(ctx context.Context, r io.Reader) (int, error) {
	lines, err := newScanner(ctx, r)
	if err != nil {
		return 0, err
	}
	count := 0
	for lines.scan() {
		count++
	}
	return count, lines.err
}
