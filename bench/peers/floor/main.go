// Command floor is the least that a server can do for its watchers: it writes
// the same prepared frame to each socket, with no GraphQL, checks or queues.
package main

import (
	"fmt"
	"io"
	"log"
	"net/http"
	"os"
	"sync"

	"github.com/gorilla/websocket"
)

const envelope = `{"type":"next","id":"1","payload":{"data":{"itemEvents":%s}}}`

var upgrader = websocket.Upgrader{Subprotocols: []string{"graphql-transport-ws"}}

type hub struct {
	mu      sync.Mutex
	sockets []*websocket.Conn
}

func main() {
	var h hub
	http.HandleFunc("/graphql", h.watch)
	http.HandleFunc("POST /publish", h.publish)
	http.HandleFunc("/readyz", func(http.ResponseWriter, *http.Request) {})
	log.Fatal(http.ListenAndServe(os.Args[1], nil))
}

func (h *hub) watch(w http.ResponseWriter, r *http.Request) {
	conn, err := upgrader.Upgrade(w, r, nil)
	if err != nil {
		return
	}
	defer conn.Close()
	// A failed write shows in the next read.
	for turn := 0; ; turn++ {
		if _, _, err := conn.ReadMessage(); err != nil {
			return
		}
		switch turn {
		case 0:
			_ = conn.WriteMessage(websocket.TextMessage, []byte(`{"type":"connection_ack"}`))
		case 1:
			h.mu.Lock()
			h.sockets = append(h.sockets, conn)
			_ = conn.WriteMessage(websocket.TextMessage, fmt.Appendf(nil, envelope, `{"cursor":"0","type":"stream.live"}`))
			h.mu.Unlock()
		}
	}
}

func (h *hub) publish(w http.ResponseWriter, r *http.Request) {
	event, err := io.ReadAll(r.Body)
	var message *websocket.PreparedMessage
	if err == nil {
		message, err = websocket.NewPreparedMessage(websocket.TextMessage, fmt.Appendf(nil, envelope, event))
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, conn := range h.sockets {
		_ = conn.WritePreparedMessage(message) // The benchmark notices a watcher that misses it.
	}
}
