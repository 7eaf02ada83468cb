package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"

	"github.com/lockstep/lockstep/internal/format/dag"
)

// ItemVersion is one state of an item's file: a revision if it has a number, else a checkpoint.
type ItemVersion struct{ ent.Schema }

// Mixin of the ItemVersion.
func (ItemVersion) Mixin() []ent.Mixin { return scoped("chk", StoredFile{}) }

// Fields of the ItemVersion.
func (ItemVersion) Fields() []ent.Field {
	return []ent.Field{
		field.String("item_id").Immutable(),
		field.String("author_id").Immutable(),
		field.String("workstation_id").Optional(),
		field.Time("created_at").Immutable(),
		field.String("base_id").Optional().Comment("The version that the file started from, which may be gone."),
		field.Int("position").Default(0).Comment("The item's head_position when this became the head; 0 if it never did."),

		field.Int("number").Optional().Immutable(),
		field.Enum("status").Values("DRAFT", "REVIEW", "RELEASED", "OBSOLETE").Optional(),
		field.Text("comment").Optional().Nillable().Immutable(),

		field.Enum("context").Values("SKETCH_CLOSE", "BODY_CLOSE", "ASSEMBLY_CLOSE", "MANUAL", "AUTOSAVE").Optional().Immutable(),
		field.Enum("state").Values("PUBLISHED", "UNPUBLISHED", "CONFLICT", "RECOVERY"),
		field.Time("expires_at").Optional().Nillable(),
		field.JSON("sent_graph", &dag.Graph{}).Optional().
			Comment("The graph sent with a file that was not published, for when it is."),
	}
}

// Edges of the ItemVersion.
func (ItemVersion) Edges() []ent.Edge {
	return []ent.Edge{partOf("item", Item.Type), refersTo("author", User.Type)}
}

// Indexes of the ItemVersion.
func (ItemVersion) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("item_id", "number").Unique(),
		index.Fields("expires_at").Annotations(entsql.IndexWhere("expires_at IS NOT NULL")),
	}
}

// Annotations of the ItemVersion.
func (ItemVersion) Annotations() []schema.Annotation {
	return []schema.Annotation{entsql.Checks(map[string]string{
		"revision_or_checkpoint": "((number IS NULL) <> (context IS NULL))",
	})}
}
