package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// CaseFinding is a fact that a case has established.
type CaseFinding struct{ ent.Schema }

// Mixin of the CaseFinding.
func (CaseFinding) Mixin() []ent.Mixin { return scoped("fnd") }

// Fields of the CaseFinding.
func (CaseFinding) Fields() []ent.Field {
	return []ent.Field{
		field.String("case_id").Immutable(),
		field.Text("text").Immutable(),
		field.String("author_id").Optional().Nillable(),
		field.Enum("generated_by").GoType(GeneratedBy("")).Optional().Nillable().Immutable(),
		field.Time("created_at").Immutable(),
	}
}

// Edges of the CaseFinding.
func (CaseFinding) Edges() []ent.Edge {
	return []ent.Edge{partOf("case", CaseRecord.Type), mayReferTo("author", User.Type)}
}

// Indexes of the CaseFinding.
func (CaseFinding) Indexes() []ent.Index {
	return []ent.Index{index.Fields("case_id")}
}
