package webhook

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/schema"
	"github.com/lockstep/lockstep/ent/webhook"
	"github.com/lockstep/lockstep/ent/webhookdelivery"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/event"
)

const collectBatch = 100

// payload is the body of a request. It names what changed, and the receiver reads the rest through the API.
type payload struct {
	Type      string      `json:"type"`
	Timestamp time.Time   `json:"timestamp"`
	Data      payloadData `json:"data"`
}

type payloadData struct {
	AccountID string  `json:"accountId"`
	SubjectID *string `json:"subjectId"`
	ActorID   *string `json:"actorId"`
	Cursor    *string `json:"cursor"`
}

// collect makes deliveries of the next events that the context's viewer may see.
// They commit with the cursor, so a crash neither skips an event nor doubles one.
func (s *Service) collect(ctx context.Context, hook *ent.Webhook) (more bool, err error) {
	// Read before the poll, so that an event that comes in between is looked for again.
	counter, err := db.Optional(s.DB.EventCounter.Get(ctx, hook.AccountID))
	if counter == nil || counter.LastNumber == hook.SeenNumber {
		return false, err
	}
	polled, err := s.Events.Poll(ctx, event.Watch{Types: hook.Types}, &hook.Cursor, collectBatch)
	if err != nil {
		return false, err
	}
	err = s.DB.InTx(ctx, func(ctx context.Context) error {
		advance := s.DB.Webhook.Update().Where(webhook.ID(hook.ID), webhook.Cursor(hook.Cursor)).SetCursor(polled.Cursor)
		if !polled.HasMore {
			advance.SetSeenNumber(counter.LastNumber)
		}
		if moved, err := advance.Save(ctx); moved == 0 || len(polled.Events) == 0 {
			return err
		}
		return s.queueDeliveries(ctx, hook, polled.Events)
	})
	return polled.HasMore || len(polled.Events) > 0, err
}

func (s *Service) queueDeliveries(ctx context.Context, hook *ent.Webhook, events []*event.Event) error {
	actorIDs := make([]string, len(events))
	for i, e := range events {
		actorIDs[i] = e.ActorID
	}
	// Someone from another account, such as the author of a proposal, stays as nameless as in the API.
	members, err := s.DB.User.Query().Where(db.In("id", actorIDs)).IDs(ctx)
	if err != nil {
		return err
	}
	drafts := make([]*ent.WebhookDeliveryCreate, len(events))
	for i, e := range events {
		data := payloadData{Cursor: new(e.Cursor())}
		if e.SubjectID != "" {
			data.SubjectID = &e.SubjectID
		}
		if slices.Contains(members, e.ActorID) {
			data.ActorID = &e.ActorID
		}
		if drafts[i], err = s.draftDelivery(hook, e, data); err != nil {
			return err
		}
	}
	return s.DB.WebhookDelivery.CreateBulk(drafts...).Exec(ctx)
}

func (s *Service) draftDelivery(hook *ent.Webhook, e *event.Event, data payloadData) (*ent.WebhookDeliveryCreate, error) {
	data.AccountID = hook.AccountID
	body, err := json.Marshal(payload{Type: e.Type, Timestamp: e.At.UTC(), Data: data})
	if err != nil {
		return nil, err
	}
	recorded, err := json.Marshal(e)
	if err != nil {
		return nil, err
	}
	now := s.Clock.Now()
	return s.DB.WebhookDelivery.Create().SetWebhookID(hook.ID).SetType(e.Type).SetEvent(string(recorded)).SetBody(string(body)).
		SetStatus(webhookdelivery.StatusPENDING).SetAttemptCount(0).SetAttempts([]schema.WebhookAttempt{}).
		SetNextAttemptAt(now).SetCreatedAt(now), nil
}

// stillVisible reports whether the context's viewer may see a delivery's event now.
func (s *Service) stillVisible(ctx context.Context, delivery *ent.WebhookDelivery) (bool, error) {
	var recorded event.Event
	if err := json.Unmarshal([]byte(delivery.Event), &recorded); err != nil {
		return false, fmt.Errorf("decode the event of %s: %w", delivery.ID, err)
	}
	return s.Events.Visible(ctx, &recorded)
}
