package event

import (
	"context"
	"sync"
)

// sharedReads lets the streams that start together, as after a restart, make one
// read for all. Unlike singleflight, it never hands a caller a read that began
// before they asked: that could miss an event that they know to have committed.
type sharedReads[K comparable, V any] struct {
	mu sync.Mutex
	// next has a key while it is being read, and a value once somebody awaits the read after that.
	next map[K]*sharedRead[V]
}

type sharedRead[V any] struct {
	done  chan struct{}
	value V
	err   error
}

// get returns the result of read, which must do the same for every caller with this key.
func (s *sharedReads[K, V]) get(ctx context.Context, key K, read func() (V, error)) (V, error) {
	s.mu.Lock()
	awaited, reading := s.next[key]
	if awaited == nil {
		if s.next == nil {
			s.next = map[K]*sharedRead[V]{}
		}
		awaited = &sharedRead[V]{done: make(chan struct{})}
		s.next[key] = awaited
	}
	s.mu.Unlock()
	if !reading {
		go func() {
			for r := s.take(key); r != nil; r = s.take(key) {
				r.value, r.err = read()
				close(r.done)
			}
		}()
	}
	select {
	case <-awaited.done:
		return awaited.value, awaited.err
	case <-ctx.Done():
		var none V
		return none, ctx.Err()
	}
}

func (s *sharedReads[K, V]) take(key K) *sharedRead[V] {
	s.mu.Lock()
	defer s.mu.Unlock()
	r := s.next[key]
	if s.next[key] = nil; r == nil {
		delete(s.next, key)
	}
	return r
}

// head returns the stream.live marker that follows every event committed so far.
func (f *feed) head(ctx context.Context) (*Event, error) {
	return f.heads.get(ctx, struct{}{}, func() (*Event, error) {
		head, err := f.log.head(f.log.ctx, f.accountID)
		return f.log.marker(TypeLive, head), err
	})
}

func (f *feed) resumable(ctx context.Context, p, head position) (bool, error) {
	return f.cursors.get(ctx, [2]position{p, head}, func() (bool, error) { return f.log.resumable(f.log.ctx, f.accountID, p, head) })
}

// read returns the next batch of events in (after, through], or none if the first has been pruned. Treat it as read-only.
func (f *feed) read(ctx context.Context, after, through int64) ([]*Event, error) {
	return f.replays.get(ctx, [2]int64{after, through}, func() ([]*Event, error) {
		events, intact, err := f.log.read(f.log.ctx, f.accountID, after, through)
		if !intact {
			return nil, err
		}
		return events, err
	})
}
