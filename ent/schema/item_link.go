package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// ItemLink is a path that an item's head links to. It names no item, so the
// linked file may arrive later.
type ItemLink struct{ ent.Schema }

// Mixin of the ItemLink.
func (ItemLink) Mixin() []ent.Mixin { return []ent.Mixin{InAccount{}} }

// Fields of the ItemLink.
func (ItemLink) Fields() []ent.Field {
	return []ent.Field{
		field.String("item_id").Immutable(),
		field.String("written").Immutable().Comment("The path as the file has it, relative to the file."),
		field.String("path_key").Immutable(),
	}
}

// Edges of the ItemLink.
func (ItemLink) Edges() []ent.Edge { return []ent.Edge{partOf("item", Item.Type)} }

// Indexes of the ItemLink.
func (ItemLink) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("item_id", "path_key").Unique(),
		index.Fields("account_id", "path_key"),
	}
}
