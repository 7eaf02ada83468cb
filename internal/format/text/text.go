// Package text turns the bytes of a user's file into UTF-8, however it was saved.
//
// It reads UTF-8, UTF-16 and UTF-32 with or without a byte-order mark, and the
// common legacy code pages. The result is always valid UTF-8 whose lines end in
// "\n", with no byte-order marks and no NUL characters.
package text

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/transform"
)

// ErrBinary reports a file that is not text in any known encoding.
var ErrBinary = errors.New("the file is binary, not text")

// blockSize is how much is decoded at a time, and how far ahead a guess may look.
const blockSize = 64 << 10

// Decode returns data as UTF-8 text, or ErrBinary.
func Decode(data []byte) (string, error) {
	r, err := NewReader(bytes.NewReader(data))
	if err != nil {
		return "", err
	}
	var out strings.Builder
	out.Grow(len(data))
	if _, err := io.Copy(&out, r); err != nil {
		return "", err
	}
	return out.String(), nil
}

// NewReader returns a reader of what Decode would make of r, in constant memory.
// It reads the start of r at once, and returns ErrBinary if that is not text.
// An error from r is passed on after the text that came before it.
func NewReader(r io.Reader) (io.Reader, error) {
	src := bufio.NewReaderSize(&stickyReader{r: r}, blockSize)
	padded := skipPadding(src)
	head, err := src.Peek(sniffSize)
	if len(head) == 0 && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if padded && len(bytes.Trim(head, "\x00")) == 0 {
		return nil, ErrBinary
	}
	if wide := wideEncoding(head); wide != nil {
		src = bufio.NewReaderSize(&stickyReader{r: transform.NewReader(src, wide.NewDecoder())}, blockSize)
		head, _ = src.Peek(sniffSize) // Read meets the same error again.
	}
	if isBinary(head) {
		return nil, ErrBinary
	}
	return &reader{src: src}, nil
}

// skipPadding drops the NULs that lead a log truncated under its writer. It
// moves four bytes at a time, which keeps UTF-16 and UTF-32 aligned.
func skipPadding(src *bufio.Reader) (skipped bool) {
	for {
		head, _ := src.Peek(sniffSize)
		zeros := (len(head) - len(bytes.TrimLeft(head, "\x00"))) &^ 3
		if zeros == 0 {
			return skipped
		}
		_, _ = src.Discard(zeros) // They are buffered.
		skipped = true
	}
}

// stickyReader repeats its first error, which bufio.Reader.Peek reports only once.
type stickyReader struct {
	r   io.Reader
	err error
}

func (s *stickyReader) Read(p []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.r.Read(p)
	}
	return n, s.err
}

// reader decodes whole blocks, so its output does not depend on how src splits its reads.
type reader struct {
	src     *bufio.Reader
	legacy  legacyDecoder
	endings lineEndings
	buf     []byte
	unread  []byte
	err     error
}

func (r *reader) Read(p []byte) (int, error) {
	for len(r.unread) == 0 {
		if r.err != nil {
			return 0, r.err
		}
		r.fill()
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

func (r *reader) fill() {
	block, err := r.src.Peek(blockSize)
	if err == nil {
		block = block[:blockEnd(block)]
	}
	decoded := block
	if !utf8.Valid(block) {
		decoded = r.legacy.decode(block)
	}
	r.buf = r.endings.append(r.buf[:0], dropInvisible(decoded))
	if err != nil {
		r.buf = r.endings.flush(r.buf)
	}
	_, _ = r.src.Discard(len(block)) // They are buffered.
	r.unread, r.err = r.buf, err
}

// blockEnd finds a place to cut a full block that is not inside a character.
func blockEnd(block []byte) int {
	// No supported encoding continues a character with a byte below '0'.
	for _, limit := range []byte{'\r' + 1, '0'} {
		for i := len(block) - 1; i >= len(block)/2; i-- {
			if block[i] < limit {
				return i + 1
			}
		}
	}
	for i := len(block) - 1; i >= len(block)-utf8.UTFMax; i-- {
		if utf8.RuneStart(block[i]) {
			return i
		}
	}
	return len(block)
}

// dropInvisible removes NULs and byte-order marks, which joined files carry in the middle too.
func dropInvisible(b []byte) []byte {
	for _, unwanted := range [][]byte{{0}, []byte("\uFEFF")} {
		if bytes.Contains(b, unwanted) {
			b = bytes.ReplaceAll(b, unwanted, nil)
		}
	}
	return b
}
