package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// CaseFix is an attempt to fix a case.
type CaseFix struct{ ent.Schema }

// Mixin of the CaseFix.
func (CaseFix) Mixin() []ent.Mixin { return scoped("fix") }

// Fields of the CaseFix.
func (CaseFix) Fields() []ent.Field {
	return []ent.Field{
		field.String("case_id").Immutable(),
		field.String("title").Immutable(),
		field.Text("description").Optional().Nillable().Immutable(),
		field.Enum("status").Values("PROPOSED", "APPLIED_PENDING", "APPLIED_PARTIAL", "APPLIED_SUCCESS", "APPLIED_FAILED", "DISMISSED"),
		field.Bool("untried").Comment("Whether the status is PROPOSED, for the index that allows one such fix."),
		field.Text("pending_reason").Optional().Nillable(),
		field.Text("outcome_reason").Optional().Nillable(),
		field.Time("applied_at").Optional().Nillable(),
		field.Time("verified_at").Optional().Nillable(),
		field.Time("superseded_at").Optional().Nillable(),
		field.String("author_id").Optional().Nillable(),
		field.Enum("generated_by").GoType(GeneratedBy("")).Optional().Nillable().Immutable(),
		field.Time("created_at").Immutable(),
	}
}

// Edges of the CaseFix.
func (CaseFix) Edges() []ent.Edge {
	return []ent.Edge{partOf("case", CaseRecord.Type), mayReferTo("author", User.Type)}
}

// Indexes of the CaseFix.
func (CaseFix) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("case_id", "id"),
		index.Fields("case_id").Unique().Annotations(entsql.IndexWhere("untried")),
		index.Fields("account_id", "status"),
	}
}

// Annotations of the CaseFix.
func (CaseFix) Annotations() []schema.Annotation {
	return []schema.Annotation{
		entsql.Checks(map[string]string{
			"pending_fix_has_reason": "(status <> 'APPLIED_PENDING' OR pending_reason IS NOT NULL)",
		}),
	}
}
