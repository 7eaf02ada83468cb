package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// Webhook is a URL that is sent the account's events, and its place in them.
type Webhook struct{ ent.Schema }

// Mixin of the Webhook.
func (Webhook) Mixin() []ent.Mixin { return scoped("whk") }

// Fields of the Webhook.
func (Webhook) Fields() []ent.Field {
	return []ent.Field{
		field.String("creator_id").Immutable(),
		field.String("name"),
		field.Text("url").Sensitive(),
		field.Strings("types"),
		field.String("secret").Sensitive(),
		field.String("previous_secret").Optional().Sensitive(),
		field.Time("previous_secret_expires_at").Optional().Nillable(),
		field.Enum("disabled_reason").Values("BY_ADMIN", "GONE", "FAILING", "CREATOR_NOT_ADMIN").Optional().Nillable(),
		field.String("cursor").Comment("Every event up to here has become a delivery, or was not wanted."),
		field.Int64("seen_number").Comment("The account's event counter when the cursor last caught up with it."),
		field.Time("failing_since").Optional().Nillable(),
		field.Time("resting_until").Optional().Nillable().Comment("Nothing is sent before this, to spare a receiver in trouble."),
		field.Time("created_at").Immutable(),
	}
}

// Edges of the Webhook.
func (Webhook) Edges() []ent.Edge { return []ent.Edge{refersTo("creator", User.Type)} }

// Indexes of the Webhook.
func (Webhook) Indexes() []ent.Index { return []ent.Index{index.Fields("account_id", "id")} }
