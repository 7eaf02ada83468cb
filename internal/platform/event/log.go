package event

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/platform/clock"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// catchUpInterval bounds how late an event is when Redis is down or a node has crashed.
const catchUpInterval = time.Second

// Log is a node's access to every account's events.
type Log struct {
	db     *db.DB
	clock  *clock.Clock
	bus    Bus
	logger *slog.Logger
	guards map[string]Guard

	ctx  context.Context // Ends on Close.
	stop context.CancelFunc
	work sync.WaitGroup

	mu       sync.Mutex
	feeds    map[string]*feed
	due      map[string]struct{} // Accounts with events for the relay's next pass.
	relaying bool
}

// NewLog returns a log that runs until Close. With a nil bus, other nodes'
// events arrive only through the periodic catch-up.
func NewLog(database *db.DB, clock *clock.Clock, bus Bus, logger *slog.Logger) *Log {
	l := &Log{
		db: database, clock: clock, bus: bus, logger: logger,
		guards: map[string]Guard{}, feeds: map[string]*feed{}, due: map[string]struct{}{},
	}
	l.ctx, l.stop = context.WithCancel(context.Background())
	l.work.Go(l.catchUpPeriodically)
	if bus != nil {
		l.work.Go(func() { bus.Listen(l.ctx, l.receive) })
	}
	return l
}

// Close stops the log's background work. Events left unnumbered are relayed by the next node to run.
func (l *Log) Close() {
	l.mu.Lock()
	l.stop()
	l.mu.Unlock()
	l.work.Wait()
}

// Record stores events in the context's account and transaction, with its viewer as their actor.
func (l *Log) Record(ctx context.Context, drafts ...Draft) error {
	if len(drafts) == 0 {
		return nil
	}
	now, actorID := l.clock.Now(), viewer.UserID(ctx)
	rows := make([]*ent.EventRecordCreate, len(drafts))
	for i, draft := range drafts {
		stored, err := draft.body(actorID)
		if err != nil {
			return err
		}
		encoded, err := json.Marshal(stored)
		if err != nil {
			return fmt.Errorf("encode %s: %w", draft.Type, err)
		}
		rows[i] = l.db.EventRecord.Create().SetAt(now).SetStamp(rand.Int64N(1 << 31)).SetBody(string(encoded))
	}
	if err := db.InChunks(rows, func(rows []*ent.EventRecordCreate) error {
		return l.db.EventRecord.CreateBulk(rows...).Exec(ctx)
	}); err != nil {
		return fmt.Errorf("record events: %w", err)
	}
	db.AfterCommit(ctx, func() { l.relaySoon(viewer.AccountID(ctx)) })
	return nil
}

// RecordAccessChange makes every open stream of these users, on every node,
// check its token again before it sends a later event.
func (l *Log) RecordAccessChange(ctx context.Context, userIDs ...string) error {
	drafts := make([]Draft, len(userIDs))
	for i, userID := range userIDs {
		drafts[i] = Draft{Type: typeAccessChanged, SubjectID: accessTopic(userID)}
	}
	return l.Record(ctx, drafts...)
}

func accessTopic(userID string) string { return "access:" + userID }

func (d Draft) body(viewerID string) (body, error) {
	stored := body{
		Type: d.Type, ActorID: cmp.Or(d.ActorID, viewerID),
		SubjectID: d.SubjectID, Topics: append([]string{d.SubjectID}, d.Topics...),
	}
	var err error
	if d.Data != nil {
		stored.Data, err = json.Marshal(d.Data)
	}
	return stored, err
}

func (l *Log) warn(message string, err error) {
	if err != nil && l.ctx.Err() == nil {
		l.logger.Warn(message, "error", err)
	}
}
