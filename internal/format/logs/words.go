package logs

import "strings"

var (
	failureWords = newWordSet(`abort aborted aborting abnormal abnormally broken can't cannot corrupt corrupted
		corruption couldn't crash crashed deadlock denied error errors exceeded exception exhausted fail failed
		failing fails failure failures fatal forbidden illegal invalid killed misconf oom overflow panic refused
		rejected segfault segmentation timed timeout traceback unable unauthorized unavailable unexpected
		unexpectedly unhandled unhealthy unreachable violates violation
		fehler fehlgeschlagen erreur échec errore erro fallo`)
	failurePhrases = []string{
		"could not", "can not", "not found", "not permitted", "not exist", "no such", "no space",
		"out of memory", "too many", "too large", "reset by", "connection lost", "lost connection", "by signal",
	}
	denials = newWordSet("0 no zero without")

	// valueCues are nouns that a name tends to follow.
	valueCues = newWordSet(`user username account host hostname client customer tenant database table queue
		topic bucket named`)

	// stateWords change what a message means, so a few of them in one place are not a value.
	stateWords = newWordSet(`up down on off in out to from for with not no is was has full empty ready busy idle
		open close start stop begin end done ok success complete lost found sent read write get set add remove
		create update delete login logout enable disable active inactive online offline before after`)

	units = newWordSet(`b kb mb gb tb kib mib gib tib byte bytes ns us ms s sec secs second seconds millis
		milliseconds min mins minute minutes hour hours day days am pm utc gmt`)
)

// tellsOfFailure reads text for words of failure, leaving out "0 errors",
// "error=nil", "timeout=30" and "error.log".
func tellsOfFailure(text string) bool {
	inWord := func(c byte) bool { return isAlnum(c) || c == '\'' }
	previous := ""
	for i := 0; i < len(text); i++ {
		end := skip(text, i, inWord)
		if end == i {
			continue
		}
		word := strings.Trim(text[i:end], "'")
		inPath := oneOf(at(text, i-1), `/\`) || at(text, end) == '.' && isLower(at(text, end+1))
		if (failureWords.has(word) || isExceptionName(word)) && !inPath && !denials.has(previous) && !isHarmlessSetting(word, text[end:]) {
			return true
		}
		previous, i = word, end
	}
	if !strings.Contains(text, " ") {
		return false
	}
	text = strings.ToLower(text)
	for _, phrase := range failurePhrases {
		if strings.Contains(text, phrase) {
			return true
		}
	}
	return false
}

func isHarmlessSetting(word, rest string) bool {
	value := strings.TrimLeft(rest, "=: ")
	if strings.EqualFold(word, "timeout") {
		return at(rest, 0) == '=' || isDigit(at(value, 0))
	}
	if !oneOf(at(rest, 0), "=:") {
		return false
	}
	value, _, _ = strings.Cut(value, " ")
	switch trimPunctuation(value) {
	case "0", "nil", "null", "none", "false":
		return true
	}
	return false
}

// isExceptionName matches names such as java.io.IOException and KeyError.
func isExceptionName(word string) bool {
	for _, suffix := range []string{"Exception", "Error", "Throwable"} {
		if strings.HasSuffix(word, suffix) && (len(word) > len(suffix) || suffix == "Exception") {
			return isUpper(word[strings.LastIndexByte(word, '.')+1])
		}
	}
	return false
}

// namesState matches words such as "started", "closing" and "READY", which tell
// one event from another more often than they are a value.
func namesState(word string) bool {
	return stateWords.has(word) || strings.HasSuffix(word, "ed") || strings.HasSuffix(word, "ing") || has(word, isUpper) && !has(word, isLower)
}
