package logs

import "strings"

// fieldKind is a set of the things that a field at the start of a line looks like.
type fieldKind uint16

const (
	kindTime      fieldKind = 1 << iota
	kindLevel               // WARN
	kindProcess             // sshd[41]:
	kindTag                 // kernel:
	kindBracketed           // [pool 1]
	kindSeparator           // -
	kindClosed              // ended by a bar, a tab, the delimiter or padding
	kindValue               // 41, web-3, com.example.Main
	kindSource              // a plain word that names who wrote the line; never seen in one line alone
	kindWord                // anything at all
)

// field is one space-separated part of a line. A timestamp, or anything in
// square brackets, is one field even if it has spaces.
type field struct {
	kind  fieldKind
	level Level
	next  int // where the next field starts
}

// cursor walks the fields of a line.
type cursor struct {
	line      string
	stamp     stamp
	delimiter byte // for a log saved as a table, or 0
	pos       int
	level     Level // the first level passed
}

// maxFieldBytes keeps an unclosed bracket from taking the message with it.
const maxFieldBytes = 200

func (c *cursor) pass(f field) {
	c.pos = f.next
	if c.level == LevelNone {
		c.level = f.level
	}
}

// fieldAt reads the field that starts at i. Its kind is 0 if the line has no more.
func (c *cursor) fieldAt(i int) field {
	line := c.line[:min(len(c.line), i+maxFieldBytes)]
	end := i
	for end < len(line) && !isSpace(line[end]) && line[end] != '|' && line[end] != c.delimiter {
		switch {
		case end == c.stamp.start && c.stamp.end > 0:
			end = min(c.stamp.end, len(line))
		case line[end] == '[' || line[end] == '(':
			end = closingBracket(line, end) + 1
		default:
			end++
		}
	}
	if i == len(line) || end == i+maxFieldBytes {
		return field{next: i}
	}
	f := classifyField(line[i:end])
	if c.stamp.end > i && c.stamp.start < end {
		f.kind |= kindTime
	}
	f.next = skip(c.line, end, isSpace)
	if ender := at(c.line, f.next); ender != 0 && (ender == '|' || ender == c.delimiter) {
		f.next = skip(c.line, f.next+1, isSpace)
		f.kind |= kindClosed
	} else if f.next > end+1 || at(c.line, end) == '\t' {
		f.kind |= kindClosed
	}
	return f
}

// closingBracket returns the match of the bracket at open, or open if it has none.
func closingBracket(line string, open int) int {
	closer, depth := byte(']'), 0
	if line[open] == '(' {
		closer = ')'
	}
	for i := open; i < len(line); i++ {
		switch line[i] {
		case line[open]:
			depth++
		case closer:
			if depth--; depth == 0 {
				return i
			}
		}
	}
	return open
}

func classifyField(text string) field {
	f := field{kind: kindWord}
	if !has(text, isAlnum) {
		f.kind |= kindSeparator
		if len(text) > 1 && text[0] == '[' {
			f.kind |= kindBracketed
		}
		return f
	}
	if f.level = fieldLevel(text); f.level != LevelNone {
		f.kind |= kindLevel
	}
	name, tagged := strings.CutSuffix(text, ":")
	last := name[len(name)-1]
	if tagged {
		f.kind |= kindTag
	}
	if oneOf(name[0], "[(<") && oneOf(last, "])>") {
		f.kind |= kindBracketed
	} else if tagged && last == ']' {
		f.kind |= kindProcess
	}
	if has(name, isDigit) || strings.Contains(strings.Trim(name, "."), ".") {
		f.kind |= kindValue
	}
	if len(name) == 10 && allDigits(name) && readEpoch(name, 0, len(name)).end > 0 {
		f.kind |= kindTime
	}
	return f
}

// maxStray is how many extra fields may stand before an expected one, as when a
// program's name has spaces or a user is named on only some lines.
const maxStray = 3

// seek passes the next field of the kind, if it is at most maxStray fields
// away, and returns how far away it was. Otherwise it stays and returns -1.
func (c *cursor) seek(kind fieldKind) int {
	ahead := *c
	for distance := range maxStray + 1 {
		f := ahead.fieldAt(ahead.pos)
		ahead.pass(f)
		if f.kind&kind != 0 {
			*c = ahead
			return distance
		}
		if f.kind == 0 || kind&(kindClosed|kindBracketed) != 0 || f.kind&kindTag != 0 {
			break
		}
	}
	return -1
}
