package logs

import (
	"slices"
	"strings"
)

const (
	// The layout is learnt from this much of the start of a file.
	sampleLines = 5000
	sampleBytes = 2 << 20

	maxColumns = 16
	// maxUnconfirmed is how many columns of plain words may stand between surer ones.
	maxUnconfirmed = 4
)

// discoverLayout finds the header of a log by walking its lines side by side, a
// field at a time, for as long as nearly all of them hold the same kind of field.
func discoverLayout(lines []string) layout {
	l := layout{delimiter: findDelimiter(lines)}
	cursors := witnesses(l, lines)
	var seen fieldKind
	confirmed := 0
	for len(cursors) > 0 && len(l.columns) < maxColumns {
		pending := len(l.columns) - confirmed
		kind, after := nextColumn(cursors, seen)
		if kind == 0 || !leavesMessages(after) {
			break
		}
		label := kind == kindTag && len(l.columns) == 0 // as in "Status: ok"
		if label || !standsAlone(kind, pending, seen) && !precedesVariedMessages(after) {
			kind, after = kindWord, passOne(cursors)
		}
		if kind == kindWord && pending == 0 && seen&(kindTime|kindLevel) != 0 && seen&kindTag == 0 && namesSource(cursors, after) {
			kind = kindSource
		}
		unsure := kind == kindWord || kind == kindValue && pending > 0
		// A tag such as "sshd:" ends a header, unless more that is plainly header follows at once.
		if unsure && (pending == maxUnconfirmed || seen&(kindTag|kindProcess) != 0) {
			break
		}
		l.columns, cursors = append(l.columns, kind), after
		if !unsure {
			confirmed, seen = len(l.columns), seen|kind
		}
	}
	l.columns = l.columns[:confirmed]
	return l
}

// witnesses picks one line of each shape, so that a message that floods the log
// cannot pass for its header.
func witnesses(l layout, lines []string) []cursor {
	var all, timed []cursor
	var tokens tokenizer
	shapes := map[string]bool{}
	timedLines, ledByTime := 0, 0
	for _, line := range lines {
		c := l.start(line)
		if c.stamp.end > 0 {
			timedLines++
			if c.stamp.start <= 1 {
				ledByTime++
			}
		}
		tokens.split(line)
		if !shapes[string(tokens.key)] {
			shapes[string(tokens.key)] = true
			if all = append(all, c); c.stamp.end > 0 {
				timed = append(timed, c)
			}
		}
	}
	// Output that a program prints between its entries can outnumber them.
	if 2*timedLines >= len(lines) || 10*ledByTime >= len(lines) {
		return timed
	}
	return all
}

// nextColumn returns the most telling kind that nearly all cursors are at, and the cursors past it.
func nextColumn(cursors []cursor, seen fieldKind) (fieldKind, []cursor) {
	kinds := []fieldKind{kindTime, kindLevel, kindBracketed, kindSeparator, kindTag, kindClosed}
	for _, strays := range []bool{false, true} {
		for _, kind := range kinds {
			if kind&seen&(kindLevel|kindTag) != 0 {
				continue
			}
			after := slices.Clone(cursors)
			direct, near := 0, 0
			for i := range after {
				if distance := after[i].seek(kind); distance == 0 {
					direct++
				} else if distance > 0 {
					near++
				}
			}
			if nearlyAll(direct, len(cursors)) || strays && 4*direct >= len(cursors) && 10*(direct+near) >= 9*len(cursors) {
				if kind == kindTag && 2*count(cursors, kindProcess) > len(cursors) {
					return kindTag | kindProcess, after
				}
				return kind, after
			}
		}
	}
	if nearlyAll(count(cursors, kindValue|kindSeparator), len(cursors)) {
		return kindValue, passOne(cursors)
	}
	return kindWord, passOne(cursors)
}

func nearlyAll(n, of int) bool { return 100*n >= 85*of }

func count(cursors []cursor, kind fieldKind) (n int) {
	for _, c := range cursors {
		if c.fieldAt(c.pos).kind&kind != 0 {
			n++
		}
	}
	return n
}

func passOne(cursors []cursor) []cursor {
	after := slices.Clone(cursors)
	for i, c := range after {
		after[i].pass(c.fieldAt(c.pos))
	}
	return after
}

// standsAlone reports whether a column is part of the header on its looks alone.
// The "failed:" of "connection failed: timeout" looks like a tag, but is not.
func standsAlone(kind fieldKind, pending int, seen fieldKind) bool {
	switch {
	case kind&kindProcess != 0, kind == kindWord:
		return true
	case kind == kindTime:
		return pending == 0 || seen&(kindTime|kindLevel) == 0
	case kind == kindLevel:
		return pending <= 2
	default:
		return pending == 0 && kind != kindTag
	}
}

// precedesVariedMessages reports whether several different words follow a column.
func precedesVariedMessages(cursors []cursor) bool {
	words := map[string]bool{}
	for _, c := range cursors {
		rest := c.line[c.pos:]
		for word := range strings.FieldsSeq(shorten(rest, maxFieldBytes)) {
			if has(word, isWordy) && !has(word, isDigit) {
				words[word] = true
				break
			}
		}
	}
	return len(words) >= 4
}

// namesSource reports whether a column of plain words says who wrote each line.
// The sign is that most messages turn up after more than one of its words.
func namesSource(before, after []cursor) bool {
	var tokens tokenizer
	sources := map[string]wordSet{}
	for i, c := range after {
		word := strings.TrimSpace(c.line[before[i].pos:c.pos])
		if tokens.split(c.line[c.pos:]); sources[string(tokens.key)] == nil {
			sources[string(tokens.key)] = wordSet{}
		}
		// "Starting backup" and "Stopping backup" are two messages, not two sources.
		if len(tokens.spans) > 1 && word != "" && !namesState(strings.ToLower(word)) && !tellsOfFailure(word) {
			sources[string(tokens.key)][word] = true
		}
	}
	shared, all := 0, 0
	for _, words := range sources {
		if all += max(len(words), 1); len(words) > 1 {
			shared += len(words)
		}
	}
	return 2*shared > all && precedesVariedMessages(after)
}

func leavesMessages(cursors []cursor) bool {
	n := 0
	for _, c := range cursors {
		if has(c.line[c.pos:], isWordy) {
			n++
		}
	}
	return nearlyAll(n, len(cursors))
}

// findDelimiter recognises a log that was exported as a table.
func findDelimiter(lines []string) byte {
	for _, delimiter := range []string{";", ","} {
		n := 0
		for _, line := range lines {
			line = shorten(line, stampWindow)
			first, _, _ := strings.Cut(line, delimiter)
			if strings.Count(first, " ") <= 2 && strings.Count(line, delimiter)-strings.Count(line, delimiter+" ") >= 2 {
				n++
			}
		}
		if n > 0 && nearlyAll(n, len(lines)) {
			return delimiter[0]
		}
	}
	return 0
}
