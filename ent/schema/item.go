package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// Item is a part or assembly: one CAD file over time. Its row is the lock
// under which requests on it are decided.
type Item struct{ ent.Schema }

// Mixin of the Item.
func (Item) Mixin() []ent.Mixin { return scoped("itm") }

// Fields of the Item.
func (Item) Fields() []ent.Field {
	return []ent.Field{
		field.String("part_number").Immutable(),
		field.String("part_key").Immutable(),
		field.String("name"),
		field.String("name_key"),
		field.String("path"),
		field.String("path_key"),
		field.String("category").Optional().Nillable(),
		field.String("category_key").Optional(),
		field.Strings("projects"),
		field.String("head_id").Optional(),
		field.String("head_hash").Default("").Comment("Repeated from the version, as is released_hash, so that a sync diff needs no join."),
		field.String("released_id").Optional().Comment("The newest released revision."),
		field.String("released_hash").Default(""),
		field.Int("head_position").Default(0).Comment("How many times the head has moved."),
		field.String("streak_workstation_id").Optional().
			Comment("The workstation that alone has moved the head since streak_start."),
		field.Int("streak_start").Default(0),
		field.Int("revision_count").Default(0),
		field.Time("created_at").Immutable(),
	}
}

// Edges of the Item.
func (Item) Edges() []ent.Edge { return []ent.Edge{mayReferTo("head", ItemVersion.Type)} }

// Indexes of the Item.
func (Item) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("account_id", "part_key").Unique(),
		index.Fields("account_id", "path_key").Unique(),
		index.Fields("account_id", "category_key", "part_key"),
		index.Fields("head_id"),
	}
}
