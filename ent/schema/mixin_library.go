package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
	"entgo.io/ent/schema/mixin"

	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// InLibrary holds what trees and steps are filed, shown and found by.
type InLibrary struct{ mixin.Schema }

// Fields of the mixin.
func (InLibrary) Fields() []ent.Field {
	return []ent.Field{
		field.String("author_id").Immutable(),
		field.Enum("visibility").GoType(viewer.Visibility("")),
		field.String("category").Optional().Nillable(),
		field.String("category_key"),
		field.Strings("tags"),
		field.Text("tag_keys").Comment("The folded tags, each between line breaks."),
		field.Text("title_words"),
		field.Text("label_words").Comment("The words of the category, tags and description."),
		field.Text("all_words"),
		field.Time("created_at").Immutable(),
		field.Time("updated_at"),
		field.Time("deleted_at").Optional().Nillable(),
	}
}

// Edges of the mixin.
func (InLibrary) Edges() []ent.Edge { return []ent.Edge{refersTo("author", User.Type)} }

// Indexes of the mixin.
func (InLibrary) Indexes() []ent.Index {
	return []ent.Index{index.Fields("account_id", "category_key"), index.Fields("visibility")}
}
