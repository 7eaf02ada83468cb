package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// CaseCollaborator is someone invited to work on a case.
type CaseCollaborator struct{ ent.Schema }

// Mixin of the CaseCollaborator.
func (CaseCollaborator) Mixin() []ent.Mixin { return scoped("col") }

// Fields of the CaseCollaborator.
func (CaseCollaborator) Fields() []ent.Field {
	return []ent.Field{
		field.String("case_id").Immutable(),
		field.String("user_id").Immutable(),
	}
}

// Edges of the CaseCollaborator.
func (CaseCollaborator) Edges() []ent.Edge {
	return []ent.Edge{partOf("case", CaseRecord.Type), partOf("user", User.Type)}
}

// Indexes of the CaseCollaborator.
func (CaseCollaborator) Indexes() []ent.Index {
	return []ent.Index{index.Fields("case_id", "user_id").Unique(), index.Fields("user_id")}
}
