package bounded

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"io"
)

const (
	maxTokenBytes = 8 << 20
	// An attribute takes ten times its size in memory, so they are counted
	// too, by their quotes.
	maxTokenQuotes = 100_000
	maxDepth       = 200
)

// Decoder yields XML tokens while limiting the size of each, the depth of
// nesting and the total length.
type Decoder struct {
	tokens *xml.Decoder
	source *meter
	depth  int
}

// NewDecoder reads at most limit bytes of XML from r.
func NewDecoder(r io.Reader, limit int64) *Decoder {
	source := &meter{Reader: bufio.NewReaderSize(r, 32<<10), limit: limit}
	return &Decoder{tokens: xml.NewDecoder(source), source: source}
}

// Token returns the next token, or io.EOF after the last.
func (d *Decoder) Token() (xml.Token, error) {
	d.source.tokenStart, d.source.quotes = d.source.total, 0
	token, err := d.tokens.Token()
	switch token.(type) {
	case xml.StartElement:
		if d.depth++; d.depth > maxDepth {
			return nil, fmt.Errorf("%w: elements are nested over %d deep", ErrTooLarge, maxDepth)
		}
	case xml.EndElement:
		d.depth--
	}
	return token, err
}

// Offset is the position at which the last token ended.
func (d *Decoder) Offset() int64 { return d.tokens.InputOffset() }

// meter counts what the XML decoder takes, which it does byte by byte.
type meter struct {
	*bufio.Reader
	limit, total, tokenStart int64
	quotes                   int
}

func (m *meter) ReadByte() (byte, error) {
	b, err := m.Reader.ReadByte()
	if err != nil {
		return 0, err
	}
	m.total++
	if b == '"' || b == '\'' {
		m.quotes++
	}
	switch {
	case m.total > m.limit:
		return 0, fmt.Errorf("%w: over %d MiB when unpacked", ErrTooLarge, m.limit>>20)
	case m.total-m.tokenStart > maxTokenBytes:
		return 0, fmt.Errorf("%w: one value is over %d MiB", ErrTooLarge, maxTokenBytes>>20)
	case m.quotes > maxTokenQuotes:
		return 0, fmt.Errorf("%w: one element has over %d attributes", ErrTooLarge, maxTokenQuotes/2)
	}
	return b, nil
}
