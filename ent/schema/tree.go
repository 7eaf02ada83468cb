package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// Tree is a troubleshooting tree. Its nodes are in its versions.
type Tree struct{ ent.Schema }

// Mixin of the Tree.
func (Tree) Mixin() []ent.Mixin { return scoped("tre", InLibrary{}) }

// Fields of the Tree.
func (Tree) Fields() []ent.Field {
	return []ent.Field{
		field.String("name"),
		field.Text("description").Optional().Nillable(),
		field.Int("version"),
		field.String("version_id").Comment("The current version."),
		field.Int("public_from_version").Default(1).Comment("The oldest version that other accounts may read."),
		field.String("parent_id").Optional(),
		field.Int("parent_version").Optional().Nillable(),
		field.Int("seen_parent_version").Default(0).Comment("The parent's version at the last merge or acknowledgement."),
		field.String("base_id").Optional().Comment("The version that the next merge with the parent starts from."),
		field.String("fork_reason").Optional().Nillable().Immutable(),
	}
}

// Edges of the Tree.
func (Tree) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("forks", Tree.Type).From("parent").Field("parent_id").Unique(),
	}
}

// Indexes of the Tree.
func (Tree) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("parent_id", "id"),
		index.Fields("base_id"),
	}
}
