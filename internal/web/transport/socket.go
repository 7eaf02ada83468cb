package transport

import (
	"context"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gorilla/websocket"

	"github.com/lockstep/lockstep/internal/platform/viewer"
	"github.com/lockstep/lockstep/internal/web/caller"
)

// The close codes of the graphql-transport-ws protocol.
const (
	closeBadRequest = 4400
	// closeNotInitialised is final for the graphql-ws client.
	closeNotInitialised = 4401
	// closeForbidden makes the graphql-ws client reconnect, with fresh parameters.
	closeForbidden   = 4403
	closeInitTimeout = 4408
	closeDuplicateID = 4409
	closeInitTwice   = 4429
)

const initTimeout = 10 * time.Second

// socket is one WebSocket connection. While idle it has one goroutine, the reader.
type socket struct {
	*Handler
	conn     *websocket.Conn
	protocol *protocol
	ctx      context.Context // Ends with the socket.
	cancel   context.CancelFunc
	opened   time.Time

	// token is set before identity, and fixed from then on.
	token    string
	identity atomic.Pointer[viewer.Viewer]
	closing  atomic.Bool

	answering  sync.RWMutex // Each running query or mutation has a read lock.
	writing    sync.Mutex
	writeTicks atomic.Int32 // One more than the ticks that the write under way has lasted, or 0.
	running    sync.WaitGroup
	mu         sync.Mutex
	operations map[string]*socketOperation
}

func (h *Handler) serveSocket(w http.ResponseWriter, r *http.Request) {
	conn, err := h.upgrader.Upgrade(w, r, nil)
	if err != nil {
		return // Upgrade has answered.
	}
	s := &socket{
		Handler: h, conn: conn, protocol: protocolNamed(conn.Subprotocol()),
		opened: time.Now(), token: caller.Token(r), operations: map[string]*socketOperation{},
	}
	// Nothing of the request is kept, and the handler returns, so its buffers are freed.
	s.ctx, s.cancel = context.WithCancel(viewer.WithRequest(context.Background(), viewer.RequestOf(r.Context())))
	if !h.join(s) {
		s.close(websocket.CloseServiceRestart, "The server is shutting down")
		_ = conn.Close()
		return
	}
	go s.read()
}

func (s *socket) read() {
	defer s.leave(s)
	defer s.running.Wait()
	defer s.conn.Close()
	defer s.stopAll()

	s.conn.SetReadLimit(smallRequestBytes) // Until it has shown a token.
	s.conn.SetPingHandler(s.pong)
	s.conn.SetPongHandler(func(string) error { return s.heard() })
	s.conn.SetCloseHandler(func(code int, _ string) error {
		s.close(code, "")
		return nil
	})
	for s.heard() == nil {
		_, text, err := s.conn.ReadMessage()
		if err != nil {
			return
		}
		if !s.closing.Load() {
			s.handle(text)
		}
	}
}

func (s *socket) heard() error {
	if s.closing.Load() {
		return nil
	}
	return s.conn.SetReadDeadline(time.Now().Add(peerTimeout))
}

func (s *socket) tick(now time.Time, keepAlive bool) {
	switch v := s.identity.Load(); {
	case s.closing.Load():
	case s.writeIsStuck():
		go s.conn.Close()
	case v == nil && time.Since(s.opened) > initTimeout:
		go s.close(closeInitTimeout, "Connection initialisation timeout")
	case v != nil && expired(*v, now):
		go s.close(closeForbidden, "The token has expired")
	case v != nil && keepAlive:
		go s.ping()
	}
}

// shutDown closes the socket once its queries and mutations are answered.
func (s *socket) shutDown() {
	restart := func() { s.close(websocket.CloseServiceRestart, "The server is shutting down") }
	go func() {
		defer time.AfterFunc(DrainTimeout, restart).Stop()
		s.answering.Lock()
		defer s.answering.Unlock()
		restart()
	}()
}
