package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
)

// Blob is a stored file. Its ID, ACCOUNT/SHA256, is its key in the file store.
type Blob struct{ ent.Schema }

// Mixin of the Blob.
func (Blob) Mixin() []ent.Mixin { return []ent.Mixin{InAccount{}} }

// Fields of the Blob.
func (Blob) Fields() []ent.Field {
	return []ent.Field{
		field.String("id").Immutable(),
		field.Int64("size").Immutable(),
	}
}
