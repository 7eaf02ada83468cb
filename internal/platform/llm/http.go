package llm

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/lockstep/lockstep/internal/platform/redact"
)

const (
	maxReplyBytes = 4 << 20
	maxRetryAfter = 15 * time.Minute
)

// NewHTTPClient returns the client that providers send with. It bounds replies,
// and follows no redirect, which would hand the API key to another host.
func NewHTTPClient() *http.Client {
	return &http.Client{
		Transport:     boundedTransport{},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

type boundedTransport struct{}

func (boundedTransport) RoundTrip(req *http.Request) (*http.Response, error) {
	res, err := http.DefaultTransport.RoundTrip(req)
	if err == nil {
		res.Body = http.MaxBytesReader(nil, res.Body, maxReplyBytes)
	}
	return res, err
}

// FromHTTP classifies an SDK's error by the response behind it, which is nil
// when there was none. The SDKs' own error types are not enough: they are lost
// when a proxy answers with HTML.
func FromHTTP(res *http.Response, err error) *Error {
	if res == nil {
		return &Error{Kind: Unavailable, Detail: "the connection failed", Err: err}
	}
	e := &Error{Detail: fmt.Sprintf("HTTP %d", res.StatusCode), Err: err}
	switch status := res.StatusCode; {
	case status < http.StatusMultipleChoices:
		return &Error{Kind: Malformed, Detail: "the response is not in the provider's format", Err: err}
	case status == http.StatusUnauthorized, status == http.StatusForbidden:
		// The provider's own message may echo part of the key.
		e.Kind = Rejected
		e.Detail += ": the server's API key was not accepted"
		return e
	case status == http.StatusTooManyRequests:
		e.Kind = RateLimited
	case status == http.StatusRequestTimeout, status == http.StatusConflict, status >= http.StatusInternalServerError:
		e.Kind = Unavailable
	default:
		e.Kind = Rejected
	}
	e.RetryAfter = retryAfter(res.Header)
	if message := errorMessage(res.Body); message != "" {
		e.Detail += ": " + message
	}
	return e
}

func retryAfter(h http.Header) time.Duration {
	value := h.Get("Retry-After")
	var wait time.Duration
	if seconds, err := strconv.ParseFloat(value, 64); err == nil && seconds > 0 {
		wait = time.Duration(min(seconds, maxRetryAfter.Seconds()) * float64(time.Second))
	} else if at, err := http.ParseTime(value); err == nil {
		wait = time.Until(at)
	}
	return max(0, min(wait, maxRetryAfter))
}

// errorMessage reads the message of an error body in either vendor's format.
func errorMessage(body io.Reader) string {
	var parsed struct {
		Error struct {
			Message string `json:"message"`
		} `json:"error"`
	}
	if json.NewDecoder(body).Decode(&parsed) != nil {
		return ""
	}
	return Detail(parsed.Error.Message)
}

// Detail makes a provider's own words fit to store and show: one short line
// with no secrets.
func Detail(s string) string {
	s = strings.ReplaceAll(redact.Secrets(s), "\x00", "")
	return Clip(strings.Join(strings.Fields(s), " "), 100)
}
