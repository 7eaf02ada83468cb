package transport

import (
	"encoding/json"
	"strings"

	"github.com/gorilla/websocket"

	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/viewer"
	"github.com/lockstep/lockstep/internal/web/caller"
)

// protocol is the message types in which the two WebSocket protocols differ.
type protocol struct {
	name, subscribe, next, stop, keepAlive string
}

var (
	currentProtocol = &protocol{name: "graphql-transport-ws", subscribe: "subscribe", next: "next", stop: "complete"}
	legacyProtocol  = &protocol{name: "graphql-ws", subscribe: "start", next: "data", stop: "stop", keepAlive: "ka"}
)

func protocolNamed(name string) *protocol {
	if name == legacyProtocol.name {
		return legacyProtocol
	}
	return currentProtocol
}

func (s *socket) handle(text []byte) {
	var message struct {
		Type    string
		ID      json.RawMessage // Kept as JSON, ready to be sent back.
		Payload json.RawMessage
	}
	if err := json.Unmarshal(text, &message); err != nil {
		s.close(closeBadRequest, "Invalid message received")
		return
	}
	switch id := string(message.ID); {
	case message.Type == "connection_init":
		s.initialise(message.Payload)
	case message.Type == "ping":
		_ = s.send("", "pong", message.Payload) // A failed write closes the socket.
	case message.Type == "pong":
	case message.Type == "connection_terminate":
		s.close(websocket.CloseNormalClosure, "")
	case message.Type == s.protocol.stop && id != "":
		s.stop(id)
	case message.Type == s.protocol.subscribe && id != "" && s.identity.Load() == nil:
		s.close(closeNotInitialised, "Unauthorized")
	case message.Type == s.protocol.subscribe && id != "":
		s.start(id, message.Payload)
	default:
		s.close(closeBadRequest, "Invalid message received")
	}
}

func (s *socket) initialise(payload json.RawMessage) {
	if s.identity.Load() != nil {
		s.close(closeInitTwice, "Too many initialisation requests")
		return
	}
	var parameters map[string]any
	_ = json.Unmarshal(payload, &parameters) // Anything but an object carries no token.
	if token := tokenIn(parameters); token != "" {
		s.token = token
	}
	var v viewer.Viewer
	if s.token != "" {
		var err error
		if v, err = s.callers.Authenticate(s.ctx, s.token); err != nil {
			s.closeFor(err)
			return
		}
		s.conn.SetReadLimit(maxRequestBytes)
	}
	s.identity.Store(&v)
	if s.send("", "connection_ack") == nil && s.protocol.keepAlive != "" {
		_ = s.send("", s.protocol.keepAlive) // A failed write closes the socket.
	}
}

func tokenIn(parameters map[string]any) string {
	for key, value := range parameters {
		text, _ := value.(string)
		switch strings.ToLower(key) {
		case "authorization":
			if token := caller.Bearer(text); token != "" {
				return token
			}
		case "x-session-id":
			return text
		}
	}
	// Some clients nest what they would send over HTTP.
	if headers, ok := parameters["headers"].(map[string]any); ok {
		return tokenIn(headers)
	}
	return ""
}

// closeFor closes with a code after which the graphql-ws client reconnects.
func (s *socket) closeFor(err error) {
	if fault.Is(err, fault.CodeUnauthenticated) {
		s.close(closeForbidden, "The token is unknown, expired or revoked")
		return
	}
	if !s.closing.Load() {
		s.Logger.Info("closing a socket", "request", viewer.RequestOf(s.ctx).ID, "cause", err)
	}
	s.close(websocket.CloseTryAgainLater, "Reconnect, and resume from the last cursor")
}
