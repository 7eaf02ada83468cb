package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// EventRecord is a stored event. It commits with its change, and the relay numbers it afterwards.
type EventRecord struct{ ent.Schema }

// Mixin of the EventRecord.
func (EventRecord) Mixin() []ent.Mixin { return []ent.Mixin{InAccount{}} }

// Fields of the EventRecord.
func (EventRecord) Fields() []ent.Field {
	return []ent.Field{
		field.Int64("number").Optional().Nillable(),
		field.Int64("stamp").Comment("Random. It tells this event from one given the same number after a restore."),
		field.Time("at").Immutable(),
		field.Text("body").Immutable().Comment("JSON: type, actor, subject, topics and data."),
	}
}

// Indexes of the EventRecord.
func (EventRecord) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("account_id", "number").Unique().Annotations(entsql.IndexWhere("number IS NOT NULL")),
		index.Fields("account_id", "id").Annotations(entsql.IndexWhere("number IS NULL")),
	}
}
