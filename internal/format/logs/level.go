package logs

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// Level is how severe an entry says it is. Greater is worse.
type Level uint8

// The levels that every logger's own names are mapped to.
const (
	LevelNone Level = iota
	LevelTrace
	LevelDebug
	LevelInfo
	LevelWarn
	LevelError
	LevelFatal
)

// String returns TRACE, DEBUG, INFO, WARN, ERROR or FATAL, and "" for LevelNone.
func (l Level) String() string {
	return [...]string{"", "TRACE", "DEBUG", "INFO", "WARN", "ERROR", "FATAL"}[min(l, LevelFatal)]
}

// bands is how many values band has.
const bands = 3

// band is the part of a level that keeps patterns apart, so that three errors
// never hide among a thousand notices with the same wording.
func (l Level) band() Level {
	return min(max(l, LevelInfo), LevelError)
}

var levelNames = byWord(map[Level]string{
	LevelTrace: "trace trc trce verbose vrb finer finest v",
	LevelDebug: "debug dbg dbug fine d",
	LevelInfo:  "info inf information informational notice note log i",
	LevelWarn:  "warn warning wrn w",
	LevelError: "error err erro eror severe fail e",
	LevelFatal: "fatal ftl fata critical crit panic alert emerg emergency f",
})

// parseLevel reads a level's name in any case, and in the full-width letters and brackets of East Asian logs.
func parseLevel(name string) Level {
	if at(name, 0) >= utf8.RuneSelf && len(name) <= utf8.UTFMax*wordBuffer {
		name = width.Fold.String(strings.TrimFunc(name, unicode.IsPunct))
	}
	var buf [wordBuffer]byte
	return levelNames[string(lower(&buf, name))]
}

// fieldLevel reads a header field such as "WARN", "[error]", "app.ERROR:",
// "[core:warn]", "E/Tag" or the "E0102" that joins a level to a date.
func fieldLevel(field string) Level {
	name := trimPunctuation(field)
	switch {
	case len(name) == 1 && !isUpper(name[0]):
		return LevelNone
	case len(name) == 5 && isUpper(name[0]) && allDigits(name[1:]),
		len(name) > 2 && isUpper(name[0]) && name[1] == '/' && name[2] != 'O':
		return parseLevel(name[:1])
	}
	if level := parseLevel(name); level != LevelNone {
		return level
	}
	if i := strings.LastIndexAny(name, ".:="); i > 0 && len(name)-i > 4 {
		return parseLevel(name[i+1:])
	}
	if i := strings.IndexByte(name, ':'); i > 3 && isUpper(name[1]) { // "ERROR:root:message"
		return parseLevel(name[:i])
	}
	return LevelNone
}

// messageLevel finds a level in a message whose header has none.
func messageLevel(message string) Level {
	first, rest, _ := strings.Cut(message, " ")
	if level := markedLevel(first); level != LevelNone {
		return level
	}
	// A program may give its name first: "nginx: [emerg]", "psql: error:".
	if second, _, more := strings.Cut(rest, " "); more && strings.HasSuffix(first, ":") && markedLevel(second) >= LevelWarn {
		return markedLevel(second)
	}
	switch first {
	case "E:":
		return LevelError
	case "W:":
		return LevelWarn
	}
	if strings.HasPrefix(first, `"`) {
		return statusLevel(rest)
	}
	return LevelNone
}

// markedLevel reads a level that capitals, brackets or a colon tell from a plain word.
func markedLevel(word string) Level {
	if len(word) > 2 && (!isLetter(word[0]) || isUpper(word[1]) || strings.HasSuffix(word, ":")) {
		return fieldLevel(word)
	}
	return LevelNone
}

// statusLevel reads the status that follows a quoted HTTP request line.
func statusLevel(request string) Level {
	_, version, _ := strings.Cut(request, " HTTP/")
	_, status, _ := strings.Cut(version, `" `)
	switch {
	case len(status) < 3 || !allDigits(status[:3]):
		return LevelNone
	case status[0] == '5':
		return LevelError
	case status[0] == '4':
		return LevelWarn
	default:
		return LevelNone
	}
}
