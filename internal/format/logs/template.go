package logs

import "strings"

// covers reports whether text is template with something in place of each Wildcard.
func covers(template, text string) bool {
	literal, template, more := strings.Cut(template, Wildcard)
	text, ok := strings.CutPrefix(text, literal)
	if !ok || !more {
		return ok && text == ""
	}
	for {
		if literal, template, more = strings.Cut(template, Wildcard); !more {
			return strings.HasSuffix(text, literal)
		}
		if _, text, ok = strings.Cut(text, literal); !ok {
			return false
		}
	}
}

// widen returns a template that covers both template and text, keeping what they share.
func widen(template, text string) string {
	if covers(template, text) {
		return template
	}
	a, b := pieces(template), pieces(text)
	if alike(a, b) {
		for i := range a {
			if a[i] != b[i] {
				a[i] = Wildcard
			}
		}
		return strings.Join(a, "")
	}
	head, tail, shorter := 0, 0, min(len(a), len(b))
	for head < shorter && a[head] == b[head] {
		head++
	}
	for head+tail < shorter && a[len(a)-1-tail] == b[len(b)-1-tail] {
		tail++
	}
	before, after := strings.Join(a[:head], ""), strings.Join(a[len(a)-tail:], "")
	// A bracket whose other half goes into the Wildcard goes with it.
	for _, pair := range []string{"()", "[]", "{}"} {
		opened, closed := strings.LastIndexByte(before, pair[0]), strings.IndexByte(after, pair[1])
		if opened < 0 && closed >= 0 && !strings.Contains(after[:closed], pair[:1]) {
			after = after[closed+1:]
		} else if closed < 0 && opened >= 0 && !strings.Contains(before[opened:], pair[1:]) {
			before = before[:opened]
		}
	}
	return before + Wildcard + after
}

// alike reports whether a and b have the same delimiters in the same places.
func alike(a, b []string) bool {
	if len(a) != len(b) {
		return false
	}
	for i := range a {
		if a[i] != b[i] && a[i] != Wildcard && (delimits[a[i][0]] || delimits[b[i][0]]) {
			return false
		}
	}
	return true
}

func pieces(s string) []string {
	var all []string
	for i := 0; i < len(s); {
		end := pieceEnd(s, i)
		if strings.HasPrefix(s[i:], Wildcard) {
			end = i + len(Wildcard)
		} else if end-i > 1 && s[end-1] == '.' { // A full stop is not part of the value.
			end--
		}
		all, i = append(all, s[i:end]), end
	}
	return all
}

// tidy leaves one space between words, and one Wildcard for a run of them.
func tidy(template string) string {
	template = strings.Join(strings.Fields(template), " ")
	for length := 0; length != len(template); {
		length = len(template)
		for _, between := range []string{"", " ", ":"} {
			template = strings.ReplaceAll(template, Wildcard+between+Wildcard, Wildcard)
		}
	}
	return template
}
