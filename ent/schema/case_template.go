package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// CaseTemplate presets a kind of case.
type CaseTemplate struct{ ent.Schema }

// Mixin of the CaseTemplate.
func (CaseTemplate) Mixin() []ent.Mixin { return scoped("ctp") }

// Fields of the CaseTemplate.
func (CaseTemplate) Fields() []ent.Field {
	return []ent.Field{
		field.String("name"),
		field.String("name_key"),
		field.Text("description").Optional().Nillable(),
		field.String("title").Optional().Nillable(),
		field.Enum("priority").GoType(Priority("")).Optional().Nillable(),
		field.Strings("tasks"),
		field.Strings("questions"),
	}
}

// Indexes of the CaseTemplate.
func (CaseTemplate) Indexes() []ent.Index {
	return []ent.Index{index.Fields("account_id", "name_key").Unique()}
}
