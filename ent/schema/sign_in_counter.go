package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
)

// SignInCounter counts the wrong passwords from an address, or for an email, on all nodes.
// Its ID is a keyed hash of either, and it belongs to no account, as the email may not exist.
type SignInCounter struct{ ent.Schema }

// Fields of the SignInCounter.
func (SignInCounter) Fields() []ent.Field {
	return []ent.Field{
		field.String("id").Immutable(),
		field.String("user_id").Comment("Whose email it is, or empty."),
		field.Int("attempts"),
		field.Time("ends_at").Immutable(),
	}
}
