package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// VersionMerge says what a merged checkpoint was made from. It outlasts the
// versions that it names, as a workstation may push from its unmerged file at any time.
type VersionMerge struct{ ent.Schema }

// Mixin of the VersionMerge.
func (VersionMerge) Mixin() []ent.Mixin { return scoped("mrg") }

// Fields of the VersionMerge.
func (VersionMerge) Fields() []ent.Field {
	return []ent.Field{
		field.String("item_id").Immutable(),
		field.Int("position").Immutable().Comment("The merged checkpoint's."),
		field.String("result_id").Optional().Comment("The merged checkpoint; set in the transaction that makes it."),
		field.String("head_id").Immutable(),
		field.String("pushed_id").Immutable(),
		field.String("base_id").Immutable().Comment("The published version that the pushed file started from."),
		field.String("author_id").Immutable(),
		field.String("workstation_id").Immutable().Comment("Empty if the pusher named none."),
		field.JSON("new_names", map[string]string{}).Immutable().Comment("By the objects' names in the pushed file."),
		field.Bool("needs_recompute").Immutable(),
	}
}

// Edges of the VersionMerge.
func (VersionMerge) Edges() []ent.Edge { return []ent.Edge{partOf("item", Item.Type)} }

// Indexes of the VersionMerge.
func (VersionMerge) Indexes() []ent.Index {
	return []ent.Index{index.Fields("item_id", "position").Unique(), index.Fields("result_id").Unique()}
}
