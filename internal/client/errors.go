package client

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"
)

// The codes that clients act on. CodeUnreachable is the client's own.
const (
	CodeUnauthenticated  = "UNAUTHENTICATED"
	CodeForbidden        = "FORBIDDEN"
	CodeNotFound         = "NOT_FOUND"
	CodeInvalid          = "INVALID"
	CodeAlreadyExists    = "ALREADY_EXISTS"
	CodeStale            = "STALE"
	CodeHardInterference = "HARD_INTERFERENCE"
	CodeLimitExceeded    = "LIMIT_EXCEEDED"
	CodeRateLimited      = "RATE_LIMITED"
	CodeModuleDisabled   = "MODULE_DISABLED"
	CodeInternal         = "INTERNAL"
	CodeUnavailable      = "UNAVAILABLE"
	CodeStorageFull      = "STORAGE_FULL"
	CodeUnreachable      = "UNREACHABLE"
)

// Error is a refusal by the server, or a failure to reach it.
type Error struct {
	Code    string `json:"code"`
	Message string `json:"message"`
}

func (e *Error) Error() string { return e.Message }

// Code returns the code of the *Error in err, or "" if there is none.
func Code(err error) string {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.Code
	}
	return ""
}

// Temporary reports whether the same request may well succeed later.
func Temporary(err error) bool {
	switch Code(err) {
	case CodeUnreachable, CodeRateLimited, CodeInternal, CodeUnavailable, CodeStorageFull:
		return true
	default:
		return false
	}
}

// result is a GraphQL response.
type result struct {
	Data   json.RawMessage
	Errors []struct {
		Message    string
		Extensions struct{ Code string }
	}
}

func (r result) decode(out any) error {
	if len(r.Errors) > 0 {
		return &Error{Code: r.Errors[0].Extensions.Code, Message: r.Errors[0].Message}
	}
	return json.Unmarshal(r.Data, out)
}

func (c *Client) unreachable(ctx context.Context, cause error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return &Error{Code: CodeUnreachable, Message: fmt.Sprintf("can't reach %s: %v", c.server, cause)}
}

var codeByStatus = map[int]string{
	http.StatusBadRequest:            CodeInvalid,
	http.StatusUnauthorized:          CodeUnauthenticated,
	http.StatusForbidden:             CodeForbidden,
	http.StatusNotFound:              CodeNotFound,
	http.StatusRequestEntityTooLarge: CodeLimitExceeded,
	http.StatusUnprocessableEntity:   CodeInvalid,
	http.StatusTooManyRequests:       CodeRateLimited,
	http.StatusInternalServerError:   CodeInternal,
	http.StatusBadGateway:            CodeUnreachable,
	http.StatusServiceUnavailable:    CodeUnreachable,
	http.StatusGatewayTimeout:        CodeUnreachable,
}

// statusError explains a response that isn't the one expected. It may come from
// a proxy, or from something that is no Lockstep server.
func (c *Client) statusError(response *http.Response, body []byte) error {
	var answer result
	if json.Unmarshal(body, &answer) == nil && len(answer.Errors) > 0 {
		return answer.decode(nil)
	}
	message := fmt.Sprintf("%s answered %s, not as a Lockstep server does", c.server, response.Status)
	if strings.HasPrefix(response.Header.Get("Content-Type"), "text/plain") && len(body) < 500 {
		message = fmt.Sprintf("%s answered %s: %s", c.server, response.Status, strings.TrimSpace(string(body)))
	}
	return &Error{Code: codeByStatus[response.StatusCode], Message: message}
}
