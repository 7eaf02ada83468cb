package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"

	"github.com/lockstep/lockstep/internal/format/decision"
)

// Step is a step in the library. Deleting it empties the row, which its uses still refer to.
type Step struct{ ent.Schema }

// Mixin of the Step.
func (Step) Mixin() []ent.Mixin { return scoped("stp", InLibrary{}) }

// Fields of the Step.
func (Step) Fields() []ent.Field {
	return []ent.Field{
		field.Enum("type").GoType(decision.Type("")),
		field.String("title"),
		field.Text("content"),
		field.String("match_key").Comment("The hash of the content, whatever its case and spacing."),
		field.Int("usage_count").Default(0),
		field.Int("rating_count").Default(0),
		field.Int("rating_sum").Default(0),
	}
}

// Indexes of the Step.
func (Step) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("account_id", "match_key"),
	}
}
