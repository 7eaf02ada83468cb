package event

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/lockstep/lockstep/internal/platform/db"
)

// Retention is how long a cursor can be resumed from.
const Retention = 7 * 24 * time.Hour

const (
	readBatch    = 500
	eventColumns = "account_id, number, stamp, at, body"
)

func (l *Log) selectEvents(ctx context.Context, statement string, args ...any) ([]*Event, error) {
	rows, err := db.Select[struct {
		AccountID     string `sql:"account_id"`
		Number, Stamp int64
		At            time.Time
		Body          string
	}](ctx, l.db, statement, args...)
	if err != nil {
		return nil, err
	}
	events := make([]*Event, len(rows))
	for i, row := range rows {
		events[i] = &Event{position: position{Number: row.Number, Stamp: row.Stamp}, At: row.At, accountID: row.AccountID}
		if err := json.Unmarshal([]byte(row.Body), &events[i].body); err != nil {
			return nil, fmt.Errorf("decode event %d: %w", row.Number, err)
		}
	}
	return events, nil
}

// read returns the next batch of events in (after, through]. It reports
// intact as false if the first of them has been pruned.
func (l *Log) read(ctx context.Context, accountID string, after, through int64) (events []*Event, intact bool, err error) {
	events, err = l.selectEvents(ctx, `
		SELECT `+eventColumns+` FROM event_records
		WHERE account_id = $1 AND number > $2 AND number <= $3 ORDER BY number`,
		accountID, after, min(through, after+readBatch))
	return events, len(events) > 0 && events[0].Number == after+1, err
}

// readOn is read from a position. It also reports intact as false if that
// event is no longer stored, as after a restore or a failover that lost commits.
func (l *Log) readOn(ctx context.Context, accountID string, after position, through int64) (events []*Event, intact bool, err error) {
	if after == (position{}) {
		return l.read(ctx, accountID, 0, through)
	}
	events, intact, err = l.read(ctx, accountID, after.Number-1, through)
	if !intact || len(events) < 2 || events[0].position != after {
		return nil, false, err
	}
	return events[1:], true, nil
}

// head returns the position after every event that has committed so far.
func (l *Log) head(ctx context.Context, accountID string) (position, error) {
	type row struct {
		Number, Stamp int64
		Waiting       bool
	}
	const newest = `
		SELECT coalesce(max(number), 0) AS number, coalesce(max(stamp), 0) AS stamp,
		       EXISTS (SELECT 1 FROM event_records WHERE account_id = $1 AND number IS NULL) AS waiting
		FROM event_records
		WHERE account_id = $1 AND number = (SELECT last_number FROM event_counters WHERE id = $1)`
	rows, err := db.Select[row](ctx, l.db, newest, accountID)
	if err == nil && rows[0].Waiting {
		if err = l.relay(ctx, accountID); err == nil {
			rows, err = db.Select[row](ctx, l.db, newest, accountID)
		}
	}
	if err != nil {
		return position{}, err
	}
	return position{Number: rows[0].Number, Stamp: rows[0].Stamp}, nil
}

// resumable reports whether the event at p is still stored, and is the same event.
func (l *Log) resumable(ctx context.Context, accountID string, p, head position) (bool, error) {
	if p == head || p == (position{}) {
		return true, nil // If the first event is gone, read says so.
	}
	stamps, err := db.Select[int64](ctx, l.db, `SELECT stamp FROM event_records WHERE account_id = $1 AND number = $2`, accountID, p.Number)
	return len(stamps) == 1 && stamps[0] == p.Stamp, err
}

// Prune deletes the events past retention. It leaves no gap, and keeps each
// account's newest event, so the cursor of a quiet account stays good.
func (l *Log) Prune(ctx context.Context) error {
	_, err := l.db.ExecContext(ctx, `
		DELETE FROM event_records WHERE id IN (
			SELECT e.id FROM event_records e
			JOIN event_counters c ON c.id = e.account_id
			JOIN (SELECT account_id, max(number) AS number FROM event_records WHERE at < $1 GROUP BY account_id) old
			  ON old.account_id = e.account_id
			WHERE e.number <= old.number AND e.number < c.last_number)`,
		l.clock.Now().Add(-Retention))
	return err
}

func (l *Log) marker(eventType string, at position) *Event {
	return &Event{body: body{Type: eventType}, position: at, At: l.clock.Now()}
}
