package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
)

// IdempotencyRecord is the first result of a request. Its ID is a hash of user, operation and key.
type IdempotencyRecord struct{ ent.Schema }

// Mixin of the IdempotencyRecord.
func (IdempotencyRecord) Mixin() []ent.Mixin { return []ent.Mixin{InAccount{}} }

// Fields of the IdempotencyRecord.
func (IdempotencyRecord) Fields() []ent.Field {
	return []ent.Field{
		field.String("id").Immutable(),
		field.Text("result"),
		field.Time("created_at").Immutable(),
	}
}
