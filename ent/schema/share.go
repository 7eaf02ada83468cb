package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// Share is a read-only link.
type Share struct{ ent.Schema }

// Mixin of the Share.
func (Share) Mixin() []ent.Mixin { return scoped("shr") }

// Fields of the Share.
func (Share) Fields() []ent.Field {
	return []ent.Field{
		field.String("token").Unique().Immutable().Sensitive().Comment("Not hashed, because its creator can ask for the link again."),
		field.String("creator_id").Immutable(),
		field.String("name").Optional().Nillable(),
		field.Enum("visibility").Values("PUBLIC", "ACCOUNT").Immutable(),
		field.String("password_hash").Optional().Immutable().Sensitive(),
		field.Time("created_at").Immutable(),
		field.Time("expires_at").Optional().Nillable().Immutable(),
		field.Time("revoked_at").Optional().Nillable(),
		field.Int("view_count").Default(0),
		field.Time("last_viewed_at").Optional().Nillable(),
	}
}

// Edges of the Share.
func (Share) Edges() []ent.Edge {
	return []ent.Edge{
		refersTo("creator", User.Type),
		edge.To("targets", ShareTarget.Type).Annotations(entsql.OnDelete(entsql.Cascade)),
	}
}

// Indexes of the Share.
func (Share) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("account_id", "id"),
		index.Fields("creator_id", "id"),
	}
}
