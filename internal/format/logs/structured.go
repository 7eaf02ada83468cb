package logs

import (
	"strings"

	"github.com/tidwall/gjson"
)

// role is what a key of a JSON or logfmt line stands for.
type role uint8

const (
	roleOther role = iota
	roleTime
	roleLevel
	roleMessage
	roleError
	roleStack
	roleCount
)

var roles = byWord(map[role]string{
	roleTime:    "time ts t timestamp @timestamp @t date datetime asctime __realtime_timestamp timecreated timegenerated",
	roleLevel:   "level lvl severity s levelname level_name loglevel log.level @l @level severitytext error_severity priority leveldisplayname entrytype",
	roleMessage: "msg message @message @m @mt event text body textpayload short_message",
	roleError:   "error err error.message",
	roleStack:   "stack stacktrace stack_trace exception exc_info traceback @x error.stack_trace",
})

func roleOf(key string) role {
	var buf [wordBuffer]byte
	return roles[string(lower(&buf, key))]
}

// fields holds the values of a structured line by role. The other keys are
// gathered as "key=value" pairs, to stand in for a missing message.
type fields struct {
	values [roleCount]string
	others []byte
}

func (f *fields) set(key, value string) {
	r := roleOf(key)
	// "message" is the message even if "event" or "body" came first, and a level's name is surer than its number.
	if r != roleOther && (f.values[r] == "" || key == "msg" || key == "message" || r == roleLevel && parseLevel(value) != LevelNone && allDigits(f.values[r])) {
		f.values[r] = value
	} else if f.values[roleMessage] == "" && len(f.others) < maxMessageBytes {
		f.others = append(f.others, shorten(key, maxFieldBytes)...)
		f.others = append(append(append(f.others, '='), shorten(value, maxFieldBytes)...), ' ')
	}
}

func readStructured(line string) (fields, bool) {
	if object := strings.TrimSpace(line); strings.HasPrefix(object, "{") && !isSpace(line[0]) && strings.HasPrefix(strings.TrimSpace(object[1:]), `"`) {
		return readJSON(object), true
	}
	return readLogfmt(line)
}

// readJSON takes what it can from an object, even one that is cut short.
func readJSON(object string) (f fields) {
	gjson.Parse(object).ForEach(func(key, value gjson.Result) bool {
		switch {
		case value.Type == gjson.String:
			f.set(key.Str, value.Str)
		case value.IsObject() && (roles[key.Str] != roleOther || key.Str == "log" || key.Str == "fields" || key.Str == "jsonPayload"):
			f.setNested(key.Str, value)
		case value.Type != gjson.Null:
			f.set(key.Str, value.Raw)
		}
		return true
	})
	return f
}

// setNested reads forms such as {"error":{"message":…}} and {"log":{"level":…}}.
func (f *fields) setNested(outer string, object gjson.Result) {
	object.ForEach(func(key, value gjson.Result) bool {
		switch inner := roles[key.Str]; {
		case roles[outer] == roleTime:
			f.set(outer, value.String())
		case inner == roleMessage && roles[outer] >= roleError:
			f.set("error", value.String())
		default:
			f.set(key.Str, value.String())
		}
		return true
	})
}

// readLogfmt reads a line of nothing but key=value pairs, one of which is a message or a level.
func readLogfmt(line string) (f fields, ok bool) {
	inKey := func(c byte) bool { return isAlnum(c) || c == '_' || c == '.' || c == '-' || c == '@' }
	for i := 0; i < len(line); i = skip(line, i, isSpace) {
		equals := skip(line, i, inKey)
		if equals == i || at(line, equals) != '=' {
			return fields{}, false
		}
		key := line[i:equals]
		if at(line, equals+1) != '"' {
			i = skip(line, equals+1, func(c byte) bool { return !isSpace(c) })
			f.set(key, line[equals+1:i])
			continue
		}
		quoted := gjson.Parse(line[equals+1:])
		f.set(key, quoted.Str)
		i = equals + 1 + len(quoted.Raw)
	}
	return f, f.values[roleMessage] != "" || f.values[roleLevel] != ""
}

// unwrap takes a program's line out of the {"log":…} that container runtimes put round it.
func unwrap(line string) (inner, timestamp string) {
	if !strings.HasPrefix(line, `{"log":"`) {
		return line, ""
	}
	return oneLine(gjson.Get(line, "log").Str), gjson.Get(line, "time").Str
}

// oneLine cleans the first line of a decoded value, whose escapes may have hidden anything.
func oneLine(value string) string {
	value, _, _ = strings.Cut(strings.TrimLeft(value, "\r\n"), "\n")
	if has(value, isControl) {
		value = string(stripControls([]byte(value)))
	}
	return strings.ToValidUTF8(value, "\uFFFD")
}

func (p *parser) structuredRecord(f fields) record {
	message, stack := f.values[roleMessage], f.values[roleStack]
	if message == "" {
		message = strings.ReplaceAll(string(f.others), "\n", " ")
	}
	if _, rest, ok := strings.Cut(message, "\n"); ok && stack == "" {
		stack = rest
	}
	r := record{
		time:       p.calendar.time(findStamp(f.values[roleTime])),
		level:      structuredLevel(trimPunctuation(f.values[roleLevel])),
		message:    strings.TrimSpace(oneLine(shorten(message, maxMessageBytes))),
		cause:      oneLine(shorten(f.values[roleError], maxMessageBytes)),
		headed:     true,
		timed:      true,
		structured: true,
	}
	if r.cause == "false" || r.cause == "<nil>" {
		r.cause = ""
	}
	var t trace
	for line := range strings.Lines(stack) {
		t.read(strings.TrimSpace(oneLine(shorten(line, maxMessageBytes))))
	}
	if r.trace = t.frames > 0; r.cause == "" {
		r.cause = t.cause
	}
	return r
}

// structuredLevel reads a name, a syslog priority from 0 to 7, or a number from 10 to 60 as Node.js loggers write.
func structuredLevel(value string) Level {
	switch {
	case !isSmall(value):
		return parseLevel(value)
	case number(value) < 8:
		return [...]Level{LevelFatal, LevelFatal, LevelFatal, LevelError, LevelWarn, LevelInfo, LevelInfo, LevelDebug}[number(value)]
	default:
		return [...]Level{LevelNone, LevelTrace, LevelDebug, LevelInfo, LevelWarn, LevelError, LevelFatal}[min(number(value)/10, 6)]
	}
}
