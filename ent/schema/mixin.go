// Package schema declares the stored entities, one to a file.
package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
	"entgo.io/ent/schema/mixin"

	"github.com/lockstep/lockstep/internal/platform/id"
)

// PrefixedID gives an entity an ID that carries its type.
type PrefixedID struct {
	mixin.Schema
	Prefix string
}

// Fields of the mixin.
func (m PrefixedID) Fields() []ent.Field {
	return []ent.Field{field.String("id").Immutable().DefaultFunc(func() string { return id.New(m.Prefix) })}
}

// StoredFile makes each row refer to a file. The foreign key is what keeps the
// file from the sweep; hash and size are repeated to save a join.
type StoredFile struct{ mixin.Schema }

// Fields of the mixin.
func (StoredFile) Fields() []ent.Field {
	return []ent.Field{
		field.String("blob_id").Immutable(),
		field.String("file_hash").Immutable(),
		field.Int64("file_size").Immutable(),
	}
}

// Edges of the mixin.
func (StoredFile) Edges() []ent.Edge { return []ent.Edge{refersTo("blob", Blob.Type)} }

// Indexes of the mixin.
func (StoredFile) Indexes() []ent.Index { return []ent.Index{index.Fields("blob_id")} }

// scoped returns the mixins that nearly every entity has, then any others.
func scoped(prefix string, others ...ent.Mixin) []ent.Mixin {
	return append([]ent.Mixin{PrefixedID{Prefix: prefix}, InAccount{}}, others...)
}

// partOf is a foreign key in the immutable field NAME_id; the row goes with its parent.
func partOf(name string, entity any) ent.Edge {
	return edge.To(name, entity).Field(name + "_id").Unique().Required().Immutable().
		Annotations(entsql.OnDelete(entsql.Cascade))
}

// refersTo is a foreign key in the immutable field NAME_id that keeps its target from deletion.
func refersTo(name string, entity any) ent.Edge {
	return edge.To(name, entity).Field(name + "_id").Unique().Required().Immutable()
}

// mayReferTo is a foreign key in the optional field NAME_id, cleared when its target goes.
func mayReferTo(name string, entity any) ent.Edge {
	return edge.To(name, entity).Field(name + "_id").Unique()
}

// movablePartOf is partOf for a field that may change.
func movablePartOf(name string, entity any) ent.Edge {
	return edge.To(name, entity).Field(name + "_id").Unique().Required().
		Annotations(entsql.OnDelete(entsql.Cascade))
}
