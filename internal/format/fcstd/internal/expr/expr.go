// Package expr finds the objects that a FreeCAD expression, such as
// "Pad.Length * 2 + <<Side wall>>.Height", refers to.
package expr

import (
	"iter"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Reference is a place where an expression may name an object of its own
// document. Whether it does depends on there being such an object.
type Reference struct {
	// Text is an object's name or label; with ByLabel, a label only.
	Text    string
	ByLabel bool
	// Bare is set when no property follows, as in "Length * 2". That is most
	// often a property of the expression's owner, and otherwise an object.
	Bare bool
	// Member is the property, cell or alias that follows the dot.
	Member string
	// Start and End locate the reference, with its << and >> if it has them.
	Start, End int
}

// References yields the references of an expression from left to right.
func References(expression string) iter.Seq[Reference] {
	return func(yield func(Reference) bool) {
		for at := 0; at < len(expression); {
			ref, ok := scan(expression, at)
			at = ref.End
			if !ok {
				continue
			}
			before := strings.TrimRight(expression[:ref.Start], " ")
			after := strings.TrimLeft(expression[ref.End:], " ")
			member := strings.HasSuffix(before, ".")
			otherDocument := strings.HasSuffix(before, "#") || strings.HasPrefix(after, "#")
			if member || otherDocument || strings.HasPrefix(after, "(") {
				continue
			}
			ref.Bare = !strings.HasPrefix(after, ".")
			if len(after) > 1 && !ref.Bare {
				next, _ := scan(after, 1)
				ref.Member = next.Text
			}
			if !yield(ref) {
				return
			}
		}
	}
}

// scan reads one token, and reports whether it is an identifier or a label.
func scan(s string, at int) (Reference, bool) {
	if strings.HasPrefix(s[at:], "<<") {
		var label strings.Builder
		for i := at + 2; i < len(s); i++ {
			if strings.HasPrefix(s[i:], ">>") {
				return Reference{Text: label.String(), ByLabel: true, Start: at, End: i + 2}, true
			}
			if s[i] == '\\' && i+1 < len(s) {
				i++
			}
			label.WriteByte(s[i])
		}
		return Reference{End: len(s)}, false
	}
	first, width := utf8.DecodeRuneInString(s[at:])
	if !inWord(first) {
		return Reference{End: at + width}, false
	}
	end := len(s)
	if n := strings.IndexFunc(s[at:], func(r rune) bool { return !inWord(r) }); n >= 0 {
		end = at + n
	}
	return Reference{Text: s[at:end], Start: at, End: end}, !unicode.IsDigit(first)
}

// Quote writes a label as an expression refers to it.
func Quote(label string) string { return "<<" + escaper.Replace(label) + ">>" }

var escaper = strings.NewReplacer(`\`, `\\`, `>`, `\>`, `'`, `\'`, `"`, `\"`)

// Words splits any text into the runs of characters that could be a name.
func Words(text string) iter.Seq[string] {
	return strings.FieldsFuncSeq(text, func(r rune) bool { return !inWord(r) })
}

func inWord(r rune) bool {
	return r == '_' || r == '@' || unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r)
}
