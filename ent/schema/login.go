package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// Login is one sign-in: who, and until when. No work depends on it.
type Login struct{ ent.Schema }

// Mixin of the Login.
func (Login) Mixin() []ent.Mixin { return scoped("lgn") }

// Fields of the Login.
func (Login) Fields() []ent.Field {
	return []ent.Field{
		field.String("user_id").Immutable(),
		field.Time("created_at").Immutable(),
		field.Time("last_refreshed_at"),
		field.String("address").Comment("Where the sign-in or the last refresh came from."),
		field.String("user_agent"),
		field.Int("idle_minutes").Immutable(),
		field.Time("idle_expires_at").Comment("Never after absolute_expires_at, so it alone says whether the login is live."),
		field.Time("absolute_expires_at").Immutable(),
	}
}

// Edges of the Login.
func (Login) Edges() []ent.Edge { return []ent.Edge{partOf("user", User.Type)} }

// Indexes of the Login.
func (Login) Indexes() []ent.Index {
	return []ent.Index{index.Fields("user_id"), index.Fields("account_id"), index.Fields("absolute_expires_at")}
}
