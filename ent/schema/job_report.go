package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// JobReport is one finished run of a backup or restore job.
type JobReport struct{ ent.Schema }

// Mixin of the JobReport.
func (JobReport) Mixin() []ent.Mixin { return scoped("rpt") }

// Fields of the JobReport.
func (JobReport) Fields() []ent.Field {
	return []ent.Field{
		field.String("tenant_id").Immutable(),
		field.String("key").Immutable().Comment("A hash that a repeat of the report shares."),
		field.Enum("kind").Values("BACKUP", "RESTORE").Immutable(),
		field.Enum("result").Values("SUCCESS", "WARNING", "PARTIAL", "FAILED"),
		field.Time("finished_at"),
		field.String("source").Immutable().Comment("Empty if the report named none."),
		field.String("external_id").Optional().Nillable().Immutable(),
		field.Bool("dry_run").Immutable(),
		field.Time("received_at").Immutable(),
	}
}

// Edges of the JobReport.
func (JobReport) Edges() []ent.Edge {
	return []ent.Edge{partOf("tenant", Tenant.Type)}
}

// Indexes of the JobReport.
func (JobReport) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("tenant_id", "key").Unique(),
		index.Fields("tenant_id", "finished_at"),
	}
}
