package logs

import (
	"strings"
	"time"
)

// record is what one line says.
type record struct {
	time       time.Time
	level      Level
	message    string
	headed     bool // a header or a structure was taken off the message
	timed      bool // the header has a timestamp, though maybe no date
	indent     int
	structured bool // it was read as JSON or logfmt
	// cause and trace come from the error fields of a structured line.
	cause string
	trace bool
}

// parser splits the lines of one log into header and message.
type parser struct {
	layout   layout
	calendar calendar
}

func newParser(sample []string, now time.Time) *parser {
	var plain []string
	var stamps []stamp
	for _, line := range sample {
		line, _ = unwrap(plainSpaces(line))
		if _, ok := readStructured(line); ok {
			continue
		}
		line = shorten(line, maxMessageBytes)
		s := findStamp(line)
		if s.end > 0 {
			stamps = append(stamps, s)
		}
		if s.end > 0 || line != "" && !isSpace(line[0]) && !isFrame(line) {
			plain = append(plain, line)
		}
	}
	return &parser{layout: discoverLayout(plain), calendar: newCalendar(stamps, now)}
}

func (p *parser) parse(line string) record {
	line, outerTime := unwrap(plainSpaces(line))
	var r record
	if fields, ok := readStructured(line); ok {
		r = p.structuredRecord(fields)
	} else {
		r = p.plainRecord(shorten(line, maxMessageBytes))
	}
	if r.time.IsZero() && outerTime != "" {
		r.time = p.calendar.time(findStamp(outerTime))
	}
	if r.level == LevelNone {
		r.level = messageLevel(r.message)
	}
	return r
}

// plainSpaces undoes the no-break spaces of a log copied from a web page, and the narrow one before "PM".
func plainSpaces(line string) string {
	return strings.ReplaceAll(strings.ReplaceAll(line, "\u00a0", " "), "\u202f", " ")
}

func (p *parser) plainRecord(line string) record {
	line = strings.TrimRight(line, " \t")
	indent := skip(line, 0, isSpace)
	c := p.layout.passHeader(line)
	r := record{message: line[c.pos:], level: c.level, indent: indent, headed: c.pos > indent}
	if r.timed = c.stamp.end > 0 && c.stamp.start < c.pos; r.timed {
		r.time = p.calendar.time(c.stamp)
	}
	if !r.headed || indent > 0 && !r.timed {
		return record{message: line[indent:], indent: indent} // Indented text only looks like a header.
	}
	// A collector may put its own header before a structured line.
	if fields, ok := readStructured(r.message); ok {
		inner := p.structuredRecord(fields)
		if inner.time.IsZero() {
			inner.time = r.time
		}
		inner.level = max(inner.level, r.level)
		return inner
	}
	return r
}
