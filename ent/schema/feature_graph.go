package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"

	"github.com/lockstep/lockstep/internal/format/dag"
)

// FeatureGraph is an item's objects and how they depend on each other.
type FeatureGraph struct{ ent.Schema }

// Mixin of the FeatureGraph.
func (FeatureGraph) Mixin() []ent.Mixin { return []ent.Mixin{InAccount{}} }

// Fields of the FeatureGraph.
func (FeatureGraph) Fields() []ent.Field {
	return []ent.Field{
		field.String("item_id").Immutable(),
		field.JSON("graph", &dag.Graph{}),
	}
}

// Edges of the FeatureGraph.
func (FeatureGraph) Edges() []ent.Edge { return []ent.Edge{partOf("item", Item.Type)} }

// Indexes of the FeatureGraph.
func (FeatureGraph) Indexes() []ent.Index { return []ent.Index{index.Fields("item_id").Unique()} }
