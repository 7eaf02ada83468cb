package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// ShareTemplate presets the visibility and expiry of new links.
type ShareTemplate struct{ ent.Schema }

// Mixin of the ShareTemplate.
func (ShareTemplate) Mixin() []ent.Mixin { return scoped("sht") }

// Fields of the ShareTemplate.
func (ShareTemplate) Fields() []ent.Field {
	return []ent.Field{
		field.String("name"),
		field.String("name_key"),
		field.Enum("visibility").Values("PUBLIC", "ACCOUNT"),
		field.Int("expires_in_hours").Optional().Nillable(),
		field.String("creator_id").Immutable(),
	}
}

// Edges of the ShareTemplate.
func (ShareTemplate) Edges() []ent.Edge {
	return []ent.Edge{
		refersTo("creator", User.Type),
	}
}

// Indexes of the ShareTemplate.
func (ShareTemplate) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("account_id", "name_key").Unique(),
	}
}
