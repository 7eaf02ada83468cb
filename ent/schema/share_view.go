package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// ShareView logs one visit to a link.
type ShareView struct{ ent.Schema }

// Mixin of the ShareView.
func (ShareView) Mixin() []ent.Mixin { return scoped("shv") }

// Fields of the ShareView.
func (ShareView) Fields() []ent.Field {
	return []ent.Field{
		field.String("share_id").Immutable(),
		field.String("viewer_id").Optional(),
		field.String("address").Immutable(),
		field.Text("user_agent").Immutable(),
		field.Time("viewed_at").Immutable(),
	}
}

// Edges of the ShareView.
func (ShareView) Edges() []ent.Edge {
	return []ent.Edge{
		partOf("share", Share.Type),
		mayReferTo("viewer", User.Type),
	}
}

// Indexes of the ShareView.
func (ShareView) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("share_id", "id"),
	}
}
