package logs

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"slices"
)

// maxScanBytes is how much of one line is kept. It is generous because a JSON
// line may have its message after a huge field.
const maxScanBytes = 4 << 20

// scanner is the one definition of a line and its number.
type scanner struct {
	src        *bufio.Reader
	long       []byte
	done       bool
	number     int
	text       []byte // valid until the next scan
	incomplete string
	err        error
}

func newScanner(ctx context.Context, r io.Reader) (*scanner, error) {
	decoded, err := openText(ctx, r)
	if err != nil {
		return nil, err
	}
	return &scanner{src: bufio.NewReaderSize(decoded, 64<<10)}, nil
}

func (s *scanner) scan() bool {
	if s.done {
		return false
	}
	line, err := s.src.ReadSlice('\n')
	if errors.Is(err, bufio.ErrBufferFull) {
		line, err = s.readLong(line)
	}
	s.done = err != nil
	switch {
	case err == nil || errors.Is(err, io.EOF):
	case errors.Is(err, errTooLarge) || errors.Is(err, errDamaged):
		s.incomplete = err.Error()
	default:
		s.err = err
		return false
	}
	if len(line) == 0 {
		return false
	}
	s.number++
	s.text = stripControls(bytes.TrimSuffix(line, []byte{'\n'}))
	return true
}

func (s *scanner) readLong(start []byte) ([]byte, error) {
	s.long = append(s.long[:0], start...)
	for {
		more, err := s.src.ReadSlice('\n')
		if len(s.long) <= maxScanBytes {
			s.long = append(s.long, more...)
		}
		if !errors.Is(err, bufio.ErrBufferFull) {
			return shorten(s.long, maxScanBytes), err
		}
	}
}

func (s *scanner) line() Line {
	kept := shorten(s.text, MaxLineBytes)
	return Line{Number: s.number, Text: string(kept), Cut: len(kept) < len(s.text)}
}

// take returns the next lines, until either limit is reached.
func (s *scanner) take(maxLines, maxBytes int) []string {
	var lines []string
	for len(lines) < maxLines && maxBytes > 0 && s.scan() {
		lines = append(lines, string(s.text))
		maxBytes -= len(s.text)
	}
	return lines
}

const escape = 0x1b

func isControl(c byte) bool { return c < ' ' && c != '\t' || c == 0x7f }

// stripControls removes terminal escape sequences and control characters, in place.
func stripControls(line []byte) []byte {
	i := slices.IndexFunc(line, isControl)
	if i < 0 {
		return line
	}
	out := line[:i]
	for i < len(line) {
		c := line[i]
		i++
		switch {
		case c == escape:
			i += escapeLength(line[i:])
		case c < '\a' || c >= 0x1c && c < ' ': // Some formats separate fields with these.
			out = append(out, ' ')
		case !isControl(c):
			out = append(out, c)
		}
	}
	return out
}

// escapeLength measures the ECMA-48 sequence that follows an escape character.
func escapeLength(b []byte) int {
	if len(b) == 0 {
		return 0
	}
	if b[0] == ']' { // A title or a link, ended by a bell or by the next escape.
		if end := bytes.IndexAny(b, "\a\x1b"); end >= 0 {
			return end
		}
		return 1
	}
	n, lastParameter := 0, byte('/')
	if b[0] == '[' {
		n, lastParameter = 1, '?'
	}
	for n < len(b) && b[n] >= ' ' && b[n] <= lastParameter {
		n++
	}
	if n < len(b) && b[n] > lastParameter && b[n] <= '~' {
		n++
	}
	return n
}
