package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// TenantTag indexes a tenant under one of its tags.
type TenantTag struct{ ent.Schema }

// Mixin of the TenantTag.
func (TenantTag) Mixin() []ent.Mixin { return []ent.Mixin{InAccount{}} }

// Fields of the TenantTag.
func (TenantTag) Fields() []ent.Field {
	return []ent.Field{
		field.String("tenant_id").Immutable(),
		field.String("tag_key").Immutable(),
	}
}

// Edges of the TenantTag.
func (TenantTag) Edges() []ent.Edge {
	return []ent.Edge{partOf("tenant", Tenant.Type)}
}

// Indexes of the TenantTag.
func (TenantTag) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("tenant_id", "tag_key").Unique(),
		index.Fields("account_id", "tag_key", "tenant_id"),
	}
}
