package event

import (
	"context"
	"encoding/json"
	"maps"
	"slices"
	"time"

	"github.com/lockstep/lockstep/internal/platform/db"
)

// message is what nodes tell each other.
type message struct {
	AccountID string   `json:"account"`
	Events    []*Event `json:"events"`
}

// relaySoon numbers the accounts' waiting events in the background. One goroutine
// serves all accounts, so under load one commit numbers many events.
func (l *Log) relaySoon(accountIDs ...string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, accountID := range accountIDs {
		l.due[accountID] = struct{}{}
	}
	if l.relaying || len(l.due) == 0 || l.ctx.Err() != nil {
		return
	}
	l.relaying = true
	l.work.Go(func() {
		for due := l.takeDue(); len(due) > 0; due = l.takeDue() {
			l.warn("relaying events failed; it will be tried again", l.relay(l.ctx, due...))
		}
	})
}

func (l *Log) takeDue() []string {
	l.mu.Lock()
	defer l.mu.Unlock()
	due := slices.Collect(maps.Keys(l.due))
	clear(l.due)
	l.relaying = len(due) > 0
	return due
}

// relay numbers all that the accounts have waiting, and hands it to this node's streams and to the other nodes.
func (l *Log) relay(ctx context.Context, accountIDs ...string) error {
	for len(accountIDs) > 0 {
		numbered, err := l.number(ctx, accountIDs)
		if err != nil {
			return err
		}
		accountIDs = nil
		for accountID, events := range numbered {
			if err := l.publish(accountID, events); err != nil {
				return err
			}
			l.offer(accountID, events)
			if len(events) == relayBatch {
				accountIDs = append(accountIDs, accountID)
			}
		}
	}
	return nil
}

func (l *Log) publish(accountID string, events []*Event) error {
	if l.bus == nil {
		return nil
	}
	encoded, err := json.Marshal(message{AccountID: accountID, Events: events})
	if err == nil {
		l.bus.Publish(encoded)
	}
	return err
}

func (l *Log) receive(encoded []byte) {
	var received message
	if err := json.Unmarshal(encoded, &received); err != nil || slices.Contains(received.Events, nil) {
		l.logger.Warn("ignoring a malformed message from the bus", "error", err)
		return
	}
	l.offer(received.AccountID, received.Events)
}

func (l *Log) catchUpPeriodically() {
	ticker := time.NewTicker(catchUpInterval)
	defer ticker.Stop()
	for failing := false; ; {
		select {
		case <-l.ctx.Done():
			return
		case <-ticker.C:
			err := l.catchUp(l.ctx)
			if !failing {
				l.warn("catching up on events failed; it will be tried again each second", err)
			}
			failing = err != nil
		}
	}
}

// catchUp relays what a crashed node left, and notices what the bus did not bring.
func (l *Log) catchUp(ctx context.Context) error {
	waiting, err := db.Select[string](ctx, l.db, `SELECT DISTINCT account_id FROM event_records WHERE number IS NULL`)
	if err != nil {
		return err
	}
	l.relaySoon(waiting...)
	l.mu.Lock()
	feeds := maps.Clone(l.feeds)
	l.mu.Unlock()
	if len(feeds) == 0 {
		return nil
	}
	// Noted before the counters are read, so only a database that has gone back in time can be behind.
	sent := make(map[string]int64, len(feeds))
	for accountID, f := range feeds {
		sent[accountID] = f.newest()
	}
	counters, err := l.db.EventCounter.Query().Where(db.In("id", slices.Collect(maps.Keys(feeds)))).All(ctx)
	if err != nil {
		return err
	}
	stored := make(map[string]int64, len(counters))
	for _, counter := range counters {
		stored[counter.ID] = counter.LastNumber
	}
	for accountID, f := range feeds {
		if stored[accountID] < sent[accountID] {
			f.abandon()
		}
		f.learn(stored[accountID])
	}
	return nil
}
