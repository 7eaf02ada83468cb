package cad

import (
	"context"
	"errors"
	"strings"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/partsubscription"
	"github.com/lockstep/lockstep/ent/workstation"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// SubscriptionInput is a new part subscription.
type SubscriptionInput struct {
	WorkstationID   string
	Type            partsubscription.Type
	Target          string
	RevisionPolicy  partsubscription.RevisionPolicy
	PinnedRevision  *int
	IncludeChildren bool
}

// SubscriptionChanges is an update of a part subscription.
type SubscriptionChanges struct {
	RevisionPolicy          input.Change[policy]
	PinnedRevision          input.Change[int]
	IncludeChildren, Paused input.Change[bool]
}

// Subscribe asks for the files of an item, project or category on one of the caller's workstations.
func (s *Service) Subscribe(ctx context.Context, in SubscriptionInput) (*ent.PartSubscription, error) {
	w, err := s.ownWorkstation(ctx, viewer.RoleViewer, in.WorkstationID)
	if err != nil {
		return nil, err
	}
	if err := input.Name("input.target", in.Target, maxNameLength); err != nil {
		return nil, err
	}
	if in.Target, err = s.checkSubscription(ctx, in); err != nil {
		return nil, err
	}
	return db.Tx(ctx, s.DB, func(ctx context.Context) (*ent.PartSubscription, error) {
		if err := s.lockCoverage(ctx); err != nil {
			return nil, err
		}
		created, err := s.DB.PartSubscription.Create().SetWorkstationID(w.ID).
			SetType(in.Type).SetTarget(in.Target).SetTargetKey(input.Fold(in.Target)).
			SetRevisionPolicy(in.RevisionPolicy).SetNillablePinnedRevision(in.PinnedRevision).SetIncludeChildren(in.IncludeChildren).Save(ctx)
		if db.IsDuplicate(err) {
			return nil, fault.New(fault.CodeAlreadyExists, "This workstation already subscribes to %q. Update that subscription instead.", in.Target).At("input.target")
		} else if err != nil {
			return nil, err
		}
		count, err := s.DB.PartSubscription.Query().Where(partsubscription.HasWorkstationWith(workstation.UserID(w.UserID))).Count(ctx)
		if err != nil {
			return nil, err
		}
		if limit := s.config.MaxSubscriptionsPerUser; count > limit {
			return nil, fault.New(fault.CodeLimitExceeded, "You have %d subscriptions, which is the limit. Delete one, or subscribe to a project or category.", limit)
		}
		covered, err := s.itemsUnder(ctx, created.ID)
		if err != nil {
			return nil, err
		}
		return created, s.reviewPending(ctx, w.ID, covered)
	})
}

// checkSubscription returns the target as it should be shown.
func (s *Service) checkSubscription(ctx context.Context, in SubscriptionInput) (string, error) {
	pinned := in.RevisionPolicy == partsubscription.RevisionPolicyPINNED
	switch {
	case pinned && in.Type != partsubscription.TypeITEM:
		return "", fault.Invalid("input.revisionPolicy", "Only a subscription to one item can be PINNED.")
	case pinned != (in.PinnedRevision != nil):
		return "", fault.Invalid("input.pinnedRevision", "'pinnedRevision' goes with the policy PINNED, which needs it.")
	case in.Type != partsubscription.TypeITEM:
		return strings.TrimSpace(in.Target), nil
	}
	item, err := s.Item(ctx, in.Target)
	if err != nil {
		return "", err
	}
	if pinned && (*in.PinnedRevision < 1 || *in.PinnedRevision > item.RevisionCount) {
		return "", fault.Invalid("input.pinnedRevision", "%s has no revision %d: it has %d.", item.PartNumber, *in.PinnedRevision, item.RevisionCount)
	}
	return item.PartNumber, nil
}

// UpdateSubscription changes a subscription's policy, or pauses it.
func (s *Service) UpdateSubscription(ctx context.Context, subscriptionID string, changes SubscriptionChanges) (*ent.PartSubscription, error) {
	return db.Tx(ctx, s.DB, func(ctx context.Context) (*ent.PartSubscription, error) {
		current, err := s.lockSubscription(ctx, subscriptionID)
		if err != nil {
			return nil, err
		}
		err = errors.Join(changes.RevisionPolicy.NotCleared("input.revisionPolicy"),
			changes.IncludeChildren.NotCleared("input.includeChildren"), changes.Paused.NotCleared("input.paused"))
		if err != nil {
			return nil, err
		}
		next := SubscriptionInput{
			Type: current.Type, Target: current.Target,
			RevisionPolicy: changes.RevisionPolicy.Apply(current.RevisionPolicy), PinnedRevision: changes.PinnedRevision.Value,
		}
		if !changes.PinnedRevision.Set && next.RevisionPolicy == pinned {
			next.PinnedRevision = current.PinnedRevision
		}
		if _, err := s.checkSubscription(ctx, next); err != nil {
			return nil, err
		}
		var updated *ent.PartSubscription
		err = s.changingSubscription(ctx, current, func() (err error) {
			updated, err = s.DB.PartSubscription.UpdateOne(current).SetRevisionPolicy(next.RevisionPolicy).
				ClearPinnedRevision().SetNillablePinnedRevision(next.PinnedRevision).
				SetNillableIncludeChildren(changes.IncludeChildren.Value).SetNillablePaused(changes.Paused.Value).Save(ctx)
			return err
		})
		return updated, err
	})
}

// Unsubscribe deletes a subscription.
func (s *Service) Unsubscribe(ctx context.Context, subscriptionID string) error {
	return s.DB.InTx(ctx, func(ctx context.Context) error {
		current, err := s.lockSubscription(ctx, subscriptionID)
		if err != nil {
			return err
		}
		return s.changingSubscription(ctx, current, func() error { return s.DB.PartSubscription.DeleteOne(current).Exec(ctx) })
	})
}

// changingSubscription makes a change to a locked subscription, and reviews what it covered before or covers after.
func (s *Service) changingSubscription(ctx context.Context, sub *ent.PartSubscription, change func() error) error {
	before, err := s.itemsUnder(ctx, sub.ID)
	if err != nil {
		return err
	}
	if err := change(); err != nil {
		return err
	}
	after, err := s.itemsUnder(ctx, sub.ID)
	if err != nil {
		return err
	}
	return s.reviewPending(ctx, sub.WorkstationID, append(before, after...))
}

func (s *Service) lockSubscription(ctx context.Context, subscriptionID string) (*ent.PartSubscription, error) {
	query, err := s.ownSubscriptions(ctx)
	if err != nil {
		return nil, err
	}
	if err := s.lockCoverage(ctx); err != nil {
		return nil, err
	}
	found, err := query.Where(partsubscription.ID(subscriptionID)).Only(ctx)
	if err != nil {
		return nil, db.NotFoundAs(err, "subscription")
	}
	// Removing a workstation holds its row and then its subscriptions, so the same order avoids a deadlock.
	_, err = s.DB.Workstation.Query().Where(workstation.ID(found.WorkstationID), db.Locked).OnlyID(ctx)
	return found, db.NotFoundAs(err, "subscription")
}

// ownSubscriptions is all that the caller may see: those of workstations that they can act through.
func (s *Service) ownSubscriptions(ctx context.Context) (*ent.PartSubscriptionQuery, error) {
	v, err := s.require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	query := s.DB.PartSubscription.Query().Where(partsubscription.HasWorkstationWith(workstation.UserID(v.UserID)))
	if v.WorkstationID != "" {
		query.Where(partsubscription.WorkstationID(v.WorkstationID))
	}
	return query, nil
}

// Subscriptions returns the caller's own subscriptions by ID.
func (s *Service) Subscriptions(ctx context.Context, ids []string) ([]*ent.PartSubscription, error) {
	query, err := s.ownSubscriptions(ctx)
	if err != nil {
		return nil, err
	}
	return query.Where(db.In(partsubscription.FieldID, ids)).All(ctx)
}

// SubscriptionsOf returns a workstation's subscriptions, oldest first, or nil if it is a colleague's.
func (s *Service) SubscriptionsOf(ctx context.Context, w *ent.Workstation, args page.Args) (*page.Connection[*ent.PartSubscription], error) {
	query, err := s.ownSubscriptions(ctx)
	if err != nil || w.UserID != viewer.UserID(ctx) {
		return nil, err
	}
	return page.ReadChildren(ctx, w, query, page.Children[*ent.PartSubscription, string]{
		Name: "part subscriptions", ParentColumn: partsubscription.FieldWorkstationID,
		ParentID: func(p *ent.PartSubscription) string { return p.WorkstationID }, Order: page.Oldest[*ent.PartSubscription](),
	}, args)
}
