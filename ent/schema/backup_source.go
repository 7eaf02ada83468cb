package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// BackupSource is one thing of a tenant that is backed up: a job on a machine.
type BackupSource struct{ ent.Schema }

// Mixin of the BackupSource.
func (BackupSource) Mixin() []ent.Mixin { return scoped("src") }

// Fields of the BackupSource.
func (BackupSource) Fields() []ent.Field {
	return []ent.Field{
		field.String("tenant_id").Immutable(),
		field.String("name").Immutable(),
		field.String("history").Default("{}").Comment("The few backups that the rules look at, as JSON."),
		field.String("schedule").Optional().Nillable(),
		field.Int("grace_minutes"),
		field.Time("retired_at").Optional().Nillable(),
	}
}

// Edges of the BackupSource.
func (BackupSource) Edges() []ent.Edge {
	return []ent.Edge{partOf("tenant", Tenant.Type)}
}

// Indexes of the BackupSource.
func (BackupSource) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("tenant_id", "name").Unique(),
	}
}
