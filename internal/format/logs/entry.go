package logs

import (
	"strings"
	"time"
)

// entry is a line together with the lines that continue it.
type entry struct {
	record
	line   string
	number int
	more   []int // the numbers of its other lines
}

// maxEntryLines keeps a file that is indented throughout from being one entry.
const maxEntryLines = 5000

// assembler joins lines into entries.
type assembler struct {
	parser *parser
	emit   func(*entry)
	open   entry // number is 0 if there is none
	trace  trace
}

func (a *assembler) add(number int, line string) {
	if strings.TrimSpace(line) == "" {
		return
	}
	r := a.parser.parse(line)
	if a.open.number > 0 && len(a.open.more) < maxEntryLines && a.continues(r, number) {
		a.open.more = append(a.open.more, number)
		if a.trace.inPython && a.trace.frames > 0 && !r.headed && r.indent <= a.open.indent && !isFrame(r.message) {
			a.trace.cause, a.trace.inPython = r.message, false
		} else {
			a.trace.read(r.message)
		}
		return
	}
	a.flush()
	a.open = entry{record: r, line: line, number: number, more: a.open.more[:0]}
	a.trace = trace{inPython: isTraceback(r.message), inGo: isGoroutine(r.message)}
}

func (a *assembler) continues(r record, number int) bool {
	switch {
	case r.timed:
		// A collector stamps every line of a trace, blank ones too, and drops the indent.
		if r.message == "" {
			return a.trace.frames > 0 || a.open.level == LevelFatal
		}
		sameWrite := (r.level == LevelNone || r.level == a.open.level) && r.time.Sub(a.open.time).Abs() <= time.Second
		return a.trace.continues(r.message) || a.trace.inPython && sameWrite
	case r.indent > a.open.indent, r.message == "", a.trace.continues(r.message):
		return true
	case r.headed:
		return false
	case a.trace.inPython:
		return a.trace.frames > 0
	default:
		// A trace that starts straight after a logged problem is its detail. After anything else, it is a crash.
		starts := isTraceback(r.message) || isException(r.message)
		return starts && number == a.open.number+len(a.open.more)+1 && a.trace == trace{} && !isException(a.open.message) &&
			(a.open.level >= LevelWarn || a.open.headed && tellsOfFailure(a.open.message))
	}
}

func (a *assembler) flush() {
	e := &a.open
	if e.number == 0 {
		return
	}
	if e.cause == "" {
		e.cause = a.trace.cause
	}
	e.trace = e.trace || a.trace.frames > 0
	if e.trace && e.level == LevelNone {
		e.level = LevelError
	}
	a.emit(e)
	e.number = 0
}
