package model

import "time"

// Event is something that happened.
type Event interface{ Header() *EventHeader }

// EventHeader is what every event has.
type EventHeader struct {
	Cursor  string
	Type    string
	At      time.Time
	ActorID string
}

// Header implements Event.
func (h *EventHeader) Header() *EventHeader { return h }

// StreamEvent is a marker in a stream.
type StreamEvent struct{ *EventHeader }

// ChangeEvent is a change that has no type of its own.
type ChangeEvent struct {
	*EventHeader
	SubjectID string
	// Data is the JSON that the domain recorded with the event.
	Data []byte
}
