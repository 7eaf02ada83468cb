package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// Review is a mark on a tenant's concern. It is active until it is resolved.
type Review struct{ ent.Schema }

// Mixin of the Review.
func (Review) Mixin() []ent.Mixin { return scoped("rvw") }

// Fields of the Review.
func (Review) Fields() []ent.Field {
	return []ent.Field{
		field.String("tenant_id").Immutable(),
		field.Enum("family").Values("BACKUP_HEALTH", "RECOVERY_EVIDENCE").Immutable(),
		field.Enum("mark").Values("REVIEWED", "FOLLOW_UP_NEEDED").Immutable(),
		field.String("note").Optional().Nillable().Immutable(),
		field.String("fingerprint").Immutable(),
		field.JSON("snapshot", map[string]any{}).Immutable(),
		field.String("reviewer_id").Optional().Nillable(),
		field.Time("reviewed_at").Immutable(),
		field.Time("resolved_at").Optional().Nillable(),
	}
}

// Edges of the Review.
func (Review) Edges() []ent.Edge {
	return []ent.Edge{partOf("tenant", Tenant.Type), mayReferTo("reviewer", User.Type)}
}

// Indexes of the Review.
func (Review) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("account_id", "tenant_id", "family").Unique().Annotations(entsql.IndexWhere("resolved_at IS NULL")),
		index.Fields("tenant_id", "id"),
	}
}
