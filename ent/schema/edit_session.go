package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// EditSession is a lock on an object of an item. An ended one stays for a
// while, so that a late push with it can be recognised.
type EditSession struct{ ent.Schema }

// Mixin of the EditSession.
func (EditSession) Mixin() []ent.Mixin { return scoped("eds") }

// Fields of the EditSession.
func (EditSession) Fields() []ent.Field {
	return []ent.Field{
		field.String("item_id").Immutable(),
		field.String("user_id").Immutable(),
		field.String("workstation_id").Immutable(),
		field.Enum("context_level").Values("SKETCH", "PARTDESIGN", "ASSEMBLY").Immutable(),
		field.String("object").Immutable().Comment("Empty for the whole item."),
		field.Strings("dependency_cone"),
		field.Bool("cone_sent"),
		field.Strings("conflict_ids").Comment("The locks that this one was warned about."),
		field.String("base_id").Optional(),
		field.Time("acquired_at").Immutable(),
		field.Time("renewed_at"),
		field.Time("checked_out_until").Optional().Nillable(),
		field.Time("ended_at").Optional().Nillable(),
		field.Enum("release_cause").Values("RELEASED", "CHECKPOINT", "TIMEOUT", "HANDOFF", "FORCED").Optional(),
		field.Bool("lost").Default(false).Comment("It timed out, was forced or was handed over."),
	}
}

// Edges of the EditSession.
func (EditSession) Edges() []ent.Edge {
	return []ent.Edge{partOf("item", Item.Type), refersTo("user", User.Type), partOf("workstation", Workstation.Type)}
}

// Indexes of the EditSession.
func (EditSession) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("item_id", "context_level", "object").Unique().Annotations(entsql.IndexWhere("ended_at IS NULL")),
		index.Fields("workstation_id", "ended_at"),
	}
}
