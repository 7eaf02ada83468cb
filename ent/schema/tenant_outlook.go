package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// TenantOutlook lets SQL filter, sort and count concerns at any time. It holds
// no truth of its own: each write to a tenant derives it afresh. Its instants
// are Unix microseconds, which both databases compare fastest.
type TenantOutlook struct{ ent.Schema }

// Mixin of the TenantOutlook.
func (TenantOutlook) Mixin() []ent.Mixin { return []ent.Mixin{InAccount{}} }

// Fields of the TenantOutlook.
func (TenantOutlook) Fields() []ent.Field {
	return []ent.Field{
		field.String("tenant_id").Immutable(),
		field.Enum("family").Values("BACKUP_HEALTH", "RECOVERY_EVIDENCE").Immutable(),
		field.String("name_key"),
		field.Int64("concern_at"),
		field.Int("concern_rank").Comment("The rank of the posture from concern_at until stale_at."),
		field.Int64("stale_at"),
		field.String("mark").Comment("The active review's mark, or empty."),
		field.Int64("marked_from"),
		field.Int64("marked_until"),
		field.String("announced_posture").Comment("What events have told watchers so far."),
		field.String("announced_fingerprint"),
		field.Int64("next_change_at"),
	}
}

// Edges of the TenantOutlook.
func (TenantOutlook) Edges() []ent.Edge {
	return []ent.Edge{partOf("tenant", Tenant.Type)}
}

// Indexes of the TenantOutlook.
func (TenantOutlook) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("tenant_id", "family").Unique(),
		index.Fields("account_id", "family", "concern_at"),
		index.Fields("next_change_at"),
	}
}
