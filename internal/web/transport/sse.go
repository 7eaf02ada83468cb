package transport

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/lockstep/lockstep/graph"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// eventStream is one operation over server-sent events, as in the distinct
// connections mode of the graphql-sse protocol.
type eventStream struct {
	w         http.ResponseWriter
	viewer    viewer.Viewer
	woken     chan struct{}
	keepAlive atomic.Bool
	cancel    context.CancelFunc
}

// wantsEventStream prefers JSON for a client that accepts both, unless only a stream will do.
func wantsEventStream(r *http.Request, operation *graph.Operation) bool {
	accept := r.Header.Get("Accept")
	subscription := operation != nil && operation.Operation.Operation == ast.Subscription
	return strings.Contains(accept, "text/event-stream") && (subscription || !strings.Contains(accept, "json"))
}

func (h *Handler) serveEventStream(ctx context.Context, w http.ResponseWriter, token string, operation *graph.Operation, errs gqlerror.List) {
	w.Header().Set("Content-Type", "text/event-stream; charset=utf-8")
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("X-Accel-Buffering", "no")
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	s := &eventStream{w: w, woken: make(chan struct{}, 1), cancel: cancel}

	if errs == nil && operation.Operation.Operation != ast.Subscription {
		s.finish(h.execute(ctx, operation))
		return
	}
	var sub *subscriber
	if errs == nil {
		sub, errs = h.subscribe(ctx, token, operation, s.wake)
	}
	if slices.ContainsFunc(errs, graph.IsInternal) {
		return // Without 'complete', as this may pass.
	}
	if errs != nil {
		s.finish(requestErrors{errs})
		return
	}
	defer sub.end()
	if s.viewer = sub.viewer; !h.join(s) {
		return
	}
	defer h.leave(s)

	// Any other end leaves out 'complete', which tells the client to reconnect.
	switch err := s.run(ctx, sub); {
	case errors.Is(err, errComplete):
		s.finish(nil)
	case errors.Is(err, errAccessEnded):
		s.finish(requestErrors{h.present(ctx, err)})
	}
}

func (s *eventStream) run(ctx context.Context, sub *subscriber) error {
	for {
		if err := sub.drain(ctx, s.send); err != nil {
			return err
		}
		if s.keepAlive.Swap(false) {
			if err := s.write([]byte(":\n\n")); err != nil {
				return err
			}
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-s.woken:
		}
	}
}

func (s *eventStream) send(payloads [][]byte) error {
	var text []byte
	for _, payload := range payloads {
		text = append(append(append(text, "event: next\ndata: "...), payload...), "\n\n"...)
	}
	return s.write(text)
}

func (s *eventStream) finish(last any) {
	if last == nil || s.send([][]byte{encode(last)}) == nil {
		_ = s.write([]byte("event: complete\ndata:\n\n")) // The client has gone.
	}
}

func (s *eventStream) write(text []byte) error {
	control := http.NewResponseController(s.w)
	_ = control.SetWriteDeadline(time.Now().Add(writeTimeout)) // Not every connection has deadlines.
	defer control.SetWriteDeadline(time.Time{})                //nolint:errcheck // As above.
	if _, err := s.w.Write(text); err != nil {
		return err
	}
	return control.Flush()
}

func (s *eventStream) wake() {
	select {
	case s.woken <- struct{}{}:
	default:
	}
}

func (s *eventStream) tick(now time.Time, keepAlive bool) {
	if keepAlive || expired(s.viewer, now) {
		s.keepAlive.Store(true)
		s.wake()
	}
}

func (s *eventStream) shutDown() { s.cancel() }
