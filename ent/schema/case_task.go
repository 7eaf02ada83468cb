package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// CaseTask is something to do, or to find out, in a case.
type CaseTask struct{ ent.Schema }

// Mixin of the CaseTask.
func (CaseTask) Mixin() []ent.Mixin { return scoped("tsk") }

// Fields of the CaseTask.
func (CaseTask) Fields() []ent.Field {
	return []ent.Field{
		field.String("case_id").Immutable(),
		field.Enum("kind").Values("ACTION", "QUESTION").Immutable(),
		field.Text("text").Immutable(),
		field.Enum("status").Values("OPEN", "DONE", "DISMISSED").Default("OPEN"),
		field.Text("response").Optional().Nillable(),
		field.String("author_id").Optional().Nillable(),
		field.Enum("generated_by").GoType(GeneratedBy("")).Optional().Nillable().Immutable(),
		field.Time("created_at").Immutable(),
	}
}

// Edges of the CaseTask.
func (CaseTask) Edges() []ent.Edge {
	return []ent.Edge{partOf("case", CaseRecord.Type), mayReferTo("author", User.Type)}
}

// Indexes of the CaseTask.
func (CaseTask) Indexes() []ent.Index {
	return []ent.Index{index.Fields("case_id")}
}
