package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// StepRating is one user's rating of a step. It belongs to that user's account.
type StepRating struct{ ent.Schema }

// Mixin of the StepRating.
func (StepRating) Mixin() []ent.Mixin { return []ent.Mixin{InAccount{}} }

// Fields of the StepRating.
func (StepRating) Fields() []ent.Field {
	return []ent.Field{
		field.String("step_id").Immutable(),
		field.String("user_id").Immutable(),
		field.Int("rating").Immutable(),
	}
}

// Edges of the StepRating.
func (StepRating) Edges() []ent.Edge {
	return []ent.Edge{
		partOf("step", Step.Type),
		refersTo("user", User.Type),
	}
}

// Indexes of the StepRating.
func (StepRating) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("step_id", "user_id").Unique(),
	}
}

// Annotations of the StepRating.
func (StepRating) Annotations() []schema.Annotation {
	return []schema.Annotation{entsql.Checks(map[string]string{"step_rating_range": "(rating >= 1 AND rating <= 5)"})}
}
