package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"

	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// APIToken is a long-lived credential of a script, or of one workstation's sync agent.
type APIToken struct{ ent.Schema }

// Mixin of the APIToken.
func (APIToken) Mixin() []ent.Mixin { return scoped("tok") }

// Fields of the APIToken.
func (APIToken) Fields() []ent.Field {
	return []ent.Field{
		field.String("user_id").Immutable(),
		field.String("workstation_id").Optional().Nillable().Immutable(),
		field.String("name").Immutable(),
		field.Enum("role").GoType(viewer.Role("")).Comment("Lowered with its user's role, and never raised."),
		field.String("token_hash").Unique().Immutable().Sensitive(),
		field.Time("created_at").Immutable(),
		field.Time("expires_at").Optional().Nillable().Immutable(),
		field.Time("last_used_at").Optional().Nillable(),
	}
}

// Edges of the APIToken.
func (APIToken) Edges() []ent.Edge {
	return []ent.Edge{
		partOf("user", User.Type),
		edge.To("workstation", Workstation.Type).Field("workstation_id").Unique().Immutable().
			Annotations(entsql.OnDelete(entsql.Cascade)),
	}
}

// Indexes of the APIToken.
func (APIToken) Indexes() []ent.Index {
	return []ent.Index{index.Fields("account_id", "id"), index.Fields("user_id"), index.Fields("workstation_id")}
}
