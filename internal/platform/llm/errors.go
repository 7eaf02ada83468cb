package llm

import "time"

// Kind is the cause of a failed call. Its value reads as a sentence for users.
type Kind string

// The causes of a failed call.
const (
	Refused     Kind = "the model refused to answer"
	Truncated   Kind = "the model's reply was cut off at its length limit"
	Malformed   Kind = "the model's reply was malformed"
	RateLimited Kind = "the model provider is rate limiting this server"
	Unavailable Kind = "the model provider is unavailable"
	Rejected    Kind = "the model provider rejected the request"
	TimedOut    Kind = "the call to the model timed out"
)

// Error is a failed call. Its message is safe to show to users.
type Error struct {
	Kind   Kind
	Detail string
	// RetryAfter is how long the provider asked to be left alone, if it did.
	RetryAfter time.Duration
	// Err is the underlying error, for operators: it may name internal hosts.
	Err error
}

func (e *Error) Error() string {
	if e.Detail == "" {
		return string(e.Kind)
	}
	return string(e.Kind) + ": " + e.Detail
}

func (e *Error) Unwrap() error { return e.Err }

// Temporary reports whether another attempt may succeed.
func (e *Error) Temporary() bool { return e.Kind != Refused && e.Kind != Rejected }
