package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
)

// EventCounter holds an account's newest event number. Its ID is the account's.
type EventCounter struct{ ent.Schema }

// Fields of the EventCounter.
func (EventCounter) Fields() []ent.Field {
	return []ent.Field{
		field.String("id").Immutable(),
		field.Int64("last_number"),
	}
}
