package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"golang.org/x/term"
)

// output prints results to standard output, as text or as JSON, and everything
// else to standard error.
type output struct {
	std  *console
	json bool
}

// result prints value as a line of JSON, or else the formatted line.
func (o output) result(value any, format string, args ...any) {
	if o.json {
		o.encode(value)
	} else {
		o.say(format, args...)
	}
}

// say prints a line that only people need.
func (o output) say(format string, args ...any) {
	if !o.json {
		fmt.Fprintln(o.std.out, printable(fmt.Sprintf(format, args...)))
	}
}

// note prints a line that is no part of the result, such as what to do next.
func (o output) note(format string, args ...any) {
	fmt.Fprintln(o.std.err, printable(fmt.Sprintf(format, args...)))
}

func (o output) encode(value any) {
	encoder := json.NewEncoder(o.std.out)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(value)
}

// table prints each value as a line of JSON, or else as a row under the headings.
func table[T any](o output, values []T, whenEmpty string, headings []string, row func(T) []string) {
	if o.json {
		for _, value := range values {
			o.encode(value)
		}
		return
	}
	if len(values) == 0 {
		o.say("%s", whenEmpty)
		return
	}
	var text strings.Builder
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintln(columns, strings.Join(headings, "\t"))
	for _, value := range values {
		cells := row(value)
		for i, cell := range cells {
			cells[i] = printable(cell)
		}
		fmt.Fprintln(columns, strings.Join(cells, "\t"))
	}
	_ = columns.Flush()
	for line := range strings.Lines(text.String()) {
		o.say("%s", strings.TrimRight(line, " \n"))
	}
}

// printable keeps a colleague's text from starting a line of its own or steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			return ' '
		}
		return r
	}, text)
}

var plainWord = regexp.MustCompile(`^[\pL\pN_./+=:@,][\pL\pN_./+=:@,-]*$`)

// quote makes an argument of a suggested command safe to paste into a shell.
func quote(argument string) string {
	switch {
	case plainWord.MatchString(argument):
		return argument
	case runtime.GOOS == "windows": // PowerShell
		return "'" + strings.ReplaceAll(argument, "'", "''") + "'"
	}
	return "'" + strings.ReplaceAll(argument, "'", `'\''`) + "'"
}

// words turns an enum value into text: BODY_CLOSE into "body close".
func words(value string) string { return strings.ToLower(strings.ReplaceAll(value, "_", " ")) }

// enum turns a flag's value into the API's: body-close into BODY_CLOSE.
func enum(value string) string { return strings.ToUpper(strings.ReplaceAll(value, "-", "_")) }

func when(t time.Time) string { return t.Local().Format("2006-01-02 15:04") }

// terminal returns the descriptor of a stream that is a terminal.
func terminal(stream any) (fd int, ok bool) {
	file, ok := stream.(*os.File)
	if !ok {
		return 0, false
	}
	return int(file.Fd()), term.IsTerminal(int(file.Fd()))
}

// progress implements client.Progress.
func (o output) progress(name string, offset, size int64) io.WriteCloser {
	_, redraw := terminal(o.std.err)
	return newMeter(o.std.err, redraw, printable(name), offset, size, time.Now)
}
