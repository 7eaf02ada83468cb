package logs

// layout lists the columns that start the lines of one log.
type layout struct {
	columns   []fieldKind
	delimiter byte
}

func (l layout) start(line string) cursor {
	return cursor{line: line, stamp: findStamp(line), delimiter: l.delimiter, pos: skip(line, 0, isSpace)}
}

// passHeader returns a cursor at the message of line.
func (l layout) passHeader(line string) cursor {
	start := l.start(line)
	// A column of plain words counts only once a later column shows that the header went on.
	c, confirmed, fits := start, start, false
	for _, kind := range l.columns {
		before := confirmed.pos
		unbroken := c.pos == before
		switch {
		case kind&(kindWord|kindSource|kindValue) != 0:
			f := c.fieldAt(c.pos)
			if c.pass(f); unbroken && (kind == kindSource || kind == kindValue && f.kind&(kindValue|kindSeparator) != 0) {
				confirmed = c
			}
		case c.seek(kind) >= 0:
			confirmed = c
		case kind == kindTime && (start.stamp.end == 0 || before <= start.stamp.start):
			return passUnknownHeader(start)
		}
		fits = confirmed.pos > before
	}
	if !fits {
		if unknown := passUnknownHeader(start); unknown.pos > confirmed.pos {
			return unknown
		}
	}
	return confirmed
}

// passUnknownHeader is for a line that another program wrote into the log. With
// no other lines to compare, it passes only what cannot be part of a message.
func passUnknownHeader(c cursor) cursor {
	confirmed, words, timed := c, 0, false
	for range maxColumns {
		f := c.fieldAt(c.pos)
		marked := f.kind&kindLevel != 0 && c.level == LevelNone && messageLevel(c.line[c.pos:]) != LevelNone
		c.pass(f)
		switch {
		case f.kind&kindTime != 0 && words == 0:
			confirmed, timed = c, true
		case timed && (f.kind&kindProcess != 0 || words == 0 && (marked || f.kind&(kindBracketed|kindSeparator) != 0)):
			confirmed, words = c, 0
		case f.kind&(kindValue|kindBracketed|kindSeparator) == 0 && !marked:
			if words++; words > 1 || !timed {
				return confirmed
			}
		}
	}
	return confirmed
}
