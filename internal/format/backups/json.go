package backups

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
)

var errUnknownJSON = errors.New("the JSON is not the output of `restic snapshots --json`, " +
	"or of borg or borgmatic `list --json` or `info --json`")

// A title such as "[Backups] March" above a table is not JSON.
var jsonStart = regexp.MustCompile(`^\s*(\{|\[\s*([\[\]{"\d]|$)|null\s*$)`)

func looksLikeJSON(content string) bool {
	return jsonStart.MatchString(content)
}

// documentLine starts a line that can only be the beginning of a tool's JSON.
var documentLine = regexp.MustCompile(`(?m)^(?:\[\s*)?\{\s*"`)

// cutNotice splits off what a tool, or ssh, printed before the JSON. The rest keeps its line numbers.
func cutNotice(content string) (notice, rest string, found bool) {
	at := documentLine.FindStringIndex(content)
	if at == nil {
		return "", "", false
	}
	notice = content[:at[0]]
	return strings.TrimSpace(notice), strings.Repeat("\n", strings.Count(notice, "\n")) + content[at[0]:], true
}

// jsonEntry is a restic snapshot, a restic group of them, or a borg repository.
type jsonEntry struct {
	resticSnapshot
	borgListing
	Snapshots json.RawMessage `json:"snapshots"`
}

// readJSON reads any number of documents, so that the output of several
// commands can be sent as one stream.
func (f *File) readJSON(content string, opts Options) error {
	decoder := json.NewDecoder(strings.NewReader(content))
	for {
		var document json.RawMessage
		err := decoder.Decode(&document)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return describeSyntaxError(content, err)
		}
		err = eachElement(document, func(entry jsonEntry) error { return f.addEntry(entry, opts) })
		if err != nil {
			return err
		}
	}
}

func (f *File) addEntry(entry jsonEntry, opts Options) error {
	addSnapshot := func(snapshot resticSnapshot) error { return f.addSnapshot(snapshot, opts) }
	switch {
	case entry.Repository != nil || entry.Archives != nil:
		return f.addRepository(entry.borgListing, opts)
	case entry.Snapshots != nil:
		return eachElement(entry.Snapshots, addSnapshot)
	case entry.Paths != nil || entry.Tree != "":
		return addSnapshot(entry.resticSnapshot)
	default:
		return errUnknownJSON
	}
}

// eachElement decodes an array one element at a time, which keeps a file of
// millions of tiny elements from filling memory. A lone object counts as an
// array of one, as PowerShell writes it, and null as an empty one.
func eachElement[T any](raw json.RawMessage, visit func(T) error) error {
	if len(raw) == 0 || string(raw) == "null" {
		return nil
	}
	decoder := json.NewDecoder(bytes.NewReader(raw))
	if raw[0] == '[' {
		if _, err := decoder.Token(); err != nil {
			return errUnknownJSON
		}
	}
	for decoder.More() {
		var element T
		if err := decoder.Decode(&element); err != nil {
			return describeTypeError(err)
		}
		if err := visit(element); err != nil {
			return err
		}
	}
	return nil
}

func describeSyntaxError(content string, err error) error {
	var syntax *json.SyntaxError
	if !errors.As(err, &syntax) {
		return errors.New("the JSON stops before its end; check that the command that wrote it succeeded")
	}
	line := 1 + strings.Count(content[:min(int(syntax.Offset), len(content))], "\n")
	return fmt.Errorf("line %d: the JSON is not valid: %w", line, err)
}

func describeTypeError(err error) error {
	var mismatch *json.UnmarshalTypeError
	if !errors.As(err, &mismatch) || mismatch.Field == "" {
		return errUnknownJSON
	}
	field := mismatch.Field[strings.LastIndex(mismatch.Field, ".")+1:]
	return fmt.Errorf("%w: the field %q holds an unexpected %.40s", errUnknownJSON, field, mismatch.Value)
}
