package llmtest

import (
	"encoding/json"
	"io"
	"net/http"
	"strconv"
)

type ending int

const (
	finished ending = iota
	refused
	cutOff
)

// Reply is what the server does with one call.
type Reply struct {
	text       string
	ending     ending
	status     int
	retryAfter int
	raw        bool
	gate       <-chan struct{}
}

// JSON replies with value as the model's output.
func JSON(value any) Reply {
	data, err := json.Marshal(value)
	if err != nil {
		panic(err)
	}
	return Text(string(data))
}

// Text replies with text as the model's output, whatever the schema.
func Text(text string) Reply { return Reply{status: http.StatusOK, text: text} }

// Refusal is a model that declines.
func Refusal() Reply { return Reply{status: http.StatusOK, ending: refused} }

// Truncated is a reply that stops at the token limit.
func Truncated() Reply { return Reply{status: http.StatusOK, ending: cutOff, text: `{"kind": "ANS`} }

// Status is the provider's error body under an HTTP status.
func Status(status int) Reply { return Reply{status: status} }

// RateLimited is a 429 that asks for a pause of some seconds.
func RateLimited(seconds int) Reply {
	return Reply{status: http.StatusTooManyRequests, retryAfter: seconds}
}

// Raw is a body in no provider's format, as a proxy in between would send.
func Raw(status int, body string) Reply { return Reply{status: status, text: body, raw: true} }

// After holds the reply back until gate is closed or the caller hangs up.
func (r Reply) After(gate <-chan struct{}) Reply {
	r.gate = gate
	return r
}

// Silence never answers.
func Silence() Reply { return Reply{}.After(make(chan struct{})) }

func send(w http.ResponseWriter, format wire, call Call, reply Reply) {
	if reply.retryAfter > 0 {
		w.Header().Set("Retry-After", strconv.Itoa(reply.retryAfter))
	}
	contentType := "application/json"
	if reply.raw && !json.Valid([]byte(reply.text)) {
		contentType = "text/html"
	}
	w.Header().Set("Content-Type", contentType)
	w.WriteHeader(reply.status)
	// A write fails only when the caller has hung up, which some tests intend.
	switch {
	case reply.raw:
		_, _ = io.WriteString(w, reply.text)
	case reply.status == http.StatusOK:
		_ = json.NewEncoder(w).Encode(format.success(call, reply))
	default:
		_ = json.NewEncoder(w).Encode(format.failure(reply.status))
	}
}
