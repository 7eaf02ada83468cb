package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// PendingFile marks an item whose file on a workstation, or the lack of one, is not what is asked for.
type PendingFile struct{ ent.Schema }

// Mixin of the PendingFile.
func (PendingFile) Mixin() []ent.Mixin { return []ent.Mixin{InAccount{}} }

// Fields of the PendingFile.
func (PendingFile) Fields() []ent.Field {
	return []ent.Field{
		field.String("workstation_id").Immutable(),
		field.String("part_key").Immutable().Comment("Names the item, in the order of a diff."),
	}
}

// Edges of the PendingFile.
func (PendingFile) Edges() []ent.Edge { return []ent.Edge{partOf("workstation", Workstation.Type)} }

// Indexes of the PendingFile.
func (PendingFile) Indexes() []ent.Index {
	return []ent.Index{index.Fields("workstation_id", "part_key").Unique()}
}
