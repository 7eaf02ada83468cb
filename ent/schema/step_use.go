package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// StepUse logs one insertion of a step. It belongs to the run's account.
type StepUse struct{ ent.Schema }

// Mixin of the StepUse.
func (StepUse) Mixin() []ent.Mixin { return scoped("stu") }

// Fields of the StepUse.
func (StepUse) Fields() []ent.Field {
	return []ent.Field{
		field.String("step_id").Immutable(),
		field.String("user_id").Immutable(),
		field.String("run_id").Optional(),
		field.Time("used_at").Immutable(),
	}
}

// Edges of the StepUse.
func (StepUse) Edges() []ent.Edge {
	return []ent.Edge{
		partOf("step", Step.Type),
		refersTo("user", User.Type),
		mayReferTo("run", Run.Type),
	}
}

// Indexes of the StepUse.
func (StepUse) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("account_id", "id"),
		index.Fields("step_id", "id"),
		index.Fields("run_id"),
	}
}
