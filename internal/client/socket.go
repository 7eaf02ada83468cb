package client

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/gorilla/websocket"
)

const (
	pingEvery = 15 * time.Second
	// silenceLimit is how long a server may say nothing before it counts as gone.
	silenceLimit = 3 * pingEvery

	closeUnauthorized = 4401
	closeForbidden    = 4403
)

// message is one of the graphql-transport-ws protocol.
type message struct {
	ID      string          `json:"id,omitempty"`
	Type    string          `json:"type"`
	Payload json.RawMessage `json:"payload,omitempty"`
}

// subscribe runs a subscription on one connection, and returns why it ended.
func (c *Client) subscribe(ctx context.Context, token, query string, vars Vars, onData func(json.RawMessage) error) error {
	dialer := websocket.Dialer{
		Proxy:            http.ProxyFromEnvironment,
		HandshakeTimeout: silenceLimit,
		Subprotocols:     []string{"graphql-transport-ws"},
	}
	conn, response, err := dialer.DialContext(ctx, "ws"+strings.TrimPrefix(c.server, "http")+"/graphql", nil)
	if err != nil {
		return c.unreachable(ctx, err)
	}
	defer response.Body.Close()
	conn.SetReadLimit(maxAnswerBytes)

	alive, hangUp := context.WithCancel(ctx)
	defer hangUp()
	go keepAlive(alive, conn)
	conn.SetPongHandler(func(string) error { return conn.SetReadDeadline(time.Now().Add(silenceLimit)) })

	send := func(id, kind string, payload any) error {
		content, err := json.Marshal(payload)
		if err != nil {
			return err
		}
		if err := conn.WriteJSON(message{ID: id, Type: kind, Payload: content}); err != nil {
			return c.unreachable(ctx, err)
		}
		return nil
	}

	err = send("", "connection_init", Vars{"authorization": "Bearer " + token})
	for err == nil {
		var received message
		_ = conn.SetReadDeadline(time.Now().Add(silenceLimit)) // a failure shows in the read
		if err := conn.ReadJSON(&received); websocket.IsCloseError(err, closeUnauthorized, closeForbidden) {
			return c.whyRejected(ctx, token, err)
		} else if err != nil {
			return c.unreachable(ctx, err)
		}
		switch received.Type {
		case "connection_ack":
			err = send("1", "subscribe", Vars{"query": query, "variables": vars})
		case "ping":
			err = send("", "pong", Vars{})
		case "next":
			err = deliver(received.Payload, onData)
		case "error":
			err = refusal(received.Payload)
		case "complete":
			err = c.unreachable(ctx, errors.New("the server ended the stream"))
		}
	}
	return err
}

// whyRejected tells a token that has ended from a socket that was closed for
// another reason, such as a change of role, after which the same token still works.
func (c *Client) whyRejected(ctx context.Context, token string, closed error) error {
	viewer, err := Call[*User](ctx, New(c.server, Token(token)), `{ viewer { id } }`, nil)
	if err == nil && viewer == nil {
		return &Error{Code: CodeUnauthenticated, Message: "the login has ended"}
	}
	if Code(err) == CodeUnauthenticated {
		return err
	}
	return c.unreachable(ctx, closed)
}

// keepAlive pings until ctx ends, and then closes the connection.
func keepAlive(ctx context.Context, conn *websocket.Conn) {
	defer conn.Close()
	ticker := time.NewTicker(pingEvery)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			_ = conn.WriteControl(websocket.PingMessage, nil, time.Now().Add(pingEvery))
		case <-ctx.Done():
			bye := websocket.FormatCloseMessage(websocket.CloseNormalClosure, "")
			_ = conn.WriteControl(websocket.CloseMessage, bye, time.Now().Add(time.Second))
			return
		}
	}
}

func deliver(payload json.RawMessage, onData func(json.RawMessage) error) error {
	var next result
	if err := json.Unmarshal(payload, &next); err != nil {
		return err
	}
	var fields map[string]json.RawMessage
	if err := next.decode(&fields); err != nil {
		return err
	}
	for _, field := range fields {
		if err := onData(field); err != nil {
			return err
		}
	}
	return nil
}

func refusal(payload json.RawMessage) error {
	var refused result
	if err := json.Unmarshal(payload, &refused.Errors); err != nil {
		return err
	}
	return refused.decode(nil)
}
