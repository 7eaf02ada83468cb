// Package input checks and compares the text that callers send.
package input

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/lockstep/lockstep/internal/platform/fault"
)

// Fold returns the key under which two texts match whatever their letter case,
// Unicode form or outer spaces. Store it beside the text, and compare keys.
func Fold(text string) string {
	return norm.NFC.String(cases.Fold().String(norm.NFD.String(strings.TrimSpace(text))))
}

// Text checks free text of up to limit characters, which may be empty.
func Text(field, text string, limit int) error {
	if !utf8.ValidString(text) || strings.ContainsRune(text, 0) {
		return fault.Invalid(field, "%s contains a NUL character or invalid UTF-8. Remove it.", label(field))
	}
	if length := utf8.RuneCountInString(text); length > limit {
		return fault.Invalid(field, "%s has %d characters. Shorten it to %d.", label(field), length, limit)
	}
	return nil
}

// OptionalText is Text for a value that may be absent.
func OptionalText(field string, text *string, limit int) error {
	if text == nil {
		return nil
	}
	return Text(field, *text, limit)
}

// Required checks free text that must not be blank.
func Required(field, text string, limit int) error {
	if strings.TrimSpace(text) == "" {
		return fault.Invalid(field, "%s is blank. Give it a value.", label(field))
	}
	return Text(field, text, limit)
}

// Name checks a required text of one line, such as a title, tag or part number.
func Name(field, text string, limit int) error {
	if err := Required(field, text, limit); err != nil {
		return err
	}
	if strings.ContainsFunc(strings.TrimSpace(text), unicode.IsControl) {
		return fault.Invalid(field, "%s contains a line break or control character. Remove it.", label(field))
	}
	return nil
}

// OptionalName is Name for a value that may be absent.
func OptionalName(field string, text *string, limit int) error {
	if text == nil {
		return nil
	}
	return Name(field, *text, limit)
}

// UnlessBlank returns nil for a text that is only spaces.
func UnlessBlank(text *string) *string {
	if text == nil || strings.TrimSpace(*text) == "" {
		return nil
	}
	return text
}

func label(field string) string {
	return "'" + strings.TrimPrefix(field, "input.") + "'"
}
