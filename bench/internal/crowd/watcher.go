package crowd

import (
	"bytes"
	"context"
	"fmt"
	"hash/crc32"
	"maps"
	"net"
	"time"

	"github.com/gorilla/websocket"
	"github.com/tidwall/gjson"
)

const joinTimeout = time.Minute

var dialer = websocket.Dialer{Subprotocols: []string{"graphql-transport-ws"}, ReadBufferSize: 16 << 10, WriteBufferSize: 1024}

type watcher struct {
	crowd *Crowd
	token string
	conn  *websocket.Conn
	// cursor is that of the last stream.live, and replayed counts the events before it.
	cursor   any
	replayed int

	digest uint32
	keeps  bool
	kept   []string
}

// join subscribes, and once the stream is live leaves a goroutine reading it.
func (w *watcher) join(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, joinTimeout)
	defer cancel()
	conn, _, err := dialer.DialContext(ctx, w.crowd.URL, nil)
	if err != nil {
		return err
	}
	w.conn = conn
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	if err := w.subscribe(); err != nil {
		w.hangUp()
		return err
	}
	w.crowd.reading.Go(func() {
		err := w.read(conn)
		_ = conn.Close() // As a real client does, which a server that is shutting down waits for.
		if awaited := w.crowd.awaited.Load(); awaited != nil {
			awaited.finish(err)
		}
	})
	return nil
}

func (w *watcher) subscribe() error {
	type object = map[string]any
	if err := w.conn.WriteJSON(object{"type": "connection_init", "payload": object{"authorization": "Bearer " + w.token}}); err != nil {
		return err
	}
	if _, err := w.expect("connection_ack"); err != nil {
		return err
	}
	variables := object{"after": w.cursor}
	maps.Copy(variables, w.crowd.Variables)
	if err := w.conn.WriteJSON(object{"type": "subscribe", "id": "1", "payload": object{"query": w.crowd.Query, "variables": variables}}); err != nil {
		return err
	}
	for w.replayed = 0; ; w.replayed++ {
		message, err := w.expect("next")
		if err != nil {
			return err
		}
		if event := message.Get("payload.data.*"); event.Get("type").String() == "stream.live" {
			w.cursor = event.Get("cursor").String()
			return nil
		}
	}
}

func (w *watcher) expect(messageType string) (gjson.Result, error) {
	_, text, err := w.conn.ReadMessage()
	message := gjson.ParseBytes(text)
	if err == nil && (message.Get("type").String() != messageType || message.Get("payload.errors").Exists()) {
		err = fmt.Errorf("expected %s, but got %s", messageType, text)
	}
	return message, err
}

func (w *watcher) read(conn *websocket.Conn) error {
	var message bytes.Buffer
	for {
		_, reader, err := conn.NextReader()
		if err != nil {
			return err
		}
		message.Reset()
		if _, err := message.ReadFrom(reader); err != nil {
			return err
		}
		awaited := w.crowd.awaited.Load()
		if awaited == nil {
			return fmt.Errorf("unexpected message: %s", &message)
		}
		w.digest = crc32.Update(w.digest, crc32.IEEETable, message.Bytes())
		if w.keeps {
			w.kept = append(w.kept, message.String())
		}
		if awaited.arrived.Add(1) == awaited.total {
			awaited.finish(nil)
		}
	}
}

// hangUp resets the connection, as thousands left in TIME_WAIT would use up the ports.
func (w *watcher) hangUp() {
	if w.conn != nil {
		_ = w.conn.NetConn().(*net.TCPConn).SetLinger(0) // It may be closed already.
		_ = w.conn.Close()
	}
}
