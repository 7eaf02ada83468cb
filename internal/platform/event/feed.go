package event

import (
	"context"
	"sync"
)

// everyTopic indexes the streams that watch a whole account.
const everyTopic = ""

// feed hands one account's events, in order, to this node's streams.
type feed struct {
	log       *Log
	accountID string
	users     int // Guarded by log.mu.

	heads   sharedReads[struct{}, *Event]
	cursors sharedReads[[2]position, bool]
	replays sharedReads[[2]int64, []*Event]

	mu      sync.Mutex
	started bool
	sent    position // The newest event handed on.
	known   int64    // The newest event known to exist.
	filling bool
	streams map[string]map[*Stream]struct{}
}

func (l *Log) joinFeed(accountID string) *feed {
	l.mu.Lock()
	defer l.mu.Unlock()
	f := l.feeds[accountID]
	if f == nil {
		f = &feed{log: l, accountID: accountID, streams: map[string]map[*Stream]struct{}{}}
		l.feeds[accountID] = f
	}
	f.users++
	return f
}

func (l *Log) leaveFeed(f *feed) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if f.users--; f.users == 0 {
		delete(l.feeds, f.accountID)
	}
}

func (l *Log) offer(accountID string, events []*Event) {
	l.mu.Lock()
	f := l.feeds[accountID]
	l.mu.Unlock()
	if f != nil && len(events) > 0 {
		f.send(events)
		f.learn(events[len(events)-1].Number)
	}
}

// add registers a stream for every event after head, and returns the newest
// event that the stream must instead read from the table.
func (f *feed) add(s *Stream, head position) int64 {
	f.mu.Lock()
	defer f.mu.Unlock()
	if !f.started {
		f.started, f.sent = true, head
	}
	for _, topic := range s.topics {
		if f.streams[topic] == nil {
			f.streams[topic] = map[*Stream]struct{}{}
		}
		f.streams[topic][s] = struct{}{}
	}
	s.queued = max(head.Number, f.sent.Number)
	return s.queued
}

func (f *feed) remove(s *Stream) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, topic := range s.topics {
		if delete(f.streams[topic], s); len(f.streams[topic]) == 0 {
			delete(f.streams, topic)
		}
	}
}

// send hands on the events that come next in order, and ignores the others.
func (f *feed) send(events []*Event) {
	var woken []*Stream
	f.mu.Lock()
	for _, e := range events {
		if f.started && e.Number == f.sent.Number && e.position != f.sent {
			f.abandonLocked() // The database has gone back in time, and given this number again.
		}
		if !f.started || e.Number != f.sent.Number+1 {
			continue
		}
		f.sent = e.position
		for _, topic := range append([]string{everyTopic}, e.Topics...) {
			for s := range f.streams[topic] {
				if s.enqueue(e) {
					woken = append(woken, s)
				}
			}
		}
	}
	f.mu.Unlock()
	for _, s := range woken {
		s.wake()
	}
}

// learn notes that an event exists, and reads the table if that shows a gap.
func (f *feed) learn(number int64) {
	f.mu.Lock()
	f.known = max(f.known, number)
	start := f.started && f.known > f.sent.Number && !f.filling
	f.filling = f.filling || start
	f.mu.Unlock()
	if !start {
		return
	}
	f.log.mu.Lock()
	defer f.log.mu.Unlock()
	if f.log.ctx.Err() == nil {
		f.log.work.Go(func() { f.fill(f.log.ctx) })
	}
}

func (f *feed) fill(ctx context.Context) {
	for ok := true; ; {
		f.mu.Lock()
		sent, known := f.sent, f.known
		f.filling = ok && sent.Number < known
		done := !f.filling
		f.mu.Unlock()
		if done {
			return
		}
		events, intact, err := f.log.readOn(ctx, f.accountID, sent, known)
		f.log.warn("reading missed events failed; it will be tried again", err)
		if ok = err == nil; ok && !intact {
			f.abandon()
		} else {
			f.send(events)
		}
	}
}

// newest returns the number of the newest event handed on.
func (f *feed) newest() int64 {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.sent.Number
}

// abandon ends the streams when the events that they need are gone. They resume, and are told to resync.
func (f *feed) abandon() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.abandonLocked()
}

func (f *feed) abandonLocked() {
	f.started, f.sent, f.known = false, position{}, 0
	for _, streams := range f.streams {
		for s := range streams {
			s.fail()
			s.wake()
		}
	}
}
