package cli

import (
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/dustin/go-humanize"
)

// meter shows how far a transfer is, once it has lasted a second. On a terminal
// it redraws one line; into a log it writes a line now and then.
type meter struct {
	out    io.Writer
	redraw bool
	name   string
	size   int64
	now    func() time.Time

	mu     sync.Mutex // net/http may still be reading an upload when it is closed
	offset int64
	done   int64
	start  time.Time
	next   time.Time
	width  int
	closed bool
}

func newMeter(out io.Writer, redraw bool, name string, offset, size int64, now func() time.Time) *meter {
	start := now()
	return &meter{
		out: out, redraw: redraw, name: name, size: size, now: now,
		offset: offset, done: offset, start: start, next: start.Add(time.Second),
	}
}

func (m *meter) Write(p []byte) (int, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.done += int64(len(p))
	now := m.now()
	if m.closed || now.Before(m.next) {
		return len(p), nil
	}
	rate := float64(m.done-m.offset) / now.Sub(m.start).Seconds()
	line := fmt.Sprintf("%s: %d%%, %s of %s, %s/s", m.name, 100*m.done/max(m.size, 1), byteCount(m.done), byteCount(m.size), byteCount(int64(rate)))
	if m.redraw {
		m.width = max(m.width, len(line))
		m.next = now.Add(100 * time.Millisecond)
		fmt.Fprintf(m.out, "\r%-*s", m.width, line)
	} else {
		m.next = now.Add(5 * time.Second)
		fmt.Fprintln(m.out, line)
	}
	return len(p), nil
}

func (m *meter) Close() error {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.closed = true
	if m.width > 0 {
		fmt.Fprintf(m.out, "\r%*s\r", m.width, "")
	}
	return nil
}

func byteCount(n int64) string { return humanize.Bytes(uint64(max(n, 0))) }
