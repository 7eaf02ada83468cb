package event

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// maxQueue is how many events a stream may fall behind.
const maxQueue = 4096

// ErrFellBehind ends a stream whose reader is too slow. It can resume from its cursor.
var ErrFellBehind = errors.New("the reader fell behind")

// Stream is one subscription: the replay, then stream.live, then live events.
// It has no goroutine; whoever is woken calls Next until it returns nothing.
type Stream struct {
	feed   *feed
	watch  Watch
	topics []string
	wake   func()
	closed func()
	queued int64 // The newest event queued or left to the replay. Guarded by feed.mu.

	// These belong to the caller of Next.
	replayed position
	through  int64
	marker   *Event // The stream.live at the head, shared with the streams that started alongside.
	resumed  bool
	resync   bool
	live     bool

	mu     sync.Mutex
	queue  []*Event
	behind bool
}

// Subscribe starts a stream for the context's viewer. It calls wake, which must
// not block, whenever Next has more to return; Next has something at the start too.
func (l *Log) Subscribe(ctx context.Context, watch Watch, after *string, wake func()) (*Stream, error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	s := &Stream{watch: watch, wake: wake, resumed: after != nil, topics: []string{everyTopic}}
	if len(watch.Topics) > 0 {
		s.topics = append(slices.Clip(watch.Topics), accessTopic(v.UserID))
	}
	// Joined before the head is read, so that the feed notes what is relayed meanwhile.
	s.feed = l.joinFeed(v.AccountID)
	if err := s.start(ctx, after); err != nil {
		l.leaveFeed(s.feed)
		return nil, err
	}
	if watch.Open != nil {
		s.closed = watch.Open()
	}
	return s, nil
}

func (s *Stream) start(ctx context.Context, after *string) error {
	marker, err := s.feed.head(ctx)
	if err != nil {
		return err
	}
	head := marker.position
	s.replayed, s.marker = head, marker
	if after != nil {
		if s.replayed, err = parseCursor(*after); err != nil {
			return err
		}
		resumable, err := s.feed.resumable(ctx, s.replayed, head)
		if err != nil {
			return err
		}
		if !resumable {
			s.replayed, s.resync = head, true
		}
	}
	s.through = s.feed.add(s, head)
	s.feed.learn(head.Number)
	return nil
}

// Close ends the stream. Call it once.
func (s *Stream) Close() {
	s.feed.remove(s)
	s.feed.log.leaveFeed(s.feed)
	if s.closed != nil {
		s.closed()
	}
}

// EndsWith reports whether e is the last event that the stream has to send.
func (s *Stream) EndsWith(e *Event) bool { return s.watch.Ends != nil && s.watch.Ends(e) }

// ChangesAccessOf reports whether the user's token must be checked again before any later event is sent.
func (e *Event) ChangesAccessOf(userID string) bool {
	return e.Type == typeAccessChanged && e.SubjectID == accessTopic(userID)
}

// Next returns the events that are ready, without waiting for more. The caller
// must still ask Log.Visible about each.
func (s *Stream) Next(ctx context.Context) ([]*Event, error) {
	if !s.live {
		return s.replay(ctx)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.behind {
		return nil, ErrFellBehind
	}
	events := s.queue
	s.queue = nil
	return events, nil
}

func (s *Stream) replay(ctx context.Context) ([]*Event, error) {
	for !s.resync && s.replayed.Number < s.through {
		events, err := s.feed.read(ctx, s.replayed.Number, s.through)
		if err != nil {
			return nil, err
		}
		if len(events) == 0 {
			return s.restart(ctx)
		}
		s.replayed = events[len(events)-1].position
		if events = slices.DeleteFunc(slices.Clone(events), func(e *Event) bool { return !s.watch.wants(e) }); len(events) > 0 {
			return events, nil
		}
	}
	if s.resync {
		s.resync, s.resumed = false, false
		return []*Event{s.feed.log.marker(TypeResyncRequired, s.replayed)}, nil
	}
	live := s.marker
	if live.position != s.replayed {
		live = s.feed.log.marker(TypeLive, s.replayed)
	}
	s.live, s.marker = true, nil
	return s.greet(ctx, live)
}

func (s *Stream) greet(ctx context.Context, live *Event) ([]*Event, error) {
	events := []*Event{live}
	if s.resumed || s.watch.Greeting == nil {
		return events, nil
	}
	drafts, err := s.watch.Greeting(ctx)
	for i := 0; i < len(drafts) && err == nil; i++ {
		greeting := &Event{position: live.position, At: live.At}
		greeting.body, err = drafts[i].body("")
		events = append(events, greeting)
	}
	return events, err
}

// restart gives up a replay whose events have been pruned, and goes on from where the queue begins.
func (s *Stream) restart(ctx context.Context) ([]*Event, error) {
	last, intact, err := s.feed.log.read(ctx, s.feed.accountID, s.through-1, s.through)
	if err != nil {
		return nil, err
	}
	if !intact {
		return nil, ErrFellBehind
	}
	s.replayed, s.resync = last[0].position, true
	return s.replay(ctx)
}

// enqueue reports whether the stream needs waking. The feed's lock is held.
func (s *Stream) enqueue(e *Event) bool {
	if e.Number <= s.queued {
		return false // Left to the replay, or already queued under another topic.
	}
	s.queued = e.Number
	if e.Type != typeAccessChanged && len(s.watch.Types) > 0 && !s.watch.wants(e) {
		return false
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.behind {
		return false
	}
	if len(s.queue) == maxQueue {
		s.queue, s.behind = nil, true
		return true
	}
	s.queue = append(s.queue, e)
	return len(s.queue) == 1
}

func (s *Stream) fail() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.queue, s.behind = nil, true
}
