package logs

import (
	"bufio"
	"compress/gzip"
	"context"
	"errors"
	"io"

	"github.com/lockstep/lockstep/internal/format/text"
)

// These end a file early without failing it: the lines before them are still evidence.
var (
	errTooLarge = errors.New("only the first 512 MiB were read")
	errDamaged  = errors.New("the gzip data is damaged or cut short; the part before the damage was read")
)

// maxGzipLayers allows for a rotated log that was compressed again for sending.
const maxGzipLayers = 2

// openText returns the text of r, decompressed if need be.
func openText(ctx context.Context, r io.Reader) (io.Reader, error) {
	for layer := 0; ; layer++ {
		src := &limitedReader{ctx: ctx, r: r, left: MaxBytes}
		buffered := bufio.NewReader(src)
		if magic, _ := buffered.Peek(2); layer == maxGzipLayers || string(magic) != "\x1f\x8b" {
			decoded, err := text.NewReader(buffered)
			if errors.Is(err, errDamaged) || errors.Is(err, errTooLarge) {
				return nil, text.ErrBinary // No text came before it.
			}
			return decoded, err
		}
		r = &gzipReader{src: src, buffered: buffered}
	}
}

// limitedReader stops at the size limit or when ctx ends, and remembers why.
type limitedReader struct {
	ctx  context.Context //nolint:containedctx // io.Reader has no other way to take one.
	r    io.Reader
	left int
	err  error
}

func (l *limitedReader) Read(p []byte) (n int, err error) {
	if l.err == nil {
		l.err = l.ctx.Err()
	}
	if l.err != nil {
		return 0, l.err
	}
	n, l.err = l.r.Read(p)
	if n > l.left {
		n, l.err = l.left, errTooLarge
	}
	l.left -= n
	return n, l.err
}

// gzipReader tells damaged data from a failure of the reader beneath it.
type gzipReader struct {
	src      *limitedReader
	buffered *bufio.Reader
	unzip    *gzip.Reader
}

func (g *gzipReader) Read(p []byte) (n int, err error) {
	if g.unzip == nil {
		g.unzip, err = gzip.NewReader(g.buffered)
	}
	if err == nil {
		n, err = g.unzip.Read(p)
	}
	switch {
	case err == nil || errors.Is(err, io.EOF):
		return n, err
	case g.src.err != nil && !errors.Is(g.src.err, io.EOF):
		return n, g.src.err
	default:
		return n, errDamaged
	}
}
