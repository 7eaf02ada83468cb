package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// LocalFile is what a workstation has of an item.
type LocalFile struct{ ent.Schema }

// Mixin of the LocalFile.
func (LocalFile) Mixin() []ent.Mixin { return []ent.Mixin{InAccount{}} }

// Fields of the LocalFile.
func (LocalFile) Fields() []ent.Field {
	return []ent.Field{
		field.String("workstation_id").Immutable(),
		field.String("item_id").Immutable(),
		field.String("file_hash").Comment("What is on the disk."),
		field.String("fetched_hash").Comment("What the server gave. If file_hash differs, the file is modified."),
	}
}

// Edges of the LocalFile.
func (LocalFile) Edges() []ent.Edge {
	return []ent.Edge{partOf("workstation", Workstation.Type), partOf("item", Item.Type)}
}

// Indexes of the LocalFile.
func (LocalFile) Indexes() []ent.Index {
	return []ent.Index{index.Fields("workstation_id", "item_id").Unique()}
}
