package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// ItemProject indexes an item under one of its project tags.
type ItemProject struct{ ent.Schema }

// Mixin of the ItemProject.
func (ItemProject) Mixin() []ent.Mixin { return []ent.Mixin{InAccount{}} }

// Fields of the ItemProject.
func (ItemProject) Fields() []ent.Field {
	return []ent.Field{
		field.String("item_id").Immutable(),
		field.String("project_key").Immutable(),
	}
}

// Edges of the ItemProject.
func (ItemProject) Edges() []ent.Edge { return []ent.Edge{partOf("item", Item.Type)} }

// Indexes of the ItemProject.
func (ItemProject) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("item_id", "project_key").Unique(),
		index.Fields("account_id", "project_key", "item_id"),
	}
}
