package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// LoginToken is the hashes of an access token and the refresh token issued with it.
type LoginToken struct{ ent.Schema }

// Mixin of the LoginToken.
func (LoginToken) Mixin() []ent.Mixin { return scoped("ltk") }

// Fields of the LoginToken.
func (LoginToken) Fields() []ent.Field {
	return []ent.Field{
		field.String("login_id").Immutable(),
		field.String("access_hash").Unique().Immutable().Sensitive(),
		field.String("refresh_hash").Unique().Immutable().Sensitive(),
		field.Time("access_expires_at").Immutable(),
		field.Time("spent_at").Optional().Nillable().Comment("When the refresh token was first used."),
	}
}

// Edges of the LoginToken.
func (LoginToken) Edges() []ent.Edge { return []ent.Edge{partOf("login", Login.Type)} }

// Indexes of the LoginToken.
func (LoginToken) Indexes() []ent.Index { return []ent.Index{index.Fields("login_id")} }
