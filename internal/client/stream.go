package client

import (
	"context"
	"encoding/json"
	"maps"
	"math/rand/v2"
	"time"
)

// The events that a stream sends about itself.
const (
	EventLive   = "stream.live"
	EventResync = "stream.resync_required"
)

// Stream is a subscription that outlasts its connections.
type Stream struct {
	// Query takes the variable $after, and selects at least cursor and type.
	Query string
	Vars  Vars
	// After is the cursor to start from; empty starts from now.
	After string
	// OnEvent gets each event once, in order. Its error ends the stream.
	OnEvent func(Event) error
	// OnDrop, if set, is told once of each spell without a connection.
	OnDrop func(error)
}

// AccountEvents is the stream of all that the caller may see.
func AccountEvents() Stream {
	return Stream{Query: `subscription($after: String) { accountEvents(after: $after) { ` + eventFields + ` } }`}
}

// ItemEvents is the stream of what happens to some items.
func ItemEvents(partNumbers []string) Stream {
	return Stream{Vars: Vars{"parts": partNumbers}, Query: `subscription($parts: [String!]!, $after: String) {
		itemEvents(partNumbers: $parts, after: $after) { ` + eventFields + ` } }`}
}

// WorkstationEvents is the stream of what concerns a workstation. With keepLocks,
// the workstation's locks last for as long as the stream does.
func WorkstationEvents(id string, keepLocks bool) Stream {
	return Stream{Vars: Vars{"id": id, "keep": keepLocks}, Query: `subscription($id: ID!, $keep: Boolean!, $after: String) {
		workstationEvents(workstationId: $id, keepLocks: $keep, after: $after) { ` + eventFields + ` } }`}
}

// Follow runs a stream until ctx ends or the server refuses it. When the
// connection breaks or the token ends, it goes on from the last cursor.
func (c *Client) Follow(ctx context.Context, stream Stream) error {
	vars := Vars{"after": OrNull(stream.After)}
	maps.Copy(vars, stream.Vars)
	var backoff Backoff
	var handlerErr error
	dropped := false

	onData := func(raw json.RawMessage) error {
		event, err := decodeEvent(raw)
		if err != nil {
			return err
		}
		if event.Type == EventLive {
			backoff, dropped = Backoff{}, false
		}
		vars["after"] = event.Cursor
		handlerErr = stream.OnEvent(event)
		return handlerErr
	}

	for {
		err := c.authorized(ctx, func(token string) error {
			return c.subscribe(ctx, token, stream.Query, vars, onData)
		})
		if handlerErr != nil || !Temporary(err) {
			return err
		}
		if !dropped && stream.OnDrop != nil {
			stream.OnDrop(err)
		}
		dropped = true
		if err := backoff.Wait(ctx); err != nil {
			return err
		}
	}
}

// Backoff spaces out retries. The zero value is ready for a first one.
type Backoff struct{ last time.Duration }

// Wait sleeps for up to twice as long as last time, and at most 15 seconds. The
// time is random, so that clients don't all return to a restarted server at once.
func (b *Backoff) Wait(ctx context.Context) error {
	b.last = min(max(2*b.last, 200*time.Millisecond), 15*time.Second)
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(b.last/2 + rand.N(b.last/2)):
		return nil
	}
}

// OrNull returns nil for the zero value, so that a variable is sent as null.
func OrNull[T comparable](value T) any {
	var zero T
	if value == zero {
		return nil
	}
	return value
}
