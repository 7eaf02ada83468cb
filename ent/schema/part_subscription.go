package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// PartSubscription asks for the files of an item, project or category on a workstation.
type PartSubscription struct{ ent.Schema }

// Mixin of the PartSubscription.
func (PartSubscription) Mixin() []ent.Mixin { return scoped("sub") }

// Fields of the PartSubscription.
func (PartSubscription) Fields() []ent.Field {
	return []ent.Field{
		field.String("workstation_id").Immutable(),
		field.Enum("type").Values("ITEM", "PROJECT", "CATEGORY").Immutable(),
		field.String("target").Immutable(),
		field.String("target_key").Immutable(),
		field.Enum("revision_policy").Values("LATEST_RELEASED", "LATEST", "PINNED"),
		field.Int("pinned_revision").Optional().Nillable(),
		field.Bool("include_children"),
		field.Bool("paused").Default(false),
	}
}

// Edges of the PartSubscription.
func (PartSubscription) Edges() []ent.Edge {
	return []ent.Edge{partOf("workstation", Workstation.Type)}
}

// Indexes of the PartSubscription.
func (PartSubscription) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("workstation_id", "type", "target_key").Unique(),
		index.Fields("account_id", "type", "target_key"),
	}
}
