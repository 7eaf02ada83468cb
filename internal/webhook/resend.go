package webhook

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/webhookdelivery"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// Ping queues a made-up event for the caller's own webhook, whatever its types.
func (s *Service) Ping(ctx context.Context, id string) (*ent.WebhookDelivery, error) {
	return change(ctx, s, id, true, func(ctx context.Context, hook *ent.Webhook) (*ent.WebhookDelivery, error) {
		if err := s.rouse(ctx, hook); err != nil {
			return nil, err
		}
		ping := &event.Event{At: s.Clock.Now()}
		ping.Type, ping.SubjectID = "webhook.ping", hook.ID
		draft, err := s.draftDelivery(hook, ping, payloadData{SubjectID: &hook.ID, ActorID: &hook.CreatorID})
		if err != nil {
			return nil, err
		}
		return draft.Save(ctx)
	})
}

// Retry makes a delivery of the caller's own webhook due now.
func (s *Service) Retry(ctx context.Context, deliveryID string) (*ent.WebhookDelivery, error) {
	if _, err := s.logins.RequireLogin(ctx, viewer.RoleAdmin); err != nil {
		return nil, err
	}
	own, err := s.ownDeliveries(ctx)
	if err != nil {
		return nil, err
	}
	delivery, err := own.Where(webhookdelivery.ID(deliveryID)).Only(ctx)
	if err != nil {
		return nil, db.NotFoundAs(err, "delivery")
	}
	return change(ctx, s, delivery.WebhookID, true, func(ctx context.Context, hook *ent.Webhook) (*ent.WebhookDelivery, error) {
		if err := s.rouse(ctx, hook); err != nil {
			return nil, err
		}
		due, err := s.DB.WebhookDelivery.UpdateOne(delivery).SetStatus(webhookdelivery.StatusPENDING).SetNextAttemptAt(s.Clock.Now()).Save(ctx)
		return due, db.NotFoundAs(err, "delivery")
	})
}

// rouse ends a webhook's rest, as whoever asks for a delivery has probably just mended the receiver.
func (s *Service) rouse(ctx context.Context, hook *ent.Webhook) error {
	if hook.DisabledReason != nil {
		return fault.Invalid("id", "The webhook is disabled. Enable it with webhookUpdate first.")
	}
	return s.DB.Webhook.UpdateOne(hook).ClearRestingUntil().Exec(ctx)
}
