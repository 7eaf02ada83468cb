package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// CaseChange is an entry in a case's timeline.
type CaseChange struct{ ent.Schema }

// Mixin of the CaseChange.
func (CaseChange) Mixin() []ent.Mixin { return scoped("chg") }

// Fields of the CaseChange.
func (CaseChange) Fields() []ent.Field {
	return []ent.Field{
		field.String("case_id").Immutable(),
		field.Int("number").Immutable(),
		field.String("actor_id").Optional().Nillable(),
		field.String("type").Immutable(),
		field.String("part_id").Optional().Nillable().Immutable(),
		field.JSON("details", map[string]any{}).Immutable(),
		field.Time("at").Immutable(),
	}
}

// Edges of the CaseChange.
func (CaseChange) Edges() []ent.Edge {
	return []ent.Edge{partOf("case", CaseRecord.Type), mayReferTo("actor", User.Type)}
}

// Indexes of the CaseChange.
func (CaseChange) Indexes() []ent.Index {
	return []ent.Index{index.Fields("case_id", "number").Unique()}
}
