package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// CaseModelUse counts a case against a month's cap on model help. It outlives the case.
type CaseModelUse struct{ ent.Schema }

// Mixin of the CaseModelUse.
func (CaseModelUse) Mixin() []ent.Mixin { return scoped("cmu") }

// Fields of the CaseModelUse.
func (CaseModelUse) Fields() []ent.Field {
	return []ent.Field{
		field.String("month").Immutable(),
		field.String("case_id").Immutable(),
	}
}

// Indexes of the CaseModelUse.
func (CaseModelUse) Indexes() []ent.Index {
	return []ent.Index{index.Fields("account_id", "month", "case_id").Unique()}
}
