package logs

import (
	"regexp"
	"strings"
)

var (
	// outerLine is what a line of JSON may look like where no object is open.
	outerLine = regexp.MustCompile(`^[\s\[\],]*(?:$|\{\s*(?:$|"))`)
	// nextRecord is a line that ends one object and begins another.
	nextRecord = regexp.MustCompile(`^\},? ?\{$`)
)

// holdsRecords reports whether a file starts as a JSON array of objects, or as
// several objects that are spread over lines, and holds nothing else.
func holdsRecords(sample []string) bool {
	depth, objects, array, spread := 0, 0, false, false
	for _, line := range sample {
		if depth == 0 {
			if !outerLine.MatchString(shorten(line, maxFieldBytes)) {
				return false
			}
			array = array || strings.HasPrefix(line, "[")
			objects += min(1, strings.Count(line, "{"))
		}
		depth = max(0, depth+braceBalance(line))
		// A line of JSON lines that was cut short also leaves a brace open, but has more on it.
		spread = spread || depth == 1 && strings.TrimSpace(line) == "{"
	}
	return array && objects > 0 || spread && objects > 1
}

// collector takes a file's lines in order, and emits its entries.
type collector interface {
	add(number int, line string)
	flush()
}

func newCollector(sample []string, p *parser, emit func(*entry)) collector {
	if holdsRecords(sample) {
		return &recordJoiner{parser: p, emit: emit}
	}
	return &assembler{parser: p, emit: emit}
}

// recordJoiner makes one entry of the lines of each outermost JSON object.
type recordJoiner struct {
	parser *parser
	emit   func(*entry)

	open   entry
	object strings.Builder
	depth  int
	// closed says that only punctuation may still join the open entry.
	closed bool
	// telling is the role of the line that stands for the entry: its message, if it has one.
	telling role
}

func (j *recordJoiner) add(number int, line string) {
	text := strings.TrimSpace(line)
	if text == "" {
		return
	}
	if j.depth == 1 && nextRecord.MatchString(text) {
		j.flush()
		text = "{"
	}
	if j.closed && strings.Trim(text, "[], ") != "" || len(j.open.more) == maxEntryLines {
		j.flush()
	}
	j.include(number, line)
	if j.depth == 0 {
		text = strings.TrimLeft(text, "[], ")
	}
	if j.object.Len() < maxScanBytes {
		j.object.WriteString(text)
	}
	j.depth = max(0, j.depth+braceBalance(text))
	j.closed = j.depth == 0 && j.object.Len() > 0
}

// include adds a line to the open entry, as the one that stands for it if it says more than that does.
func (j *recordJoiner) include(number int, line string) {
	key, _, _ := strings.Cut(shorten(line, maxFieldBytes), `":`)
	says := roleOf(key[strings.LastIndexByte(key, '"')+1:])
	if j.open.number > 0 && (j.telling == roleMessage || says != roleMessage && len(strings.TrimSpace(j.open.line)) > 2) {
		j.open.more = append(j.open.more, number)
		return
	}
	if j.open.number > 0 {
		j.open.more = append(j.open.more, j.open.number)
	}
	j.open.number, j.open.line, j.telling = number, line, says
}

func (j *recordJoiner) flush() {
	if j.open.number == 0 {
		return
	}
	j.open.record = j.parser.parse(j.object.String())
	if j.open.trace && j.open.level == LevelNone {
		j.open.level = LevelError
	}
	j.emit(&j.open)
	*j = recordJoiner{parser: j.parser, emit: j.emit, open: entry{more: j.open.more[:0]}}
}

// braceBalance is how many more objects a line of JSON opens than it closes.
func braceBalance(line string) (balance int) {
	quoted := false
	for i := 0; i < len(line); i++ {
		switch c := line[i]; {
		case c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case c == '{' && !quoted:
			balance++
		case c == '}' && !quoted:
			balance--
		}
	}
	return balance
}
