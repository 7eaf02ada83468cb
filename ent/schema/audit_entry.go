package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// AuditEntry records who did what. Triggers refuse to change or delete one.
type AuditEntry struct{ ent.Schema }

// Mixin of the AuditEntry.
func (AuditEntry) Mixin() []ent.Mixin { return scoped("aud") }

// Fields of the AuditEntry.
func (AuditEntry) Fields() []ent.Field {
	return []ent.Field{
		field.String("action").Immutable(),
		field.String("actor_id").Optional().Nillable().Immutable(),
		field.String("subject_id").Immutable(),
		field.Time("at").Immutable(),
		field.JSON("details", map[string]any{}).Immutable(),
	}
}

// Indexes of the AuditEntry.
func (AuditEntry) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("account_id", "id"),
		index.Fields("account_id", "action", "id"),
		index.Fields("account_id", "actor_id", "id"),
		index.Fields("account_id", "subject_id", "id"),
	}
}
