package schema

import (
	"time"

	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// WebhookDelivery is one event on its way to one webhook, and afterwards its line in the log.
type WebhookDelivery struct{ ent.Schema }

// WebhookAttempt is one try at a delivery.
type WebhookAttempt struct {
	At           time.Time `json:"at"`
	DurationMs   int       `json:"ms"`
	StatusCode   *int      `json:"status,omitempty"`
	ResponseBody *string   `json:"body,omitempty"`
	Error        *string   `json:"error,omitempty"`
}

// Mixin of the WebhookDelivery.
func (WebhookDelivery) Mixin() []ent.Mixin { return scoped("whd") }

// Fields of the WebhookDelivery.
func (WebhookDelivery) Fields() []ent.Field {
	return []ent.Field{
		field.String("webhook_id").Immutable(),
		field.String("type").Immutable(),
		field.Text("event").Immutable().Comment("JSON: the event as recorded, for its guard to judge before each attempt."),
		field.Text("body").Immutable().Comment("JSON: what the receiver is sent."),
		field.Enum("status").Values("PENDING", "DELIVERED", "FAILED", "WITHHELD"),
		field.Int("attempt_count"),
		field.JSON("attempts", []WebhookAttempt{}),
		field.Time("next_attempt_at").Optional().Nillable(),
		field.Time("created_at").Immutable(),
	}
}

// Edges of the WebhookDelivery.
func (WebhookDelivery) Edges() []ent.Edge { return []ent.Edge{partOf("webhook", Webhook.Type)} }

// Indexes of the WebhookDelivery.
func (WebhookDelivery) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("webhook_id", "id"),
		index.Fields("webhook_id", "next_attempt_at", "id").Annotations(entsql.IndexWhere("next_attempt_at IS NOT NULL")),
		index.Fields("created_at"),
	}
}
