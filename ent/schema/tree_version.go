package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"

	"github.com/lockstep/lockstep/internal/format/decision"
)

// TreeVersion is a tree's nodes at one time. It outlives its tree while a
// run, fork or proposal refers to it.
type TreeVersion struct{ ent.Schema }

// Mixin of the TreeVersion.
func (TreeVersion) Mixin() []ent.Mixin { return scoped("trv") }

// Fields of the TreeVersion.
func (TreeVersion) Fields() []ent.Field {
	return []ent.Field{
		field.String("tree_id").Optional(),
		field.Int("number").Immutable(),
		field.JSON("nodes", decision.Nodes{}).Immutable(),
		field.String("author_id").Immutable(),
		field.Time("created_at").Immutable(),
	}
}

// Edges of the TreeVersion.
func (TreeVersion) Edges() []ent.Edge {
	return []ent.Edge{
		mayReferTo("tree", Tree.Type),
		refersTo("author", User.Type),
	}
}

// Indexes of the TreeVersion.
func (TreeVersion) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("tree_id", "number").Unique(),
	}
}
