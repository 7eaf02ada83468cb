package webhook

import (
	"context"
	"errors"
	"strings"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/webhook"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const maxPerAccount = 20

// A webhook carries what its creator sees, so another admin must not be able to point it elsewhere.
var errNotCreator = fault.Forbidden("Only the webhook's creator can do this. You can disable or delete it, and make your own.")

// Create makes a webhook that gets the events from now on. The result holds its secret.
func (s *Service) Create(ctx context.Context, name, url string, types []string) (*ent.Webhook, error) {
	v, err := s.logins.RequireLogin(ctx, viewer.RoleAdmin)
	if err != nil {
		return nil, err
	}
	if err := errors.Join(input.Name("input.name", name, maxNameLength), s.checkURL(url), s.checkTypes(types)); err != nil {
		return nil, err
	}
	live, err := s.Events.Poll(ctx, event.Watch{}, nil, 1)
	if err != nil {
		return nil, err
	}
	return db.Tx(ctx, s.DB, func(ctx context.Context) (*ent.Webhook, error) {
		if err := s.DB.LockName(ctx, "webhooks of "+v.AccountID); err != nil {
			return nil, err
		}
		if held, err := s.DB.Webhook.Query().Count(ctx); err != nil {
			return nil, err
		} else if held >= maxPerAccount {
			return nil, fault.New(fault.CodeLimitExceeded, "An account can have %d webhooks. Delete one that you no longer use.", maxPerAccount)
		}
		hook, err := s.DB.Webhook.Create().SetCreatorID(v.UserID).SetName(strings.TrimSpace(name)).SetURL(strings.TrimSpace(url)).
			SetTypes(distinct(types)).SetSecret(newSecret()).SetCursor(live.Cursor).SetSeenNumber(0).SetCreatedAt(s.Clock.Now()).Save(ctx)
		if err != nil {
			return nil, err
		}
		return hook, s.announce(ctx, "webhook.created", hook)
	})
}

// Changes is an update. What is nil or not set stays.
type Changes struct {
	Name, URL input.Change[string]
	Types     input.Change[[]string]
	Enabled   input.Change[bool]
}

func (c Changes) onlyDisables() bool {
	return !c.Name.Set && !c.URL.Set && !c.Types.Set && c.Enabled.Value != nil && !*c.Enabled.Value
}

// Update changes the caller's own webhook, or disables anyone's.
func (s *Service) Update(ctx context.Context, id string, changes Changes) (*ent.Webhook, error) {
	return change(ctx, s, id, !changes.onlyDisables(), func(ctx context.Context, old *ent.Webhook) (*ent.Webhook, error) {
		update, action := s.DB.Webhook.UpdateOne(old), "webhook.updated"
		problems := []error{changes.Name.NotCleared("input.name"), changes.URL.NotCleared("input.url"), changes.Enabled.NotCleared("input.enabled")}
		if name := changes.Name.Value; name != nil {
			problems = append(problems, input.Name("input.name", *name, maxNameLength))
			update.SetName(strings.TrimSpace(*name))
		}
		if address := changes.URL.Value; address != nil && strings.TrimSpace(*address) != old.URL {
			problems = append(problems, s.checkURL(*address))
			update.SetURL(strings.TrimSpace(*address)).ClearFailingSince().ClearRestingUntil()
		}
		if changes.Types.Set {
			types := changes.Types.Apply(old.Types)
			problems = append(problems, s.checkTypes(types))
			update.SetTypes(distinct(types))
		}
		if err := errors.Join(problems...); err != nil {
			return nil, err
		}
		switch enabled := old.DisabledReason == nil; {
		case changes.Enabled.Apply(enabled) == enabled:
		case enabled:
			update.SetDisabledReason(webhook.DisabledReasonBY_ADMIN)
			action = "webhook.disabled"
		default:
			update.ClearDisabledReason().ClearFailingSince().ClearRestingUntil()
		}
		updated, err := update.Save(ctx)
		if err != nil {
			return nil, err
		}
		return updated, s.announce(ctx, action, updated)
	})
}

// RotateSecret gives the caller's own webhook a new secret, which the result holds.
func (s *Service) RotateSecret(ctx context.Context, id string) (*ent.Webhook, error) {
	return change(ctx, s, id, true, func(ctx context.Context, old *ent.Webhook) (*ent.Webhook, error) {
		rotated, err := s.DB.Webhook.UpdateOne(old).SetSecret(newSecret()).
			SetPreviousSecret(old.Secret).SetPreviousSecretExpiresAt(s.Clock.Now().Add(secretOverlap)).Save(ctx)
		if err != nil {
			return nil, err
		}
		return rotated, s.announce(ctx, "webhook.secret_rotated", rotated)
	})
}

// Delete removes a webhook with its deliveries.
func (s *Service) Delete(ctx context.Context, id string) error {
	_, err := change(ctx, s, id, false, func(ctx context.Context, hook *ent.Webhook) (*ent.Webhook, error) {
		if err := s.DB.Webhook.DeleteOne(hook).Exec(ctx); err != nil {
			return nil, err
		}
		return hook, s.announce(ctx, "webhook.deleted", hook)
	})
	return err
}

// change runs an admin's work on a webhook, in a transaction that holds its row.
func change[T any](ctx context.Context, s *Service, id string, creatorOnly bool, work func(context.Context, *ent.Webhook) (T, error)) (T, error) {
	var none T
	v, err := s.logins.RequireLogin(ctx, viewer.RoleAdmin)
	if err != nil {
		return none, err
	}
	return db.Tx(ctx, s.DB, func(ctx context.Context) (T, error) {
		hook, err := s.DB.Webhook.Query().Where(webhook.ID(id), db.Locked).Only(ctx)
		if err != nil {
			return none, db.NotFoundAs(err, "webhook")
		}
		if creatorOnly && hook.CreatorID != v.UserID {
			return none, errNotCreator
		}
		return work(ctx, hook)
	})
}
