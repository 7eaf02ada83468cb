package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// Job is durable work that is still to be done. Its ID comes from the
// database, so the order of a lane does not depend on any node's clock.
type Job struct{ ent.Schema }

// Mixin of the Job.
func (Job) Mixin() []ent.Mixin { return []ent.Mixin{InAccount{}} }

// Fields of the Job.
func (Job) Fields() []ent.Field {
	return []ent.Field{
		field.String("kind").Immutable(),
		field.String("subject_id").Immutable(),
		field.String("lane").Immutable(),
		field.Int("attempts").Default(0),
		field.Time("due_at").Comment("While a node works on the job, this is the end of its lease."),
	}
}

// Indexes of the Job.
func (Job) Indexes() []ent.Index {
	return []ent.Index{index.Fields("due_at"), index.Fields("lane", "id")}
}
