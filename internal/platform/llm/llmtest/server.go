// Package llmtest is a local model server for tests. It speaks Anthropic's
// Messages API and OpenAI's Chat Completions API, rejects the requests that
// they reject, and records every call.
package llmtest

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/platform/llm"
)

// APIKey is the only key that the server accepts.
const APIKey = "llmtest-key"

// Call is a request that the server received.
type Call struct {
	Model     string
	System    string
	Messages  []llm.Message
	MaxTokens int
	// Schema is the JSON Schema that the reply was to follow.
	Schema json.RawMessage
}

// Prompt is the text of all messages, without the system prompt.
func (c Call) Prompt() string {
	var b strings.Builder
	for _, m := range c.Messages {
		b.WriteString(m.Text + "\n")
	}
	return b.String()
}

// Server is a model provider on a loopback port.
type Server struct {
	// URL is the base URL for either provider.
	URL string

	tb      testing.TB
	closing chan struct{}

	mu       sync.Mutex
	calls    []Call
	script   []Reply
	fallback func(Call) Reply
}

// New starts a server that ends with the test. A call for which the test has
// prepared no reply fails the test.
func New(tb testing.TB) *Server {
	tb.Helper()
	s := &Server{tb: tb, closing: make(chan struct{})}
	mux := http.NewServeMux()
	mux.Handle("POST /v1/messages", s.handler(anthropicWire{}))
	mux.Handle("POST /v1/chat/completions", s.handler(openaiWire{}))
	server := httptest.NewServer(mux)
	tb.Cleanup(func() {
		close(s.closing)
		server.Close()
	})
	s.URL = server.URL
	return s
}

// Script queues replies, one for each of the next calls.
func (s *Server) Script(replies ...Reply) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.script = append(s.script, replies...)
}

// Handle sets what answers once the script has run out.
func (s *Server) Handle(reply func(Call) Reply) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.fallback = reply
}

// Calls returns the calls so far, oldest first.
func (s *Server) Calls() []Call {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.calls)
}

// AwaitCalls waits until n calls have arrived.
func (s *Server) AwaitCalls(n int) {
	s.tb.Helper()
	require.Eventually(s.tb, func() bool { return len(s.Calls()) >= n }, time.Minute, 5*time.Millisecond, "waiting for model call %d", n)
}

func (s *Server) next(call Call) Reply {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.calls = append(s.calls, call)
	if len(s.script) > 0 {
		reply := s.script[0]
		s.script = s.script[1:]
		return reply
	}
	if s.fallback != nil {
		return s.fallback(call)
	}
	s.tb.Errorf("unexpected model call %d: %.300s", len(s.calls), call.Prompt())
	return Status(http.StatusBadRequest)
}

func (s *Server) handler(format wire) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if !format.authorized(r) {
			send(w, format, Call{}, Status(http.StatusUnauthorized))
			return
		}
		body, err := io.ReadAll(r.Body)
		if err != nil {
			return // The caller hung up.
		}
		call, err := format.read(r.Header, body)
		if err == nil {
			err = validate(call)
		}
		if !assert.NoError(s.tb, err, "the provider would reject this request") {
			send(w, format, call, Status(http.StatusBadRequest))
			return
		}
		reply := s.next(call)
		if reply.gate != nil {
			select {
			case <-reply.gate:
			case <-r.Context().Done():
				return
			case <-s.closing:
				return
			}
		}
		send(w, format, call, reply)
	}
}
