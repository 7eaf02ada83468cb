package graph

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/graph/generated"
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/page"
)

func toEvent(e *event.Event) (model.Event, error) {
	header := &model.EventHeader{Cursor: e.Cursor(), Type: e.Type, At: e.At, ActorID: e.ActorID}
	switch e.Family() {
	case "stream":
		return &model.StreamEvent{EventHeader: header}, nil
	case "edit":
		return toEditEvent(header, e)
	case "subscription":
		return toSyncEvent(header, e)
	default:
		return &model.ChangeEvent{EventHeader: header, SubjectID: e.SubjectID, Data: e.Data}, nil
	}
}

func (r queryResolver) Events(ctx context.Context, after *string, types []string, first *int) (*model.EventPage, error) {
	polled, err := r.EventLog.Poll(ctx, event.Watch{Types: types}, after, optional.Or(first, page.MaxSize))
	if err != nil {
		return nil, err
	}
	events := make([]model.Event, len(polled.Events))
	for i, e := range polled.Events {
		if events[i], err = toEvent(e); err != nil {
			return nil, err
		}
	}
	batch.Note(ctx, events...)
	return &model.EventPage{Nodes: events, Cursor: polled.Cursor, HasMore: polled.HasMore}, nil
}

func (r subscriptionResolver) AccountEvents(ctx context.Context, types []string, after *string) (<-chan model.Event, error) {
	return stream(ctx, after, func() (event.Watch, error) { return event.Watch{Types: types}, nil })
}

func (r *Resolver) actor(ctx context.Context, e model.Event) (*ent.User, error) {
	return loadUser(ctx, r, e, func(e model.Event) string { return e.Header().ActorID })
}

type (
	streamEventResolver struct{ *Resolver }
	changeEventResolver struct{ *Resolver }
)

func (r *Resolver) StreamEvent() generated.StreamEventResolver { return streamEventResolver{r} }
func (r *Resolver) ChangeEvent() generated.ChangeEventResolver { return changeEventResolver{r} }

func (r streamEventResolver) Actor(ctx context.Context, e *model.StreamEvent) (*ent.User, error) {
	return r.actor(ctx, e)
}

func (r changeEventResolver) Actor(ctx context.Context, e *model.ChangeEvent) (*ent.User, error) {
	return r.actor(ctx, e)
}

func (r changeEventResolver) Subject(ctx context.Context, e *model.ChangeEvent) (model.Node, error) {
	return batch.Load(ctx, "nodes", model.Event(e), func(e model.Event) string {
		if change, ok := e.(*model.ChangeEvent); ok {
			return change.SubjectID
		}
		return ""
	}, r.findNodes)
}
