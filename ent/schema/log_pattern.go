package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// LogPattern is a group of like entries in an attachment.
type LogPattern struct{ ent.Schema }

// Mixin of the LogPattern.
func (LogPattern) Mixin() []ent.Mixin { return scoped("pat") }

// Fields of the LogPattern.
func (LogPattern) Fields() []ent.Field {
	return []ent.Field{
		field.String("attachment_id").Immutable(),
		field.Int("rank").Immutable(),
		field.Text("template").Immutable(),
		field.Int("count").Immutable(),
		field.Uint8("severity").Immutable().Comment("A logs.Level."),
		field.Time("first_at").Optional().Nillable().Immutable(),
		field.Time("last_at").Optional().Nillable().Immutable(),
		field.Bytes("line_set").Immutable().Comment("A logs.LineSet."),
		field.Int("first_line").Immutable(),
		field.Text("example").Immutable(),
		field.Bool("is_problem").Immutable(),
		field.Bool("is_burst").Immutable(),
		field.Bool("has_stack_trace").Immutable(),
		field.Bool("is_catch_all").Immutable(),
	}
}

// Edges of the LogPattern.
func (LogPattern) Edges() []ent.Edge {
	return []ent.Edge{partOf("attachment", CaseAttachment.Type)}
}

// Indexes of the LogPattern.
func (LogPattern) Indexes() []ent.Index {
	return []ent.Index{index.Fields("attachment_id", "rank").Unique()}
}
