package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"

	"github.com/lockstep/lockstep/internal/format/decision"
)

// RunEntry is an answer or, if it has a source, a custom step.
type RunEntry struct{ ent.Schema }

// Mixin of the RunEntry.
func (RunEntry) Mixin() []ent.Mixin { return scoped("rne") }

// Fields of the RunEntry.
func (RunEntry) Fields() []ent.Field {
	return []ent.Field{
		field.String("run_id").Immutable(),
		field.Int("position").Immutable(),
		field.String("node_key").Immutable(),
		field.String("option_key").Optional().Immutable(),
		field.Text("notes").Optional().Nillable().Immutable(),
		field.Time("created_at").Immutable(),
		field.Enum("source").Values("AD_HOC", "STEP_LIBRARY", "FORKED_TREE").Optional().Immutable(),
		field.Enum("type").GoType(decision.Type("")).Optional().Immutable(),
		field.Text("title").Optional().Nillable().Immutable(),
		field.Text("content").Optional().Immutable(),
		field.String("match_key").Optional().Immutable(),
		field.Bool("from_private").Default(false).Immutable().Comment("Copied from a private step or tree, so never suggested to others."),
		field.String("source_step_id").Optional().Nillable().Immutable(),
		field.String("source_tree_id").Optional().Nillable().Immutable(),
	}
}

// Edges of the RunEntry.
func (RunEntry) Edges() []ent.Edge {
	return []ent.Edge{
		partOf("run", Run.Type),
	}
}

// Indexes of the RunEntry.
func (RunEntry) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("run_id", "position").Unique(),
		index.Fields("account_id", "source", "match_key"),
	}
}
