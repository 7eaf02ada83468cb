package model

import (
	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/schema"
	"github.com/lockstep/lockstep/ent/webhook"
	"github.com/lockstep/lockstep/ent/webhookdelivery"
	"github.com/lockstep/lockstep/internal/platform/page"
)

// The types of webhooks.
type (
	Webhook                   = ent.Webhook
	WebhookConnection         = page.Connection[*Webhook]
	WebhookEdge               = page.Edge[*Webhook]
	WebhookDisabledReason     = webhook.DisabledReason
	WebhookDelivery           = ent.WebhookDelivery
	WebhookDeliveryConnection = page.Connection[*WebhookDelivery]
	WebhookDeliveryEdge       = page.Edge[*WebhookDelivery]
	WebhookDeliveryStatus     = webhookdelivery.Status
	WebhookAttempt            = schema.WebhookAttempt
)
