package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"

	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// Invite lets one person join an account with a role.
type Invite struct{ ent.Schema }

// Mixin of the Invite.
func (Invite) Mixin() []ent.Mixin { return scoped("inv") }

// Fields of the Invite.
func (Invite) Fields() []ent.Field {
	return []ent.Field{
		field.String("inviter_id").Immutable(),
		field.String("code_hash").Unique().Immutable().Sensitive(),
		field.Enum("role").GoType(viewer.Role("")).Immutable(),
		field.String("email").Optional().Nillable().Immutable(),
		field.Time("created_at").Immutable(),
		field.Time("expires_at").Immutable(),
		field.Time("used_at").Optional().Nillable(),
	}
}

// Edges of the Invite.
func (Invite) Edges() []ent.Edge { return []ent.Edge{partOf("inviter", User.Type)} }

// Indexes of the Invite.
func (Invite) Indexes() []ent.Index { return []ent.Index{index.Fields("account_id", "id")} }
