// Package transport carries GraphQL over HTTP, WebSocket and server-sent events.
package transport

import (
	"context"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/gorilla/websocket"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/lockstep/lockstep/graph"
	"github.com/lockstep/lockstep/internal/platform"
	"github.com/lockstep/lockstep/internal/web/caller"
)

// These limits are listed in docs/limits.md.
const (
	maxRequestBytes        = 8 << 20
	maxOperationsPerSocket = 100
	operationTimeout       = 10 * time.Minute
	writeTimeout           = 10 * time.Second
	tickInterval           = time.Second / 2
	keepAliveInterval      = 15 * time.Second
	// peerTimeout is how long a silent peer is taken to be alive.
	peerTimeout = 3 * keepAliveInterval
)

// DrainTimeout is how long a shutdown waits for the requests under way.
const DrainTimeout = 25 * time.Second

// peer is an open socket or event stream. Neither method blocks.
type peer interface {
	// tick is called twice a second, with keepAlive set once in each interval.
	tick(now time.Time, keepAlive bool)
	shutDown()
}

// Handler serves /graphql.
type Handler struct {
	*platform.Platform
	engine   *graph.Engine
	callers  *caller.Callers
	upgrader websocket.Upgrader
	metrics  *metrics
	workers  workers

	closing chan struct{}
	work    sync.WaitGroup
	mu      sync.Mutex
	peers   map[peer]time.Time // When each is next due a keep-alive.
}

// New returns the handler. Close it when done.
func New(p *platform.Platform, engine *graph.Engine, callers *caller.Callers, origins caller.Origins) *Handler {
	h := &Handler{
		Platform: p, engine: engine, callers: callers, metrics: newMetrics(p.Metrics),
		closing: make(chan struct{}), peers: map[peer]time.Time{},
		upgrader: websocket.Upgrader{
			Subprotocols: []string{currentProtocol.name, legacyProtocol.name},
			CheckOrigin:  origins.Allow,
			// An idle socket keeps only this much.
			ReadBufferSize:  512,
			WriteBufferPool: &sync.Pool{},
		},
	}
	h.work.Go(h.tendPeers)
	return h
}

func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	switch {
	case websocket.IsWebSocketUpgrade(r):
		h.serveSocket(w, r)
	case r.Method != http.MethodGet && r.Method != http.MethodPost:
		w.Header().Set("Allow", "GET, POST")
		writeErrors(w, r, http.StatusMethodNotAllowed, invalid("Send GraphQL with POST, or a query with GET."))
	case r.Method == http.MethodGet && r.URL.RawQuery == "" && strings.Contains(r.Header.Get("Accept"), "text/html"):
		http.Redirect(w, r, "/playground", http.StatusFound)
	default:
		h.serveRequest(w, r)
	}
}

// Close ends every socket and event stream, and waits for them.
func (h *Handler) Close() {
	h.mu.Lock()
	if !h.Closed() {
		close(h.closing)
	}
	for p := range h.peers {
		p.shutDown()
	}
	h.mu.Unlock()
	h.work.Wait()
}

// Closed reports whether Close has been called.
func (h *Handler) Closed() bool {
	select {
	case <-h.closing:
		return true
	default:
		return false
	}
}

// join registers a peer, unless the handler is closed. The peer must then leave.
func (h *Handler) join(p peer) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.Closed() {
		return false
	}
	h.peers[p] = time.Now().Add(keepAliveInterval)
	h.work.Add(1)
	h.metrics.connections.Inc()
	return true
}

func (h *Handler) leave(p peer) {
	h.mu.Lock()
	defer h.mu.Unlock()
	delete(h.peers, p)
	h.metrics.connections.Dec()
	h.work.Done()
}

// tendPeers is the one timer for all peers.
func (h *Handler) tendPeers() {
	ticker := time.NewTicker(tickInterval)
	defer ticker.Stop()
	for {
		select {
		case <-h.closing:
			return
		case realNow := <-ticker.C:
			now := h.Clock.Now()
			h.mu.Lock()
			for _, p := range slices.Collect(maps.Keys(h.peers)) {
				keepAlive := realNow.After(h.peers[p])
				if keepAlive {
					h.peers[p] = realNow.Add(keepAliveInterval)
				}
				p.tick(now, keepAlive)
			}
			h.mu.Unlock()
		}
	}
}

func (h *Handler) execute(ctx context.Context, operation *graph.Operation) *graphql.Response {
	ctx, observed := h.observe(ctx, operation)
	ctx, cancel := context.WithTimeout(ctx, operationTimeout)
	defer cancel()
	response := h.engine.Execute(ctx, operation)
	if response == nil {
		response = &graphql.Response{Errors: h.present(ctx, ctx.Err())}
	}
	observed.end(ctx, response)
	return response
}

func (h *Handler) present(ctx context.Context, err error) gqlerror.List {
	return gqlerror.List{graph.Present(ctx, h.Logger, err)}
}
