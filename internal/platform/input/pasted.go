package input

import (
	"regexp"
	"strings"
	"unicode"
)

var colourCode = regexp.MustCompile(`\x1b\[[\d;]*[mK]`)

// WithoutColours removes the escape sequences with which programs colour their output.
func WithoutColours(text string) string { return colourCode.ReplaceAllString(text, "") }

// OneLine makes free text, such as a terminal's output, fit for a title that Name accepts.
func OneLine(text string) string {
	between := func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }
	return strings.Join(strings.FieldsFunc(WithoutColours(text), between), " ")
}
