package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// CaseExchange is a question and its answer.
type CaseExchange struct{ ent.Schema }

// Mixin of the CaseExchange.
func (CaseExchange) Mixin() []ent.Mixin { return scoped("exc") }

// Fields of the CaseExchange.
func (CaseExchange) Fields() []ent.Field {
	return []ent.Field{
		field.String("case_id").Immutable(),
		field.Int("number").Immutable(),
		field.String("asker_id").Immutable(),
		field.Text("question").Immutable(),
		field.Text("search_key").Immutable(),
		field.Text("context").Optional().Nillable().Immutable(),
		field.Enum("priority").GoType(Priority("")).Optional().Nillable().Immutable(),
		field.Time("asked_at").Immutable(),

		field.Enum("status").Values("PENDING", "ANSWERED", "FAILED"),
		field.Text("failure").Optional().Nillable(),
		field.Bool("cut_off").Default(false).Comment("An attempt ran into the length limit."),
		field.Bool("rules_only").Default(false),

		field.Enum("kind").Optional().Nillable().
			Values("ANSWER", "PLAN", "CLARIFICATION", "CONFIRMATION", "SOLUTION", "NEEDS_MORE_DATA", "ESCALATION_ADVISED"),
		field.Text("answer").Optional(),
		field.Enum("generated_by").GoType(GeneratedBy("")).Optional().Nillable(),
		field.JSON("citations", []Citation{}).Optional(),
		field.Int("dropped_citation_count").Default(0),
		field.Strings("related_ids").Optional(),
		field.Time("answered_at").Optional().Nillable(),
	}
}

// Edges of the CaseExchange.
func (CaseExchange) Edges() []ent.Edge {
	return []ent.Edge{partOf("case", CaseRecord.Type), refersTo("asker", User.Type)}
}

// Indexes of the CaseExchange.
func (CaseExchange) Indexes() []ent.Index {
	return []ent.Index{index.Fields("case_id", "number").Unique()}
}

// Citation is a line of an attachment, as the file had it.
type Citation struct {
	AttachmentID string `json:"attachmentId"`
	Line         int    `json:"line"`
	Text         string `json:"text"`
}
