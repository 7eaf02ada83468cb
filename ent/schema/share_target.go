package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// ShareTarget is one thing that a link shows. Its kind is in the prefix of target_id.
type ShareTarget struct{ ent.Schema }

// Mixin of the ShareTarget.
func (ShareTarget) Mixin() []ent.Mixin { return scoped("shg") }

// Fields of the ShareTarget.
func (ShareTarget) Fields() []ent.Field {
	return []ent.Field{
		field.String("share_id").Immutable(),
		field.String("target_id").Immutable(),
		field.Int("position").Immutable(),
	}
}

// Edges of the ShareTarget.
func (ShareTarget) Edges() []ent.Edge {
	return []ent.Edge{
		edge.From("share", Share.Type).Ref("targets").Field("share_id").Unique().Required().Immutable(),
	}
}

// Indexes of the ShareTarget.
func (ShareTarget) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("share_id", "target_id").Unique(),
		index.Fields("target_id", "id"),
	}
}
