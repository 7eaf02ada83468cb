// Package crowd is many WebSocket clients with one subscription each, kept
// cheap because they share the cores with the server.
package crowd

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

// joinAtOnce is how many sockets are opened side by side, except after a restart.
const joinAtOnce = 64

// Crowd watches one server. Call its methods from one goroutine.
type Crowd struct {
	URL string
	// Query is a subscription that has the variable $after, and selects cursor and type.
	Query     string
	Variables map[string]any
	// Token returns a watcher's own token.
	Token func(n int) string

	watchers []*watcher
	reading  sync.WaitGroup
	awaited  atomic.Pointer[Delivery]
}

// Size returns the number of watchers.
func (c *Crowd) Size() int { return len(c.watchers) }

// Grow adds watchers up to a size, and returns when each has had stream.live.
func (c *Crowd) Grow(ctx context.Context, size int) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(joinAtOnce)
	for n := len(c.watchers); n < size; n++ {
		w := &watcher{crowd: c, token: c.Token(n), keeps: n == 0}
		c.watchers = append(c.watchers, w)
		group.Go(func() error { return w.join(ctx) })
	}
	return group.Wait()
}

// Rejoin has all the watchers resume from their cursors at once, as after a
// restart. It fails unless each is sent the given number of missed events.
func (c *Crowd) Rejoin(ctx context.Context, missed int) error {
	c.Close()
	group, ctx := errgroup.WithContext(ctx)
	for _, w := range c.watchers {
		group.Go(func() error {
			for err := w.join(ctx); err != nil; err = w.join(ctx) {
				select {
				case <-time.After(time.Second):
				case <-ctx.Done():
					return err
				}
			}
			if w.replayed != missed {
				return fmt.Errorf("a watcher that missed %d events was sent %d", missed, w.replayed)
			}
			return nil
		})
	}
	return group.Wait()
}

// Close hangs up every socket.
func (c *Crowd) Close() {
	for _, w := range c.watchers {
		w.hangUp()
	}
	c.reading.Wait()
}

// Delivery is the arrival of some events at every watcher.
type Delivery struct {
	crowd    *Crowd
	total    int64
	arrived  atomic.Int64
	finished chan error
}

// Expect is called before events are published.
func (c *Crowd) Expect(events int) *Delivery {
	for _, w := range c.watchers {
		w.digest, w.kept = 0, nil
	}
	d := &Delivery{crowd: c, total: int64(events * len(c.watchers)), finished: make(chan error, 1)}
	c.awaited.Store(d)
	return d
}

// Arrived returns how many messages have arrived so far.
func (d *Delivery) Arrived() int { return int(d.arrived.Load()) }

// Wait returns when the last watcher has the last event.
func (d *Delivery) Wait(ctx context.Context) error {
	select {
	case err := <-d.finished:
		return err
	case <-ctx.Done():
		return fmt.Errorf("%d of %d messages arrived: %w", d.Arrived(), d.total, ctx.Err())
	}
}

// Messages returns what was delivered, if all had the same bytes in the same order. Call it after Wait.
func (d *Delivery) Messages() ([]string, error) {
	first := d.crowd.watchers[0]
	for _, w := range d.crowd.watchers {
		if w.digest != first.digest {
			return nil, errors.New("two watchers were sent different messages")
		}
	}
	return first.kept, nil
}

func (d *Delivery) finish(err error) {
	select {
	case d.finished <- err:
	default:
	}
}
