package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// Run is one walk through a version of a tree.
type Run struct{ ent.Schema }

// Mixin of the Run.
func (Run) Mixin() []ent.Mixin { return scoped("run") }

// Fields of the Run.
func (Run) Fields() []ent.Field {
	return []ent.Field{
		field.String("user_id").Immutable(),
		field.String("tree_id").Optional(),
		field.String("tree_name").Immutable(),
		field.String("version_id").Immutable(),
		field.Int("tree_version").Immutable(),
		field.String("current_node_key"),
		field.Enum("outcome").Values("RESOLVED", "ESCALATED", "WORKAROUND", "UNRESOLVED").Optional().Nillable(),
		field.Text("outcome_notes").Optional().Nillable(),
		field.Time("started_at").Immutable(),
		field.Time("updated_at"),
		field.Time("completed_at").Optional().Nillable(),
	}
}

// Edges of the Run.
func (Run) Edges() []ent.Edge {
	return []ent.Edge{
		refersTo("user", User.Type),
		mayReferTo("tree", Tree.Type),
		refersTo("version", TreeVersion.Type),
	}
}

// Indexes of the Run.
func (Run) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("account_id", "id"),
		index.Fields("user_id", "id"),
		index.Fields("tree_id", "id"),
		index.Fields("version_id"),
	}
}
