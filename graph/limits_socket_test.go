package graph_test

import (
	"context"
	"net"
	"net/http"
	"testing"
	"time"

	"github.com/gorilla/websocket"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
)

func (s *pipedServer) openSocket() *websocket.Conn {
	dialer := websocket.Dialer{
		Subprotocols:   []string{"graphql-transport-ws"},
		NetDialContext: func(context.Context, string, string) (net.Conn, error) { return s.send(0), nil },
	}
	conn, response, err := dialer.DialContext(s.t.Context(), "ws://example.com/graphql", http.Header{"Authorization": {"Bearer " + s.token}})
	require.NoError(s.t, err)
	require.NoError(s.t, response.Body.Close())
	require.Equal(s.t, "connection_ack", s.exchange(conn, "connection_init", 0))
	return conn
}

// exchange sends a message, and returns the type of the answer that is read after a pause.
func (s *pipedServer) exchange(conn *websocket.Conn, messageType string, pause time.Duration) string {
	require.NoError(s.t, conn.WriteJSON(vars{"type": messageType}))
	time.Sleep(pause)
	_, text, _ := conn.ReadMessage() // A closed socket gives no type.
	return gjson.GetBytes(text, "type").String()
}

func TestASocketHasTenSecondsToTakeAMessage(t *testing.T) {
	onFakeTime(t, func(t *testing.T, s *pipedServer) {
		require.Equal(t, "pong", s.exchange(s.openSocket(), "ping", 9*time.Second))
	})
	onFakeTime(t, func(t *testing.T, s *pipedServer) {
		require.Empty(t, s.exchange(s.openSocket(), "ping", 11*time.Second))
	})
}

func TestAPingFrameIsEchoedAndLeavesNoDeadline(t *testing.T) {
	onFakeTime(t, func(t *testing.T, s *pipedServer) {
		conn := s.openSocket()
		var echoed string
		conn.SetPongHandler(func(text string) error {
			echoed = text
			return nil
		})
		require.NoError(t, conn.WriteControl(websocket.PingMessage, []byte("there?"), time.Time{}))
		time.AfterFunc(5*time.Second, func() { _ = conn.WriteJSON(vars{"type": "ping"}) })
		_, text, err := conn.ReadMessage()
		require.NoError(t, err)
		require.JSONEq(t, `{"type": "pong"}`, string(text))
		require.Equal(t, "there?", echoed)
	})
}
