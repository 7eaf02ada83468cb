package apptest

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
)

// Socket is a WebSocket connection to the server.
type Socket struct {
	Conn *websocket.Conn

	t        testing.TB
	messages chan Value
	err      error // Set before messages is closed.
}

// Dial opens a socket with a subprotocol, and sends nothing.
func (c *Client) Dial(protocol string) *Socket {
	c.t.Helper()
	dialer := websocket.Dialer{Subprotocols: []string{protocol}}
	conn, answer, err := dialer.Dial(strings.Replace(c.server.URL, "http", "ws", 1)+"/graphql", nil)
	require.NoError(c.t, err)
	require.NoError(c.t, answer.Body.Close())
	s := &Socket{Conn: conn, t: c.t, messages: make(chan Value, 10_000)}
	c.t.Cleanup(s.Close)
	go func() {
		defer close(s.messages)
		for {
			var text []byte
			if _, text, s.err = conn.ReadMessage(); s.err != nil {
				return
			}
			s.messages <- gjson.ParseBytes(text)
		}
	}()
	return s
}

// Subscribe starts a subscription on a socket of its own.
func (c *Client) Subscribe(query string, vars ...Vars) *Socket {
	c.t.Helper()
	s := c.Dial("graphql-transport-ws")
	s.Send(Vars{"type": "connection_init", "payload": Vars{"authorization": "Bearer " + c.Token}})
	require.Equal(c.t, "connection_ack", s.Message().Get("type").String())
	s.Send(Vars{"type": "subscribe", "id": "1", "payload": json.RawMessage(c.request(query, vars))})
	return s
}

// Watch is Subscribe, and then waits for stream.live. The query must select 'type'.
func (c *Client) Watch(query string, vars ...Vars) *Socket {
	c.t.Helper()
	s := c.Subscribe(query, vars...)
	s.Expect("stream.live")
	return s
}

// Send writes one message.
func (s *Socket) Send(message any) {
	s.t.Helper()
	require.NoError(s.t, s.Conn.WriteJSON(message))
}

// Message returns the next message of the protocol.
func (s *Socket) Message() Value {
	s.t.Helper()
	message, open := s.receive()
	if !open {
		require.FailNow(s.t, "the socket closed", "%v", s.err)
	}
	return message
}

// Next returns the next event. To show that an event is not sent, cause a later one and expect that.
func (s *Socket) Next() Value {
	s.t.Helper()
	message := s.Message()
	require.Equal(s.t, "next", message.Get("type").String(), message.Raw)
	require.False(s.t, message.Get("payload.errors").Exists(), message.Raw)
	return message.Get("payload.data.@values.0")
}

// Expect returns the next event, which must have the type.
func (s *Socket) Expect(eventType string) Value {
	s.t.Helper()
	event := s.Next()
	require.Equal(s.t, eventType, event.Get("type").String(), event.Raw)
	return event
}

// Until skips events up to the first of the type, and returns that.
func (s *Socket) Until(eventType string) Value {
	s.t.Helper()
	for {
		if event := s.Next(); event.Get("type").String() == eventType {
			return event
		}
	}
}

// RequireError requires that the subscription is refused with the code.
func (s *Socket) RequireError(code string) {
	s.t.Helper()
	message := s.Message()
	require.Equal(s.t, code, message.Get("payload.0.extensions.code").String(), message.Raw)
}

// RequireClosed requires that the server closes the socket with the code, before any other message.
func (s *Socket) RequireClosed(code int) {
	s.t.Helper()
	message, open := s.receive()
	require.False(s.t, open, "got %s", message.Raw)
	closed, ok := errors.AsType[*websocket.CloseError](s.err)
	require.True(s.t, ok, "%v", s.err)
	require.Equal(s.t, code, closed.Code)
}

// Close hangs up.
func (s *Socket) Close() { _ = s.Conn.Close() }

func (s *Socket) receive() (message Value, open bool) {
	s.t.Helper()
	select {
	case message, open = <-s.messages:
	case <-time.After(Patience):
		require.FailNow(s.t, "no message came")
	}
	return message, open
}
