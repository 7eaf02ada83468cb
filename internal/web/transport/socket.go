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
	wire     *corkedConn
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
	running    sync.WaitGroup
	mu         sync.Mutex
	operations map[string]*socketOperation
}

func (h *Handler) serveSocket(w http.ResponseWriter, r *http.Request) {
	hijacker := &corkingHijacker{ResponseWriter: w}
	conn, err := h.upgrader.Upgrade(hijacker, r, nil)
	if err != nil {
		return // Upgrade has answered.
	}
	s := &socket{
		Handler: h, conn: conn, wire: hijacker.conn, protocol: protocolNamed(conn.Subprotocol()),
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
	s.conn.SetPongHandler(func(string) error { return s.heard() })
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

// send writes messages with as few system calls as it can.
func (s *socket) send(id, messageType string, payloads ...[]byte) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	err := s.conn.SetWriteDeadline(time.Now().Add(writeTimeout))
	s.wire.cork()
	scratch := buffers.Get().(*[]byte)
	defer buffers.Put(scratch)
	for i := 0; i < max(len(payloads), 1) && err == nil; i++ {
		var payload []byte
		if len(payloads) > 0 {
			payload = payloads[i]
		}
		*scratch = appendMessage((*scratch)[:0], id, messageType, payload)
		err = s.conn.WriteMessage(websocket.TextMessage, *scratch)
	}
	if flushErr := s.wire.uncork(); err == nil {
		err = flushErr
	}
	if err != nil && !s.closing.Load() {
		_ = s.conn.Close() // Half a frame may have gone, so nothing more can be said.
	}
	return err
}

// close says why, and gives the peer a moment to answer: hanging up at once could discard the reason.
func (s *socket) close(code int, reason string) {
	if s.closing.Swap(true) {
		return
	}
	s.cancel()
	deadline := time.Now().Add(time.Second)
	_ = s.conn.WriteControl(websocket.CloseMessage, websocket.FormatCloseMessage(code, reason), deadline) // The peer may have gone.
	time.AfterFunc(time.Until(deadline), func() { _ = s.conn.Close() })
}

func (s *socket) tick(now time.Time, keepAlive bool) {
	switch v := s.identity.Load(); {
	case s.closing.Load():
	case v == nil && time.Since(s.opened) > initTimeout:
		go s.close(closeInitTimeout, "Connection initialisation timeout")
	case v != nil && expired(*v, now):
		go s.close(closeForbidden, "The token has expired")
	case v != nil && keepAlive:
		go s.ping()
	}
}

func (s *socket) ping() {
	// A failure shows as the peer's silence.
	_ = s.conn.WriteControl(websocket.PingMessage, nil, time.Now().Add(writeTimeout))
	if s.protocol.keepAlive != "" {
		_ = s.send("", s.protocol.keepAlive)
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
