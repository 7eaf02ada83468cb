package apptest

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
)

// Value is a piece of JSON. Get takes a path such as "nodes.0.id" or "nodes.#.id".
type Value = gjson.Result

// Strings returns the elements of a JSON array as text.
func Strings(list Value) []string {
	texts := []string{}
	for _, element := range list.Array() {
		texts = append(texts, element.String())
	}
	return texts
}

// Response is an answer over HTTP.
type Response struct {
	Status int
	Header http.Header
	Body   []byte

	t testing.TB
}

// Get returns a value by its path from the top, such as "data.viewer.name".
func (r *Response) Get(path string) Value { return gjson.GetBytes(r.Body, path) }

// Field returns the first field of the data.
func (r *Response) Field() Value { return r.Get("data.@values.0") }

// Must returns the first field of an answer that has no errors and no userErrors.
func (r *Response) Must() Value {
	r.t.Helper()
	require.Empty(r.t, r.ErrorCode()+r.UserErrorCode(), "%s", r.Body)
	require.False(r.t, r.Get("errors").Exists() || r.Field().Get("userErrors.0").Exists(), "%s", r.Body)
	r.RequireStatus(http.StatusOK)
	return r.Field()
}

// ErrorCode returns the code of the first top-level error, or "".
func (r *Response) ErrorCode() string { return r.Get("errors.0.extensions.code").String() }

// UserErrorCode returns the code of the first userError, or "".
func (r *Response) UserErrorCode() string { return r.Field().Get("userErrors.0.code").String() }

// RequireError requires a top-level error with the code.
func (r *Response) RequireError(code string) {
	r.t.Helper()
	require.Equal(r.t, code, r.ErrorCode(), "%s", r.Body)
}

// RequireUserError requires a userError with the code, and returns the payload.
func (r *Response) RequireUserError(code string) Value {
	r.t.Helper()
	require.False(r.t, r.Get("errors").Exists(), "%s", r.Body)
	require.Equal(r.t, code, r.UserErrorCode(), "%s", r.Body)
	return r.Field()
}

// RequireStatus requires an HTTP status.
func (r *Response) RequireStatus(status int) *Response {
	r.t.Helper()
	require.Equal(r.t, status, r.Status, "%.500s", r.Body)
	return r
}
