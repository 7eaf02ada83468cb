package cad

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/workstation"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	typeCheckpointPublished = "subscription.checkpoint"
	typeRevisionChanged     = "subscription.revision"
	typeScopeChanged        = "subscription.update"
	typeSyncRequired        = "subscription.sync_required"
)

// announcing makes a change to a locked item, gives it new links if those are not nil, updates the pending
// files, and tells each workstation whose result is different afterwards. It returns how many those are.
func (s *Service) announcing(ctx context.Context, eventType string, item *ent.Item, next links, change func() error) (int, error) {
	if err := s.lockCoverage(ctx); err != nil {
		return 0, err
	}
	affected := []string{item.ID}
	if next != nil || eventType == typeScopeChanged {
		var err error
		if affected, err = s.withDescendants(ctx, item.ID, slices.Collect(maps.Keys(next))); err != nil {
			return 0, err
		}
	}
	before, err := s.resolutions(ctx, affected)
	if err != nil {
		return 0, err
	}
	if err := change(); err != nil {
		return 0, err
	}
	if next != nil {
		if err := s.replaceLinks(ctx, item.ID, next); err != nil {
			return 0, err
		}
	}
	after, err := s.resolutions(ctx, affected)
	if err != nil {
		return 0, err
	}
	return s.applyDifferences(ctx, eventType, item.ID, before, after)
}

// applyDifferences updates the pending files and tells the workstations. It returns how many have another result.
func (s *Service) applyDifferences(ctx context.Context, eventType, causeID string, before, after map[interest]resolution) (int, error) {
	demands := changedDemands(before, after)
	isPaused := func(_ interest, r resolution) bool { return r.claim == pausedClaim }
	maps.DeleteFunc(before, isPaused)
	maps.DeleteFunc(after, isPaused)
	changed := differences(before, after)

	concerned := slices.AppendSeq(list.Map(demands, func(d demand) string { return d.workstationID }), maps.Keys(changed))
	if len(concerned) == 0 {
		return 0, nil
	}
	workstations, err := s.DB.Workstation.Query().Where(db.In(workstation.FieldID, concerned), db.Locked).Order(workstation.ByID()).All(ctx)
	if err != nil {
		return 0, err
	}
	if err := s.reviewDemands(ctx, workstations, demands); err != nil {
		return 0, err
	}
	workstations = slices.DeleteFunc(workstations, func(w *ent.Workstation) bool { return changed[w.ID] == nil })
	return len(changed), s.announce(ctx, eventType, causeID, workstations, changed)
}

// differences returns, by workstation, the items that came into scope, left it, moved, or resolve to another version.
func differences(before, after map[interest]resolution) map[string][]SyncData {
	changed := map[string][]SyncData{}
	for key, now := range after {
		if was, covered := before[key]; !covered || was.versionID != now.versionID || was.path != now.path {
			changed[key.workstationID] = append(changed[key.workstationID],
				SyncData{ItemID: key.itemID, PartNumber: now.partNumber, VersionID: now.versionID, ItemCount: 1})
		}
	}
	for key, was := range before {
		if _, covered := after[key]; !covered {
			changed[key.workstationID] = append(changed[key.workstationID], SyncData{ItemID: key.itemID, PartNumber: was.partNumber, ItemCount: 1})
		}
	}
	return changed
}

// announce tells a locked workstation at once, unless it has just been told something:
// then the items wait in its row, so that no node's crash can lose them.
func (s *Service) announce(ctx context.Context, eventType, causeID string, workstations []*ent.Workstation, changed map[string][]SyncData) error {
	if len(workstations) == 0 {
		return nil
	}
	now := s.Clock.Now()
	var drafts []event.Draft
	var told []string
	for _, w := range workstations {
		if len(w.UnannouncedItemIds) == 0 && !now.Before(w.QuietUntil) {
			drafts, told = append(drafts, syncEvents(w, eventType, causeID, changed[w.ID])...), append(told, w.ID)
			continue
		}
		waiting := append(list.Map(changed[w.ID], func(d SyncData) string { return d.ItemID }), w.UnannouncedItemIds...)
		slices.Sort(waiting)
		if err := s.DB.Workstation.Update().Where(workstation.ID(w.ID)).SetUnannouncedItemIds(slices.Compact(waiting)).Exec(ctx); err != nil {
			return err
		}
	}
	if err := s.DB.Workstation.Update().Where(db.In(workstation.FieldID, told)).SetQuietUntil(now.Add(s.config.EventDebounce)).Exec(ctx); err != nil {
		return err
	}
	return s.Events.Record(ctx, drafts...)
}

// syncEvents is one event for the item that was changed, and one for the others that it moved in or out of scope.
func syncEvents(w *ent.Workstation, eventType, causeID string, items []SyncData) []event.Draft {
	var drafts []event.Draft
	if i := slices.IndexFunc(items, func(d SyncData) bool { return d.ItemID == causeID }); i >= 0 {
		drafts = append(drafts, syncEvent(w, eventType, items[i]))
		items = slices.Delete(items, i, i+1)
	}
	switch len(items) {
	case 0:
		return drafts
	case 1:
		return append(drafts, syncEvent(w, typeScopeChanged, items[0]))
	default:
		return append(drafts, syncEvent(w, typeScopeChanged, SyncData{ItemCount: len(items)}))
	}
}

func syncEvent(w *ent.Workstation, eventType string, data SyncData) event.Draft {
	data.UserID = w.UserID
	return event.Draft{Type: eventType, SubjectID: w.ID, Data: data}
}

// announceBursts tells the workstations whose quiet time is over how many items changed in it.
func (s *Service) announceBursts(ctx context.Context) error {
	due := s.DB.Workstation.Query().Where(workstation.UnannouncedItemIdsNotNil(), workstation.QuietUntilLTE(s.Clock.Now()))
	candidates, err := due.Clone().All(viewer.AcrossAccounts(ctx))
	for _, candidate := range candidates {
		err = errors.Join(err, s.DB.InTx(viewer.InAccount(ctx, candidate.AccountID), func(ctx context.Context) error {
			w, err := db.Optional(due.Clone().Where(workstation.ID(candidate.ID), db.Locked).Only(ctx))
			if w == nil {
				return err
			}
			if err := s.DB.Workstation.UpdateOne(w).ClearUnannouncedItemIds().Exec(ctx); err != nil {
				return err
			}
			return s.Events.Record(ctx, syncEvent(w, typeSyncRequired, SyncData{ItemCount: len(w.UnannouncedItemIds)}))
		}))
	}
	return err
}
