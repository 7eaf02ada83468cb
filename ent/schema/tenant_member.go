package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// TenantMember lets a user see a restricted tenant.
type TenantMember struct{ ent.Schema }

// Mixin of the TenantMember.
func (TenantMember) Mixin() []ent.Mixin { return []ent.Mixin{InAccount{}} }

// Fields of the TenantMember.
func (TenantMember) Fields() []ent.Field {
	return []ent.Field{
		field.String("tenant_id").Immutable(),
		field.String("user_id").Immutable(),
	}
}

// Edges of the TenantMember.
func (TenantMember) Edges() []ent.Edge {
	return []ent.Edge{partOf("tenant", Tenant.Type), partOf("user", User.Type)}
}

// Indexes of the TenantMember.
func (TenantMember) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("tenant_id", "user_id").Unique(),
		index.Fields("user_id", "tenant_id"),
	}
}
