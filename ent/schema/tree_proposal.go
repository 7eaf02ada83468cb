package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// TreeProposal offers a fork's changes to its parent. It belongs to the parent's account.
type TreeProposal struct{ ent.Schema }

// Mixin of the TreeProposal.
func (TreeProposal) Mixin() []ent.Mixin { return scoped("trp") }

// Fields of the TreeProposal.
func (TreeProposal) Fields() []ent.Field {
	return []ent.Field{
		field.String("tree_id").Immutable(),
		field.String("fork_id").Optional(),
		field.String("author_id").Immutable(),
		field.String("base_id").Immutable(),
		field.String("proposed_id").Immutable(),
		field.Text("message").Optional().Nillable().Immutable(),
		field.Enum("status").Values("OPEN", "ACCEPTED", "DECLINED", "WITHDRAWN"),
		field.Text("reply").Optional().Nillable(),
		field.Time("created_at").Immutable(),
		field.Time("closed_at").Optional().Nillable(),
	}
}

// Edges of the TreeProposal.
func (TreeProposal) Edges() []ent.Edge {
	return []ent.Edge{
		partOf("tree", Tree.Type),
		mayReferTo("fork", Tree.Type),
		refersTo("author", User.Type),
		refersTo("base", TreeVersion.Type),
		refersTo("proposed", TreeVersion.Type),
	}
}

// Indexes of the TreeProposal.
func (TreeProposal) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("tree_id", "id"),
		index.Fields("fork_id").Unique().Annotations(entsql.IndexWhere("closed_at IS NULL")),
		index.Fields("base_id"),
		index.Fields("proposed_id"),
	}
}
