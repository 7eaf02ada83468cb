package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// BlobHold keeps an upload from the sweep until a record refers to it. Once
// complete, it also lets the uploader read and name the file.
type BlobHold struct{ ent.Schema }

// Mixin of the BlobHold.
func (BlobHold) Mixin() []ent.Mixin { return scoped("hld") }

// Fields of the BlobHold.
func (BlobHold) Fields() []ent.Field {
	return []ent.Field{
		field.String("blob_id").Immutable(),
		field.String("user_id").Immutable(),
		field.Bool("complete").Default(false),
		field.Time("expires_at").Immutable(),
	}
}

// Edges of the BlobHold.
func (BlobHold) Edges() []ent.Edge { return []ent.Edge{refersTo("blob", Blob.Type)} }

// Indexes of the BlobHold.
func (BlobHold) Indexes() []ent.Index { return []ent.Index{index.Fields("blob_id")} }
