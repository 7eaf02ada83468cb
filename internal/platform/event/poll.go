package event

import (
	"context"

	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	maxPollSize = 100
	// A poll for rare types stops after this many batches, and answers HasMore.
	maxPollBatches = 10
)

// Page is the answer to one poll.
type Page struct {
	Events  []*Event
	Cursor  string
	HasMore bool
}

// Poll returns up to limit events that the viewer may see after a cursor.
// Without one it starts, as a stream does, at stream.live.
func (l *Log) Poll(ctx context.Context, watch Watch, after *string, limit int) (*Page, error) {
	if err := viewer.Check(ctx, viewer.RoleViewer); err != nil {
		return nil, err
	}
	if limit < 1 || limit > maxPollSize {
		return nil, fault.Invalid("first", "'first' is %d. Ask for 1 to %d.", limit, maxPollSize)
	}
	accountID := viewer.AccountID(ctx)
	head, err := l.head(ctx, accountID)
	if err != nil {
		return nil, err
	}
	restart := func(eventType string) *Page {
		return &Page{Events: []*Event{l.marker(eventType, head)}, Cursor: head.Cursor()}
	}
	if after == nil {
		return restart(TypeLive), nil
	}
	at, err := parseCursor(*after)
	if err != nil {
		return nil, err
	}
	if ok, err := l.resumable(ctx, accountID, at, head); err != nil || !ok {
		return restart(TypeResyncRequired), err
	}

	var found []*Event
	for batches := 0; at.Number < head.Number && len(found) < limit && batches < maxPollBatches; batches++ {
		events, intact, err := l.read(ctx, accountID, at.Number, head.Number)
		if err != nil || !intact {
			return restart(TypeResyncRequired), err
		}
		ctx := batch.NewScope(ctx)
		batch.Note(ctx, events...)
		for i := 0; i < len(events) && len(found) < limit; i++ {
			at = events[i].position
			if !watch.wants(events[i]) {
				continue
			}
			if visible, err := l.Visible(ctx, events[i]); err != nil {
				return nil, err
			} else if visible {
				found = append(found, events[i])
			}
		}
	}
	return &Page{Events: found, Cursor: at.Cursor(), HasMore: at.Number < head.Number}, nil
}
