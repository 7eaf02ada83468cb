// Package llm asks a language model for a value of a known shape. The wire
// formats are in the subpackages anthropic and openai, so that only the wiring
// compiles against the vendors' SDKs.
package llm

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/lockstep/lockstep/internal/platform/redact"
)

// Role says who spoke a message.
type Role string

// The speakers of a conversation.
const (
	User      Role = "user"
	Assistant Role = "assistant"
)

// Message is one turn of a conversation.
type Message struct {
	Role Role
	Text string
}

// Request is what a caller wants a model to read.
type Request struct {
	// Cheap picks the cheap model instead of the main one.
	Cheap bool
	// System holds the instructions. It must contain no text from users.
	System   string
	Messages []Message
	// MaxTokens bounds the reply, the model's own reasoning included.
	MaxTokens int
}

// Call is a request as a provider sends it.
type Call struct {
	Model      string
	System     string
	Messages   []Message
	MaxTokens  int
	SchemaName string
	// Schema is the top level of a JSON Schema. Its values stay encoded so that
	// the order of properties, in which a model writes them, is kept.
	Schema map[string]json.RawMessage
}

// Provider speaks one vendor's wire format.
type Provider interface {
	// Complete sends exactly one HTTP request and returns the reply's text.
	// Its errors are of type [*Error].
	Complete(ctx context.Context, call Call) (string, error)
}

// Client is a provider with the models to use on it.
type Client struct {
	Provider Provider
	Model    string
	// CheapModel serves requests marked cheap. When empty, Model does.
	CheapModel string
	// Timeout bounds each call. Zero leaves that to the context.
	Timeout time.Duration
}

// Generate makes one call and returns the reply, checked against the format.
// Secrets are removed from the messages. It never retries, because only the
// caller knows what a second call may cost. A failure is an [*Error], or the
// context's own error when the context was cancelled.
func Generate[T any](ctx context.Context, c *Client, format *Format[T], req Request) (T, error) {
	call := Call{
		Model:      c.Model,
		System:     req.System,
		MaxTokens:  req.MaxTokens,
		SchemaName: format.name,
		Schema:     format.wire,
	}
	if req.Cheap && c.CheapModel != "" {
		call.Model = c.CheapModel
	}
	for _, m := range req.Messages {
		call.Messages = append(call.Messages, Message{Role: m.Role, Text: redact.Secrets(m.Text)})
	}
	text, err := c.complete(ctx, call)
	if err != nil {
		var zero T
		return zero, err
	}
	return format.decode(text)
}

func (c *Client) complete(ctx context.Context, call Call) (string, error) {
	if c.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, c.Timeout)
		defer cancel()
	}
	text, err := c.Provider.Complete(ctx, call)
	switch {
	case err == nil:
		return text, nil
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		return "", &Error{Kind: TimedOut}
	case ctx.Err() != nil:
		return "", fmt.Errorf("call model: %w", ctx.Err())
	default:
		return "", err
	}
}
