package logs

import (
	"encoding/binary"
	"iter"
	"math"
)

// LineSet is a set of line numbers, encoded for storing as it is. It takes one
// or two bytes a line, and a few bytes for a run of any length.
//
// Each run of consecutive lines is a varint of twice its distance from the run
// before. If the run has more than one line, that is odd, and a varint of how
// many more follows.
type LineSet []byte

// Len returns how many lines the set holds.
func (s LineSet) Len() (n int) {
	for first, last := range s.Runs() {
		n += last - first + 1
	}
	return n
}

// All yields the line numbers in order.
func (s LineSet) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for first, last := range s.Runs() {
			for n := first; n <= last; n++ {
				if !yield(n) {
					return
				}
			}
		}
	}
}

// After returns up to limit line numbers greater than after, in order. It is never nil.
func (s LineSet) After(after, limit int) []int {
	page := []int{}
	for first, last := range s.Runs() {
		for n := max(first, min(after, last)+1); n <= last; n++ {
			if len(page) >= limit {
				return page
			}
			page = append(page, n)
		}
	}
	return page
}

// Runs yields the first and last number of each run of consecutive lines.
// It stops at bytes that are not a valid encoding.
func (s LineSet) Runs() iter.Seq2[int, int] {
	return func(yield func(first, last int) bool) {
		rest, last := s, 0
		next := func() (int, bool) {
			v, size := binary.Uvarint(rest)
			if size <= 0 || v > math.MaxInt32 {
				return 0, false
			}
			rest = rest[size:]
			return int(v), true
		}
		for {
			head, ok := next()
			more := 0
			if ok && head%2 == 1 {
				more, ok = next()
			}
			first := last + head/2
			if !ok || first == last || !yield(first, first+more) {
				return
			}
			last = first + more
		}
	}
}

// lineSetBuilder encodes numbers that arrive in order.
type lineSetBuilder struct {
	set         LineSet
	written     int // the last number in set
	first, last int // the open run
}

func (b *lineSetBuilder) add(n int) {
	if b.first == 0 || n != b.last+1 {
		b.finish()
		b.first = n
	}
	b.last = n
}

func (b *lineSetBuilder) finish() LineSet {
	if b.first == 0 {
		return b.set
	}
	if head := 2 * (b.first - b.written); b.first == b.last {
		b.put(head)
	} else {
		b.put(head + 1)
		b.put(b.last - b.first)
	}
	b.written, b.first = b.last, 0
	return b.set
}

func (b *lineSetBuilder) put(n int) {
	b.set = binary.AppendUvarint(b.set, uint64(max(n, 0)))
}
