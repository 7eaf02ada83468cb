// Package event records what changed, numbers it without gaps, and streams it
// to watchers on every node. docs/architecture.md explains the design.
package event

import (
	"context"
	"encoding/json"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/lockstep/lockstep/internal/platform/fault"
)

// The events that a stream makes itself.
const (
	TypeLive           = "stream.live"
	TypeResyncRequired = "stream.resync_required"
)

// typeAccessChanged makes a user's streams check their token again. Its family
// has no guard, so it is never delivered.
const typeAccessChanged = "access.changed"

// Draft is an event to be recorded.
type Draft struct {
	// Type is FAMILY.what_happened.
	Type      string
	SubjectID string
	// Topics are what it can be watched by, beside its subject: usually IDs.
	Topics []string
	// Data is stored as JSON.
	Data any
	// ActorID is set only when the actor is not the context's viewer.
	ActorID string
}

// body is the part of an event that is stored as JSON.
type body struct {
	Type      string          `json:"type"`
	ActorID   string          `json:"actor,omitempty"`
	SubjectID string          `json:"subject,omitempty"`
	Topics    []string        `json:"topics,omitempty"`
	Data      json.RawMessage `json:"data,omitempty"`
}

// Event is a numbered change. One value serves all of a node's watchers, so treat it as read-only.
type Event struct {
	body
	position
	At        time.Time `json:"at"`
	accountID string    // Set when it is read from the table.

	// Shared lets watchers that would compute the same thing from this event compute it once.
	Shared sync.Map `json:"-"`
}

// Family is the part of the type before the dot.
func (e *Event) Family() string {
	family, _, _ := strings.Cut(e.Type, ".")
	return family
}

// HasTopic reports whether the event can be watched by the topic.
func (e *Event) HasTopic(topic string) bool { return slices.Contains(e.Topics, topic) }

// position is a place in an account's events. The zero value is before the first.
type position struct {
	Number int64 `json:"number"`
	Stamp  int64 `json:"stamp"`
}

// Cursor is the position as callers see it.
func (p position) Cursor() string {
	return strconv.FormatInt(p.Number, 36) + "." + strconv.FormatInt(p.Stamp, 36)
}

func parseCursor(cursor string) (position, error) {
	numberText, stampText, _ := strings.Cut(cursor, ".")
	number, numberErr := strconv.ParseInt(numberText, 36, 64)
	stamp, stampErr := strconv.ParseInt(stampText, 36, 64)
	if numberErr != nil || stampErr != nil || number < 0 {
		return position{}, fault.Invalid("after", "'after' is not an event cursor. Send the cursor of the last event received.")
	}
	return position{Number: number, Stamp: stamp}, nil
}

// Watch says which events a caller wants.
type Watch struct {
	// Topics selects events with any of them; none selects the whole account.
	Topics []string
	// Types selects types, or whole families as "edit.*"; none selects all.
	Types []string
	// Open, if set, is called when a stream starts, and its result when the stream ends.
	Open func() (closed func())
	// Greeting, if set, gives a stream that replayed nothing the events that
	// still await its reader. They follow stream.live, and are not stored.
	Greeting func(ctx context.Context) ([]Draft, error)
	// Ends, if set, reports that a stream has nothing to send after this event.
	Ends func(*Event) bool
}

func (w *Watch) wants(e *Event) bool {
	if len(w.Topics) > 0 && !slices.ContainsFunc(w.Topics, e.HasTopic) {
		return false
	}
	return len(w.Types) == 0 || slices.Contains(w.Types, e.Type) || slices.Contains(w.Types, e.Family()+".*")
}
