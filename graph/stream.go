package graph

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"slices"
	"sync"
	"time"
	"unique"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const renderTimeout = 30 * time.Second

// Subscription is an operation that has been allowed to watch something.
//
// gqlgen would give it a goroutine and a channel, and execute it anew for each
// subscriber. Here its resolver is called once to learn what to watch, and then
// once for each event and group of like subscribers, with that event in hand.
type Subscription struct {
	Watch event.Watch
	After *string

	operation *Operation
	group     unique.Handle[group] // A handle is quicker to look up, once for each delivery.
}

// group is the subscribers who get the same bytes for an event, unless resolving it asks who they are.
type group struct {
	selection [sha256.Size]byte
	role      viewer.Role
}

type (
	openingKey    struct{}
	deliveringKey struct{}
)

// stream is the body of every subscription resolver.
func stream(ctx context.Context, after *string, watch func() (event.Watch, error)) (<-chan model.Event, error) {
	events := make(chan model.Event, 1)
	defer close(events)
	if delivering, ok := ctx.Value(deliveringKey{}).(*event.Event); ok {
		translated, err := toEvent(delivering)
		events <- translated
		return events, err
	}
	opening := ctx.Value(openingKey{}).(*Subscription)
	var err error
	opening.After = after
	opening.Watch, err = watch()
	return events, err
}

// Subscribe asks a subscription's resolver what it may watch.
func (e *Engine) Subscribe(ctx context.Context, operation *Operation) (*Subscription, gqlerror.List) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, gqlerror.List{Present(ctx, e.logger, err)}
	}
	s := &Subscription{operation: operation, group: unique.Make(group{selection: selectionKey(operation), role: v.Role})}
	if response := e.Execute(context.WithValue(ctx, openingKey{}, s), operation); response != nil {
		return nil, response.Errors
	}
	if ctx.Err() != nil {
		return nil, gqlerror.List{Present(ctx, e.logger, ctx.Err())}
	}
	return s, nil
}

type rendering struct {
	once     sync.Once
	payload  []byte
	personal bool
	err      error
}

// Render returns the JSON that the context's viewer gets for an event, or nil if they may not see it.
func (e *Engine) Render(ctx context.Context, s *Subscription, happened *event.Event) ([]byte, error) {
	entry, ok := happened.Shared.Load(s.group)
	if !ok {
		entry, _ = happened.Shared.LoadOrStore(s.group, &rendering{})
	}
	shared, own := entry.(*rendering), false
	shared.once.Do(func() {
		// Others wait for this, so it must outlive this subscriber.
		tracked, personal := viewer.TrackPersonal(context.WithoutCancel(ctx))
		shared.payload, shared.err = e.render(tracked, s, happened)
		shared.personal, own = personal.Load(), true
	})
	if own || !shared.personal {
		return shared.payload, shared.err
	}
	return e.render(ctx, s, happened)
}

func (e *Engine) render(ctx context.Context, s *Subscription, happened *event.Event) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, renderTimeout)
	defer cancel()
	if visible, err := e.events.Visible(ctx, happened); err != nil || !visible {
		return nil, err
	}
	response := e.Execute(batch.NewScope(context.WithValue(ctx, deliveringKey{}, happened)), s.operation)
	if response == nil || slices.ContainsFunc(response.Errors, IsInternal) {
		// Ending the stream makes the client resume, where sending the error would skip the event.
		return nil, errors.New("resolving an event failed")
	}
	return json.Marshal(response)
}

// selectionKey identifies an operation, leaving out the variables that only
// say what to watch and from where.
func selectionKey(operation *Operation) [sha256.Size]byte {
	used := map[string]any{}
	var noteValue func(value *ast.Value)
	noteValue = func(value *ast.Value) {
		if value.Kind == ast.Variable {
			if given, ok := operation.Variables[value.Raw]; ok {
				used[value.Raw] = given
			}
		}
		for _, child := range value.Children {
			noteValue(child.Value)
		}
	}
	var noteSet func(set ast.SelectionSet, root bool)
	noteSet = func(set ast.SelectionSet, root bool) {
		for _, selection := range set {
			var arguments ast.ArgumentList
			var directives ast.DirectiveList
			switch selection := selection.(type) {
			case *ast.Field:
				if directives = selection.Directives; !root {
					arguments = slices.Clone(selection.Arguments)
				}
				noteSet(selection.SelectionSet, false)
			case *ast.InlineFragment:
				directives = selection.Directives
				noteSet(selection.SelectionSet, root)
			case *ast.FragmentSpread:
				directives = selection.Directives
			}
			for _, directive := range directives {
				arguments = append(arguments, directive.Arguments...)
			}
			for _, argument := range arguments {
				noteValue(argument.Value)
			}
		}
	}
	noteSet(operation.Operation.SelectionSet, true)
	for _, fragment := range operation.Doc.Fragments {
		noteSet(fragment.SelectionSet, false)
	}
	encoded, _ := json.Marshal([]any{operation.RawQuery, operation.OperationName, used}) // It came from JSON.
	return sha256.Sum256(encoded)
}
