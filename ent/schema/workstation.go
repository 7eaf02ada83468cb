package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// Workstation is one user on one computer.
type Workstation struct{ ent.Schema }

// Mixin of the Workstation.
func (Workstation) Mixin() []ent.Mixin { return scoped("wks") }

// Fields of the Workstation.
func (Workstation) Fields() []ent.Field {
	return []ent.Field{
		field.String("user_id").Immutable(),
		field.String("name"),
		field.String("fingerprint").Immutable(),
		field.Time("last_seen_at").Optional().Nillable(),
		field.Time("heartbeat_at").Optional(),
		field.Time("connected_until").Optional(),
		field.String("connected_via").Optional().Comment("The node whose stream last renewed connected_until."),
		field.Time("quiet_until").Optional().Comment("Sync events before this time collapse into one."),
		field.Strings("unannounced_item_ids").Optional(),
	}
}

// Edges of the Workstation.
func (Workstation) Edges() []ent.Edge { return []ent.Edge{partOf("user", User.Type)} }

// Indexes of the Workstation.
func (Workstation) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("user_id", "fingerprint").Unique(),
		index.Fields("quiet_until").Annotations(entsql.IndexWhere("unannounced_item_ids IS NOT NULL")),
	}
}
