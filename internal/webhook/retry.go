package webhook

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/schema"
	"github.com/lockstep/lockstep/ent/webhook"
	"github.com/lockstep/lockstep/ent/webhookdelivery"
)

const (
	maxAttemptsKept = 20
	// disableAfter is within the events' retention, so a receiver mended soon afterwards misses nothing.
	disableAfter = 5 * 24 * time.Hour
	minRest      = 5 * time.Second
	maxRest      = 5 * time.Minute
)

// retryWaits follow the first failure, the second, and so on: ten attempts in about three days.
var retryWaits = []time.Duration{
	5 * time.Second, 5 * time.Minute, 30 * time.Minute, 2 * time.Hour, 5 * time.Hour,
	10 * time.Hour, 14 * time.Hour, 20 * time.Hour, 24 * time.Hour,
}

// record logs an attempt, and decides what follows for the delivery and for its webhook.
func (s *Service) record(ctx context.Context, hook *ent.Webhook, delivery *ent.WebhookDelivery, result outcome) error {
	return s.DB.InTx(ctx, func(ctx context.Context) error {
		// The webhook's row first, as in every other transaction.
		if err := s.recordHealth(ctx, hook, result); err != nil {
			return err
		}
		kept := delivery.Attempts[max(0, len(delivery.Attempts)+1-maxAttemptsKept):]
		update := s.DB.WebhookDelivery.Update().Where(webhookdelivery.ID(delivery.ID)).
			AddAttemptCount(1).SetAttempts(slices.Concat(kept, []schema.WebhookAttempt{result.WebhookAttempt}))
		switch {
		case result.delivered():
			update.SetStatus(webhookdelivery.StatusDELIVERED).ClearNextAttemptAt()
		case delivery.AttemptCount >= len(retryWaits):
			update.SetStatus(webhookdelivery.StatusFAILED).ClearNextAttemptAt()
		default:
			wait := retryWaits[delivery.AttemptCount]
			wait += rand.N(wait / 10) // Deliveries that failed together do not come back together.
			update.SetNextAttemptAt(s.Clock.Now().Add(max(wait, result.retryAfter)).Truncate(time.Microsecond))
		}
		return update.Exec(ctx)
	})
}

func (s *Service) recordHealth(ctx context.Context, hook *ent.Webhook, result outcome) error {
	// What the old URL answered says nothing of a new one.
	update := s.DB.Webhook.Update().Where(webhook.ID(hook.ID), webhook.URL(hook.URL))
	if result.delivered() {
		if hook.FailingSince == nil {
			return nil
		}
		return update.ClearFailingSince().Exec(ctx)
	}
	now := s.Clock.Now()
	var failingFor time.Duration
	if hook.FailingSince == nil {
		update.SetFailingSince(result.At)
	} else {
		failingFor = now.Sub(*hook.FailingSince)
	}
	if result.overloaded() {
		rest := min(max(failingFor/10, minRest), maxRest)
		update.SetRestingUntil(now.Add(max(rest, result.retryAfter)).Truncate(time.Microsecond))
	}
	switch err := update.Exec(ctx); {
	case err != nil:
		return err
	case result.gone():
		return s.disable(ctx, hook, webhook.DisabledReasonGONE)
	case failingFor >= disableAfter:
		return s.disable(ctx, hook, webhook.DisabledReasonFAILING)
	default:
		return nil
	}
}
