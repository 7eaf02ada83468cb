package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// CaseRun links a case to a run that it began from, or that began from it.
type CaseRun struct{ ent.Schema }

// Mixin of the CaseRun.
func (CaseRun) Mixin() []ent.Mixin { return scoped("crn") }

// Fields of the CaseRun.
func (CaseRun) Fields() []ent.Field {
	return []ent.Field{
		field.String("case_id").Immutable(),
		field.String("run_id").Immutable(),
		field.Bool("is_origin").Immutable(),
	}
}

// Edges of the CaseRun.
func (CaseRun) Edges() []ent.Edge {
	return []ent.Edge{partOf("case", CaseRecord.Type), partOf("run", Run.Type)}
}

// Indexes of the CaseRun.
func (CaseRun) Indexes() []ent.Index {
	return []ent.Index{index.Fields("case_id", "run_id").Unique(), index.Fields("run_id")}
}
