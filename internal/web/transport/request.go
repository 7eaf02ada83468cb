package transport

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"github.com/99designs/gqlgen/graphql"

	"github.com/lockstep/lockstep/internal/platform/fault"
)

// Decoded JSON takes up to 40 times the memory of its text. These limits are listed in docs/limits.md.
const (
	maxJSONDepth      = 32
	maxJSONValues     = 1_000_000
	maxJSONContainers = 250_000
)

var errNotUTF8 = fault.Invalid("", "The request is not in UTF-8. Encode it so; in Windows PowerShell, add '; charset=utf-8' to the content type.")

func decodeRequest(encoded []byte) (*graphql.RawParams, error) {
	var request graphql.RawParams
	// PowerShell writes a byte-order mark.
	encoded = bytes.TrimPrefix(encoded, []byte("\xef\xbb\xbf"))
	if err := decodeJSON(encoded, &request, "The request is not a JSON object with 'query' and 'variables'"); err != nil {
		return nil, err
	}
	return &request, checkRequest(&request)
}

func checkRequest(request *graphql.RawParams) error {
	switch {
	case request.Query == "":
		return fault.Invalid("", "The request has no 'query'.")
	case !utf8.ValidString(request.Query):
		return errNotUTF8
	}
	return nil
}

// decodeJSON returns a fault, which starts with the complaint if the text is not the JSON wanted.
func decodeJSON(encoded []byte, into any, complaint string) error {
	// The decoder would silently put U+FFFD in place of each wrong byte.
	if !utf8.Valid(encoded) {
		return errNotUTF8
	}
	if err := measureJSON(encoded); err != nil {
		return err
	}
	decoder := json.NewDecoder(bytes.NewReader(encoded))
	decoder.UseNumber()
	err := decoder.Decode(into)
	switch wrongType, isWrongType := errors.AsType[*json.UnmarshalTypeError](err); {
	case isWrongType && wrongType.Field == "":
		err = fmt.Errorf("it is a JSON %s", wrongType.Value)
	case isWrongType:
		err = fmt.Errorf("unexpected %s at '%s'", wrongType.Value, wrongType.Field)
	case errors.Is(err, io.EOF):
		err = errors.New("it is empty")
	case err == nil && len(bytes.TrimSpace(encoded[decoder.InputOffset():])) > 0:
		err = errors.New("more text follows the object")
	case err == nil:
		return nil
	}
	return fault.Invalid("", "%s: %v.", complaint, err)
}

// measureJSON counts without allocating, and leaves the syntax to the decoder.
func measureJSON(encoded []byte) error {
	var depth, commas, containers int
	inString := false
	for i := 0; i < len(encoded); i++ {
		switch c := encoded[i]; {
		case c == '"':
			inString = !inString
		case c == '\\':
			i++
		case inString:
		case c == ',':
			commas++
		case c == '}', c == ']':
			depth--
		case c == '{', c == '[':
			containers++
			if depth++; depth > maxJSONDepth {
				return fault.Invalid("", "The request's JSON is nested more than %d deep, and no input is.", maxJSONDepth)
			}
		}
	}
	if containers > maxJSONContainers || commas+containers > maxJSONValues {
		return fault.New(fault.CodeLimitExceeded, "The request's JSON has more than %d values, or more than %d objects and lists. Send it in batches.",
			maxJSONValues, maxJSONContainers)
	}
	return nil
}
