package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// EscalationDraft is an assessment reworded for a client. With no text, a request is writing it.
type EscalationDraft struct{ ent.Schema }

// Mixin of the EscalationDraft.
func (EscalationDraft) Mixin() []ent.Mixin { return scoped("drf") }

// Fields of the EscalationDraft.
func (EscalationDraft) Fields() []ent.Field {
	return []ent.Field{
		field.String("escalation_id").Immutable(),
		field.String("audience").Immutable(),
		field.Text("text").Optional(),
		field.Enum("generated_by").GoType(GeneratedBy("")).Optional(),
		field.Time("expires_at").Optional().Nillable().Comment("When another request may ask the model. A model's text never expires."),
	}
}

// Edges of the EscalationDraft.
func (EscalationDraft) Edges() []ent.Edge {
	return []ent.Edge{partOf("escalation", CaseEscalation.Type)}
}

// Indexes of the EscalationDraft.
func (EscalationDraft) Indexes() []ent.Index {
	return []ent.Index{index.Fields("escalation_id", "audience").Unique()}
}
