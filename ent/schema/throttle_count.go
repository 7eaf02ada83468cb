package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
)

// ThrottleCount counts failed guesses under a hashed key. Guessers have no account, so neither has it.
type ThrottleCount struct{ ent.Schema }

// Fields of the ThrottleCount.
func (ThrottleCount) Fields() []ent.Field {
	return []ent.Field{field.String("id").Immutable(), field.Int("failures"), field.Time("resets_at")}
}
