package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// CaseEscalation is a request that someone else take a case on.
type CaseEscalation struct{ ent.Schema }

// Mixin of the CaseEscalation.
func (CaseEscalation) Mixin() []ent.Mixin { return scoped("esc") }

// Fields of the CaseEscalation.
func (CaseEscalation) Fields() []ent.Field {
	return []ent.Field{
		field.String("case_id").Immutable(),
		field.String("escalator_id").Immutable(),
		field.Text("reason").Immutable(),
		field.Enum("status").Values("WAITING", "CLAIMED", "CLOSED"),
		field.Int("queue_rank").Comment("The case's priority, 0 for the highest."),
		field.String("claimant_id").Optional().Nillable(),
		field.Time("claimed_at").Optional().Nillable(),
		field.Time("closed_at").Optional().Nillable(),
		field.Time("created_at").Immutable(),

		field.Time("assessed_at").Optional().Nillable(),
		field.Text("summary_prose").Optional(),
		field.Strings("what_we_know").Optional(),
		field.Text("likely_cause").Optional(),
		field.Strings("suggested_steps").Optional(),
		field.Enum("confidence").Values("LOW", "MEDIUM", "HIGH").Optional(),
		field.Enum("generated_by").GoType(GeneratedBy("")).Optional(),
	}
}

// Edges of the CaseEscalation.
func (CaseEscalation) Edges() []ent.Edge {
	return []ent.Edge{
		partOf("case", CaseRecord.Type),
		refersTo("escalator", User.Type),
		mayReferTo("claimant", User.Type),
	}
}

// Indexes of the CaseEscalation.
func (CaseEscalation) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("case_id", "id"),
		index.Fields("case_id").Unique().Annotations(entsql.IndexWhere("closed_at IS NULL")),
		index.Fields("account_id", "status", "queue_rank"),
		index.Fields("created_at").Annotations(entsql.IndexWhere("assessed_at IS NULL")),
	}
}
