package transport

import (
	"context"
	"errors"
	"time"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/lockstep/lockstep/graph"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	// bytesPerWrite is how much is gathered before it is sent.
	bytesPerWrite         = 32 << 10
	usualPayloadsPerWrite = 128
)

var (
	errAccessEnded = fault.New(fault.CodeUnauthenticated, "The token has ended or its role has changed. Reconnect with a fresh one and the last cursor.")
	errComplete    = errors.New("the stream is complete")
)

// subscriber is a running subscription, on either kind of connection.
type subscriber struct {
	*Handler
	token        string
	viewer       viewer.Viewer
	subscription *graph.Subscription
	stream       *event.Stream
	verified     bool
}

// subscribe starts a subscription. Call drain at once and after each wake, and then end.
func (h *Handler) subscribe(ctx context.Context, token string, operation *graph.Operation, wake func()) (*subscriber, gqlerror.List) {
	subscription, errs := h.engine.Subscribe(ctx, operation)
	if errs != nil {
		return nil, errs
	}
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, h.present(ctx, err)
	}
	stream, err := h.Events.Subscribe(ctx, subscription.Watch, subscription.After, wake)
	if err != nil {
		return nil, h.present(ctx, err)
	}
	h.metrics.subscriptions.Inc()
	return &subscriber{Handler: h, token: token, viewer: v, subscription: subscription, stream: stream}, nil
}

func (s *subscriber) end() {
	s.stream.Close()
	s.metrics.subscriptions.Dec()
}

// drain sends all that is ready, several payloads at a time. Any error ends the subscription.
func (s *subscriber) drain(ctx context.Context, send func(payloads [][]byte) error) error {
	// A revocation just before the stream began would otherwise go unseen.
	if !s.verified {
		if err := s.verify(ctx); err != nil {
			return err
		}
	}
	for {
		if expired(s.viewer, s.Clock.Now()) {
			return errAccessEnded
		}
		events, err := s.stream.Next(ctx)
		if err != nil || len(events) == 0 {
			return err
		}
		for len(events) > 0 {
			payloads, taken, stop := s.gather(ctx, events)
			if len(payloads) > 0 {
				if err := send(payloads); err != nil {
					return err
				}
				s.metrics.deliveryLag.Observe(s.Clock.Now().Sub(events[taken-1].At).Seconds())
			}
			if stop != nil {
				return stop
			}
			events = events[taken:]
		}
	}
}

// gather renders events until it has enough for one write, or the stream must stop.
func (s *subscriber) gather(ctx context.Context, events []*event.Event) (payloads [][]byte, taken int, stop error) {
	payloads = make([][]byte, 0, min(len(events), usualPayloadsPerWrite))
	for size := 0; taken < len(events) && size < bytesPerWrite && stop == nil; taken++ {
		e := events[taken]
		if e.ChangesAccessOf(s.viewer.UserID) {
			stop = s.verify(ctx)
			continue
		}
		var payload []byte
		if payload, stop = s.engine.Render(ctx, s.subscription, e); payload != nil {
			payloads, size = append(payloads, payload), size+len(payload)
		}
		if stop == nil && s.stream.EndsWith(e) {
			stop = errComplete
		}
	}
	return payloads, taken, stop
}

func (s *subscriber) verify(ctx context.Context) error {
	current, err := s.callers.Authenticate(ctx, s.token)
	if fault.Is(err, fault.CodeUnauthenticated) || err == nil && current.Role != s.viewer.Role {
		return errAccessEnded
	}
	s.verified = true
	return err
}

func expired(v viewer.Viewer, now time.Time) bool {
	return !v.ExpiresAt.IsZero() && !now.Before(v.ExpiresAt)
}
