package model

import (
	"archive/zip"
	"bufio"
	"bytes"
	"crypto/sha256"
	"slices"
	"strings"
)

// shapeLines reads a shape in Open CASCADE's text format within the budget.
type shapeLines struct {
	*bufio.Scanner
	budget *int64
}

// openShape leaves the entry to the garbage collector: it holds only memory.
func (c *Comparer) openShape(entry *zip.File) (shapeLines, bool) {
	if entry == nil {
		return shapeLines{}, false
	}
	content, err := entry.Open()
	if err != nil {
		return shapeLines{}, false
	}
	lines := bufio.NewScanner(content)
	lines.Buffer(nil, 8<<20)
	return shapeLines{lines, &c.budget}, true
}

func (s shapeLines) next() bool {
	if *s.budget <= 0 || !s.Scan() {
		return false
	}
	*s.budget -= int64(len(s.Bytes())) + 1
	return true
}

func (s shapeLines) complete() bool { return *s.budget > 0 && s.Err() == nil }

// sameShape sees through what loading and saving does to a shape: it rounds
// numbers differently, and sets the flags "modified" and "checked".
func (c *Comparer) sameShape(a, b *zip.File) bool {
	x, okA := c.openShape(a)
	y, okB := c.openShape(b)
	if !okA || !okB {
		return false
	}
	for {
		moreX, moreY := x.next(), y.next()
		if !moreX || !moreY {
			return moreX == moreY && x.complete() && y.complete()
		}
		if !sameLine(x.Bytes(), y.Bytes()) {
			return false
		}
	}
}

func sameLine(a, b []byte) bool {
	switch {
	case bytes.Equal(a, b):
		return true
	case IsFlags(a) && IsFlags(b):
		return bytes.Equal(a[3:], b[3:])
	}
	return slices.EqualFunc(strings.Fields(string(a)), strings.Fields(string(b)), func(x, y string) bool {
		return x == y || near(x, y, noise)
	})
}

// IsFlags matches the seven flags of a part of a shape. The first three only
// say what Open CASCADE last did with it.
func IsFlags(line []byte) bool { return len(line) == 7 && len(bytes.Trim(line, "01")) == 0 }

// SameTopology reports whether two objects' shapes have the same faces, edges
// and vertices, joined in the same order. Then "Face6" means the same in both.
func (c *Comparer) SameTopology(a, b *Object) bool {
	x := c.topology(a)
	return x != "" && x == c.topology(b)
}

// topology hashes the lists of parts that follow each line of flags, or
// returns "" for a shape that it cannot read.
func (c *Comparer) topology(o *Object) string {
	if o == nil || o.Declaration.Attr("Touched") == "1" || o.Properties["Shape"].Child("Part") == nil {
		return ""
	}
	lines, ok := c.openShape(o.Properties["Shape"].Child("Part").Entry)
	if !ok {
		return ""
	}
	digest := sha256.New()
	var found, inList bool
	for lines.next() {
		if !inList {
			inList = IsFlags(lines.Bytes())
			continue
		}
		for word := range bytes.FieldsSeq(lines.Bytes()) {
			// The other words are locations, which moving a shape changes.
			if word[0] == '+' || word[0] == '-' || word[0] == '*' {
				digest.Write(word)
			}
			if word[0] == '*' {
				found, inList = true, false
			}
		}
	}
	if !found || !lines.complete() {
		return ""
	}
	return string(digest.Sum(nil))
}
