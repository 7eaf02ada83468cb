package webhook

import (
	"context"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/webhook"
	"github.com/lockstep/lockstep/ent/webhookdelivery"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/job"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// turnLength is how long a webhook with a backlog keeps a worker before others get theirs.
const turnLength = 10 * time.Second

// queueTurns gives a job to each webhook that has work and no job yet. If two
// nodes do so at once, the lane runs the jobs in turn and the second finds nothing.
func (s *Service) queueTurns(ctx context.Context) error {
	waiting, err := db.Select[ent.Webhook](ctx, s.DB, `
		SELECT w.id, w.account_id FROM webhooks w
		WHERE w.disabled_reason IS NULL AND (w.resting_until IS NULL OR w.resting_until <= $1)
		AND (EXISTS (SELECT 1 FROM event_counters c WHERE c.id = w.account_id AND c.last_number <> w.seen_number)
		  OR EXISTS (SELECT 1 FROM webhook_deliveries d WHERE d.webhook_id = w.id AND d.next_attempt_at <= $1))
		AND NOT EXISTS (SELECT 1 FROM jobs j WHERE j.lane = w.id)`, s.Clock.Now())
	for i := 0; i < len(waiting) && err == nil; i++ {
		err = s.Jobs.Enqueue(viewer.InAccount(ctx, waiting[i].AccountID), jobTurn, waiting[i].ID, waiting[i].ID)
	}
	return err
}

func (s *Service) takeTurn(ctx context.Context, j job.Job) error {
	for began := time.Now(); time.Since(began) < turnLength; {
		if more, err := s.step(ctx, j.SubjectID); err != nil || !more {
			return err
		}
	}
	return nil
}

// step sends one delivery, or else makes deliveries of the next events, and reports
// whether there may be more to do. It reads the webhook and its creator afresh, so
// that a change to either holds from the next request on. Events wait in their own
// log until nothing is due, so a receiver that is down piles up no copies of them.
func (s *Service) step(ctx context.Context, id string) (more bool, err error) {
	hook, err := db.Optional(s.DB.Webhook.Query().Where(webhook.ID(id), webhook.DisabledReasonIsNil()).WithCreator().Only(ctx))
	now := s.Clock.Now()
	if hook == nil || hook.RestingUntil != nil && now.Before(*hook.RestingUntil) {
		return false, err
	}
	creator := hook.Edges.Creator
	if creator.DeactivatedAt != nil || !creator.Role.AtLeast(viewer.RoleAdmin) {
		return false, s.disable(ctx, hook, webhook.DisabledReasonCREATOR_NOT_ADMIN)
	}
	asCreator := viewer.With(ctx, viewer.Viewer{AccountID: creator.AccountID, UserID: creator.ID, Role: creator.Role})

	due, err := db.Optional(s.DB.WebhookDelivery.Query().Where(webhookdelivery.WebhookID(id), webhookdelivery.NextAttemptAtLTE(now)).
		Order(webhookdelivery.ByNextAttemptAt(), webhookdelivery.ByID()).First(ctx))
	if err != nil {
		return false, err
	}
	if due == nil {
		return s.collect(asCreator, hook)
	}
	if visible, err := s.stillVisible(asCreator, due); err != nil {
		return false, err
	} else if !visible {
		return true, s.DB.WebhookDelivery.Update().Where(webhookdelivery.ID(due.ID)).
			SetStatus(webhookdelivery.StatusWITHHELD).ClearNextAttemptAt().Exec(ctx)
	}
	result := s.post(ctx, hook, due)
	if ctx.Err() != nil {
		return false, ctx.Err() // The node is stopping, which is not the receiver's failure.
	}
	return true, s.record(ctx, hook, due, result)
}

// disable turns a webhook off as the server's own act, unless an admin has meanwhile done so or changed its URL.
func (s *Service) disable(ctx context.Context, hook *ent.Webhook, reason webhook.DisabledReason) error {
	return s.DB.InTx(ctx, func(ctx context.Context) error {
		disabled, err := db.Optional(s.DB.Webhook.UpdateOne(hook).Where(webhook.DisabledReasonIsNil(), webhook.URL(hook.URL)).
			SetDisabledReason(reason).Save(ctx))
		if disabled == nil {
			return err
		}
		return s.announce(ctx, "webhook.disabled", disabled)
	})
}
