package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// RemovedVersion is what is remembered of a deleted checkpoint, under its ID,
// for the workstations whose files still come from it.
type RemovedVersion struct{ ent.Schema }

// Mixin of the RemovedVersion.
func (RemovedVersion) Mixin() []ent.Mixin { return []ent.Mixin{InAccount{}} }

// Fields of the RemovedVersion.
func (RemovedVersion) Fields() []ent.Field {
	return []ent.Field{
		field.String("id").Immutable(),
		field.String("item_id").Immutable(),
		field.String("file_hash").Immutable(),
		field.String("base_id").Optional().Immutable(),
		field.Int("position").Immutable(),
	}
}

// Edges of the RemovedVersion.
func (RemovedVersion) Edges() []ent.Edge { return []ent.Edge{partOf("item", Item.Type)} }

// Indexes of the RemovedVersion.
func (RemovedVersion) Indexes() []ent.Index { return []ent.Index{index.Fields("item_id")} }
