package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// CaseAttachment is a file of evidence.
type CaseAttachment struct{ ent.Schema }

// Mixin of the CaseAttachment.
func (CaseAttachment) Mixin() []ent.Mixin { return scoped("att", StoredFile{}) }

// Fields of the CaseAttachment.
func (CaseAttachment) Fields() []ent.Field {
	return []ent.Field{
		field.String("case_id").Immutable(),
		field.String("uploader_id").Immutable(),
		field.String("name").Immutable(),
		field.Enum("kind").Values("LOG", "CONFIGURATION", "ERROR_REPORT", "DOCUMENTATION", "SCREENSHOT", "OTHER").Immutable(),
		field.Enum("status").Values("READING", "READ", "UNREAD"),
		field.Int("line_count").Optional().Nillable(),
		field.Text("notice").Optional().Nillable(),
		field.Time("created_at").Immutable(),
	}
}

// Edges of the CaseAttachment.
func (CaseAttachment) Edges() []ent.Edge {
	return []ent.Edge{partOf("case", CaseRecord.Type), refersTo("uploader", User.Type)}
}

// Indexes of the CaseAttachment.
func (CaseAttachment) Indexes() []ent.Index {
	return []ent.Index{index.Fields("case_id", "id")}
}
