package event

import (
	"context"

	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// Guard reports whether the context's viewer may see an event now.
type Guard func(ctx context.Context, e *Event) (bool, error)

// Guard sets who sees a family of events. A family without one reaches nobody. Call it while wiring.
func (l *Log) Guard(family string, guard Guard) { l.guards[family] = guard }

// Visible reports whether the context's viewer may see the event now.
func (l *Log) Visible(ctx context.Context, e *Event) (bool, error) {
	if e.Type == TypeLive || e.Type == TypeResyncRequired {
		return true, nil
	}
	guard, ok := l.guards[e.Family()]
	if !ok {
		return false, nil
	}
	visible, err := guard(ctx, e)
	if fault.List(err) != nil {
		return false, nil // A refusal is an answer, not a failure.
	}
	return visible, err
}

// OwnerOrAdmin is the guard of events that have their owner's ID as a topic.
func OwnerOrAdmin(ctx context.Context, e *Event) (bool, error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	return err == nil && (v.Role.AtLeast(viewer.RoleAdmin) || e.HasTopic(v.UserID)), err
}

// Subject finds the row that an event is about, or nil, with one call of rows for all the events of a poll.
func Subject[R batch.Row](ctx context.Context, name string, e *Event, rows batch.Rows[R]) (R, error) {
	return batch.One(ctx, name, e, func(e *Event) string { return e.SubjectID }, rows)
}
