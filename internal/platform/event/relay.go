package event

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"slices"
	"time"

	"github.com/lockstep/lockstep/internal/platform/db"
)

const relayBatch = 500

// message is what nodes tell each other.
type message struct {
	AccountID string   `json:"account"`
	Events    []*Event `json:"events"`
}

// relaySoon numbers an account's waiting events in the background. One
// goroutine serves an account, so under load a pass takes many events at once.
func (l *Log) relaySoon(accountID string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	_, running := l.relaying[accountID]
	l.relaying[accountID] = true
	if running || l.ctx.Err() != nil {
		return
	}
	l.work.Go(func() {
		for l.takeRelayTurn(accountID) {
			l.warn("relaying events failed; it will be tried again", l.relay(l.ctx, accountID))
		}
	})
}

func (l *Log) takeRelayTurn(accountID string) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.relaying[accountID] {
		delete(l.relaying, accountID)
		return false
	}
	l.relaying[accountID] = false
	return true
}

func (l *Log) relay(ctx context.Context, accountID string) error {
	for {
		events, err := l.number(ctx, accountID)
		if err != nil || len(events) == 0 {
			return err
		}
		l.offer(accountID, events)
		if l.bus != nil {
			encoded, err := json.Marshal(message{AccountID: accountID, Events: events})
			if err != nil {
				return err
			}
			l.bus.Publish(encoded)
		}
		if len(events) < relayBatch {
			return nil
		}
	}
}

// number gives waiting events the next numbers, under the account's counter row.
func (l *Log) number(ctx context.Context, accountID string) ([]*Event, error) {
	const lockCounter = `
		INSERT INTO event_counters (id, last_number) VALUES ($1, 0)
		ON CONFLICT (id) DO UPDATE SET last_number = event_counters.last_number
		RETURNING last_number`
	const assign = `
		UPDATE event_records SET number = waiting.place + $2
		FROM (SELECT id, row_number() OVER (ORDER BY id) AS place FROM event_records
		      WHERE account_id = $1 AND number IS NULL ORDER BY id LIMIT $3) AS waiting
		WHERE event_records.id = waiting.id
		RETURNING number, stamp, at, body`
	return db.Tx(ctx, l.db, func(ctx context.Context) ([]*Event, error) {
		last, err := db.Select[int64](ctx, l.db, lockCounter, accountID)
		if err != nil {
			return nil, err
		}
		events, err := l.selectEvents(ctx, assign, accountID, last[0], relayBatch)
		if err != nil || len(events) == 0 {
			return nil, err
		}
		slices.SortFunc(events, func(a, b *Event) int { return cmp.Compare(a.Number, b.Number) })
		return events, l.db.EventCounter.Update().Where(db.In("id", []string{accountID})).AddLastNumber(int64(len(events))).Exec(ctx)
	})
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
	for _, accountID := range waiting {
		l.relaySoon(accountID)
	}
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
