package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"

	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// User is a member of one account.
type User struct{ ent.Schema }

// Mixin of the User.
func (User) Mixin() []ent.Mixin { return scoped("usr") }

// Fields of the User.
func (User) Fields() []ent.Field {
	return []ent.Field{
		field.String("name"),
		field.String("email"),
		field.String("email_key").Unique(),
		field.String("password_hash").Sensitive(),
		field.Enum("role").GoType(viewer.Role("")),
		field.Time("created_at").Immutable(),
		field.Time("last_signed_in_at").Optional().Nillable(),
		field.Time("deactivated_at").Optional().Nillable(),
	}
}

// Indexes of the User.
func (User) Indexes() []ent.Index { return []ent.Index{index.Fields("account_id", "id")} }
