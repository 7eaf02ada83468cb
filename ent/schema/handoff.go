package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// Handoff is a request to be given someone's lock.
type Handoff struct{ ent.Schema }

// Mixin of the Handoff.
func (Handoff) Mixin() []ent.Mixin { return scoped("hnd") }

// Fields of the Handoff.
func (Handoff) Fields() []ent.Field {
	return []ent.Field{
		field.String("session_id").Comment("The lock waited for; once granted, the requester's own."),
		field.String("requester_id").Immutable(),
		field.String("workstation_id").Immutable(),
		field.String("base_id").Optional(),
		field.Text("message").Optional().Nillable(),
		field.Enum("answer").Values("RELEASE", "DEFER", "NEGOTIATE").Optional().Nillable(),
		field.Text("answer_message").Optional().Nillable(),
		field.Enum("state").Values("PENDING", "GRANTED", "WITHDRAWN", "LAPSED"),
		field.Time("requested_at").Immutable(),
	}
}

// Edges of the Handoff.
func (Handoff) Edges() []ent.Edge {
	return []ent.Edge{
		movablePartOf("session", EditSession.Type),
		refersTo("requester", User.Type),
		partOf("workstation", Workstation.Type),
	}
}

// Indexes of the Handoff.
func (Handoff) Indexes() []ent.Index {
	return []ent.Index{index.Fields("session_id"), index.Fields("workstation_id")}
}
