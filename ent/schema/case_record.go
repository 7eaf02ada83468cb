package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// CaseRecord is a case. Every change to it or its parts holds its row's lock.
type CaseRecord struct{ ent.Schema }

// Mixin of the CaseRecord.
func (CaseRecord) Mixin() []ent.Mixin { return scoped("case") }

// Fields of the CaseRecord.
func (CaseRecord) Fields() []ent.Field {
	return []ent.Field{
		field.String("owner_id"),
		field.String("title"),
		field.Bool("untitled").Comment("The first question will give the title."),
		field.Enum("status").Values("ACTIVE", "INVESTIGATING", "SOLVED", "STALLED", "ARCHIVED"),
		field.String("archived_from").Optional().Comment("The status to restore."),
		field.Enum("priority").GoType(Priority("")),
		field.Text("summary").Optional().Nillable(),
		field.Bool("summary_by_rules").Default(false).Comment("Rules replace only their own summary."),
		field.Text("search_key"),
		field.Bool("needs_data").Default(false).Comment("The last answer asked for more, and none has come."),

		field.Bool("waiting").Default(false).Comment("Repeats the open escalation, as claimant_id does, so that access is read from one row."),
		field.String("claimant_id").Optional().Nillable(),

		field.Text("origin").Optional().Nillable().Immutable().Comment("What the template, run or triage row said at the time."),
		field.String("template_id").Optional().Nillable(),
		field.String("tenant_id").Optional().Nillable(),
		field.String("concern_family").Optional().Immutable(),

		field.Int("change_count").Default(0),
		field.Time("created_at").Immutable(),
		field.Time("updated_at"),
		field.Time("solved_at").Optional().Nillable(),
		field.Int64("seconds_to_solve").Optional().Nillable(),
	}
}

// Edges of the CaseRecord.
func (CaseRecord) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("owner", User.Type).Field("owner_id").Unique().Required(),
		mayReferTo("claimant", User.Type),
		mayReferTo("template", CaseTemplate.Type),
		mayReferTo("tenant", Tenant.Type),
	}
}

// Indexes of the CaseRecord.
func (CaseRecord) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("account_id", "id"),
		index.Fields("owner_id"),
		index.Fields("claimant_id"),
		index.Fields("template_id"),
		index.Fields("tenant_id"),
	}
}

// Annotations of the CaseRecord.
func (CaseRecord) Annotations() []schema.Annotation {
	return []schema.Annotation{entsql.Table("cases")}
}
