package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// RunTally counts the runs that an account started in a month, deleted ones too.
type RunTally struct{ ent.Schema }

// Mixin of the RunTally.
func (RunTally) Mixin() []ent.Mixin { return []ent.Mixin{InAccount{}} }

// Fields of the RunTally.
func (RunTally) Fields() []ent.Field {
	return []ent.Field{
		field.String("month").Immutable().Comment("In UTC, such as 2026-03."),
		field.Int("started"),
	}
}

// Indexes of the RunTally.
func (RunTally) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("account_id", "month").Unique(),
	}
}
