package db

import (
	"bytes"
	"encoding/json"
	"strings"
	"time"
	"unicode/utf8"

	"entgo.io/ent/dialect"
	"github.com/lib/pq"

	"github.com/lockstep/lockstep/internal/platform/fault"
)

var errUnstorableText = fault.Invalid("", "The text contains a NUL character or invalid UTF-8. Remove it.")

// normalize makes a statement's arguments mean the same to both databases, and
// refuses on both the text that PostgreSQL cannot hold.
func normalize(dialectName string, args []any) error {
	for i, arg := range args {
		var err error
		switch value := arg.(type) {
		case time.Time:
			// SQLite compares times as text.
			args[i] = value.UTC().Truncate(time.Microsecond)
		case string:
			err = checkText(value)
		case json.RawMessage:
			if bytes.Contains(value, []byte(`\u0000`)) &&
				bytes.Contains(bytes.ReplaceAll(value, []byte(`\\`), nil), []byte(`\u0000`)) {
				err = errUnstorableText
			}
		case List:
			args[i], err = value.encode(dialectName)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func checkText(text string) error {
	if strings.ContainsRune(text, 0) || !utf8.ValidString(text) {
		return errUnstorableText
	}
	return nil
}

// List is one argument that holds any number of strings; see In.
type List []string

func (l List) encode(dialectName string) (any, error) {
	for _, text := range l {
		if err := checkText(text); err != nil {
			return nil, err
		}
	}
	values := append([]string{}, l...)
	if dialectName == dialect.Postgres {
		return pq.StringArray(values), nil
	}
	encoded, err := json.Marshal(values)
	return string(encoded), err
}
