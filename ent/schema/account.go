package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
)

// Account is a team. Every other row belongs to one.
type Account struct{ ent.Schema }

// Mixin of the Account.
func (Account) Mixin() []ent.Mixin { return []ent.Mixin{PrefixedID{Prefix: "acc"}} }

// Fields of the Account.
func (Account) Fields() []ent.Field {
	return []ent.Field{
		field.String("name"),
		field.String("plan_id"),
		field.Bool("allow_public_shares").Default(true),
		field.Int("idle_minutes").Optional().Nillable().Comment("The owner's override of the server's idle window."),
		field.Int("absolute_minutes").Optional().Nillable().Comment("The owner's override of the server's absolute window."),
		field.Time("created_at").Immutable(),
	}
}

// Edges of the Account.
func (Account) Edges() []ent.Edge {
	return []ent.Edge{edge.To("plan", Plan.Type).Field("plan_id").Unique().Required()}
}

// Interceptors confine queries to the context's own account.
func (Account) Interceptors() []ent.Interceptor { return scopeQueries("id") }

// Hooks confine mutations to the context's own account.
func (Account) Hooks() []ent.Hook { return scopeMutations("id") }
