package logs

import "strings"

// trace follows a stack trace as Java, .NET, Node.js, Python, Go, PHP or Ruby print it.
type trace struct {
	frames int
	cause  string // the line that names the exception
	// inPython lasts from "Traceback" to the exception, which comes last and may have any name.
	inPython bool
	chained  bool // another traceback has been announced
	inGo     bool
}

// read takes the next line of the trace, without its indent.
func (t *trace) read(line string) {
	switch {
	case isTraceback(line):
		t.inPython, t.chained = true, false
	case isChain(line):
		t.chained = true
	case isGoroutine(line):
		t.inGo = true
	case isFrame(line):
		t.frames++
	case isException(line) && (t.cause == "" || t.inPython):
		t.cause, t.inPython = line, false
	}
}

// continues reports whether a line that is not indented still belongs to the trace.
func (t *trace) continues(line string) bool {
	switch {
	case isFrame(line), strings.HasPrefix(line, "Caused by:"):
		return true
	case isGoroutine(line), strings.HasPrefix(line, "[signal "), line == "Stack trace:", line == "stack backtrace:":
		return true
	case t.inGo:
		return isGoCall(line) || strings.HasPrefix(line, "created by ") || strings.HasPrefix(line, "exit status ")
	case isTraceback(line):
		return t.chained
	default:
		return t.frames > 0 && (isChain(line) || line == "}")
	}
}

func isTraceback(line string) bool { return strings.HasPrefix(line, "Traceback (most recent call") }

func isChain(line string) bool {
	return strings.HasPrefix(line, "During handling of the above") || strings.HasPrefix(line, "The above exception was")
}

func isGoroutine(line string) bool {
	return strings.HasPrefix(line, "goroutine ") && strings.HasSuffix(line, "]:")
}

func isGoCall(line string) bool {
	open := strings.LastIndexByte(line, '(')
	return open > 0 && strings.HasSuffix(line, ")") && !strings.Contains(line[:open], " ")
}

func isFrame(line string) bool {
	if place, ok := strings.CutPrefix(line, "at "); ok {
		return strings.HasSuffix(place, ")") && strings.Contains(place, ".") || strings.Contains(place, ":") && isDigit(at(place, len(place)-1))
	}
	switch at(line, 0) {
	case 'F':
		return strings.HasPrefix(line, `File "`) && strings.Contains(line, `", line `)
	case '.':
		return strings.HasPrefix(line, "... ") && (strings.HasSuffix(line, " more") || strings.HasSuffix(line, " omitted"))
	case '#':
		return isDigit(at(line, 1)) && (strings.Contains(line, "): ") || strings.HasSuffix(line, "{main}"))
	case 'f':
		return strings.HasPrefix(line, "from ") && strings.Contains(line, ":in ")
	default:
		file, rest, _ := strings.Cut(line, " ")
		return strings.Contains(file, ".go:") && (rest == "" && isDigit(file[len(file)-1]) || strings.HasPrefix(rest, "+0x"))
	}
}

// isException matches "java.io.IOException: closed", "KeyError" and "Error: boom".
func isException(line string) bool {
	end := skip(line, 0, func(c byte) bool { return isAlnum(c) || c == '.' || c == '$' || c == '_' })
	return (end == len(line) || line[end] == ':') && (isExceptionName(line[:end]) || line[:end] == "Error")
}
