package cad

import (
	"context"
	"encoding/json"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/editsession"
	"github.com/lockstep/lockstep/ent/handoff"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	maxWatchedItems        = 1000
	typeWorkstationRemoved = "workstation.removed"
)

// EditData is stored with each edit.* event, whose subject is the lock.
type EditData struct {
	ItemID            string                   `json:"item"`
	PartNumber        string                   `json:"partNumber"`
	HolderID          string                   `json:"holder"`
	WorkstationID     string                   `json:"workstation"`
	ContextLevel      editsession.ContextLevel `json:"level"`
	Object            string                   `json:"object,omitempty"`
	Interference      Interference             `json:"interference,omitempty"`
	ReleaseCause      editsession.ReleaseCause `json:"cause,omitempty"`
	ResolvedSessionID string                   `json:"resolved,omitempty"`
	HandoffID         string                   `json:"handoff,omitempty"`
	HandoffAnswer     handoff.Answer           `json:"answer,omitempty"`
	Message           *string                  `json:"message,omitempty"`
}

// SyncData is stored with each subscription.* event, whose subject is the workstation.
type SyncData struct {
	UserID     string `json:"user"`
	ItemID     string `json:"item,omitempty"`
	PartNumber string `json:"partNumber,omitempty"`
	VersionID  string `json:"version,omitempty"`
	ItemCount  int    `json:"count"`
}

// editEvent is an event about a lock, for the item's watchers, the holder, and any other workstations concerned.
func editEvent(eventType string, item *ent.Item, session *ent.EditSession, data EditData, workstationIDs ...string) event.Draft {
	data.ItemID, data.PartNumber = item.ID, item.PartNumber
	data.HolderID, data.WorkstationID = session.UserID, session.WorkstationID
	data.ContextLevel, data.Object = session.ContextLevel, session.Object
	return event.Draft{
		Type: eventType, SubjectID: session.ID, Data: data,
		Topics: append([]string{item.ID, session.WorkstationID}, workstationIDs...),
	}
}

func (s *Service) guardEvents() {
	for _, family := range []string{"edit", "dag", "item", "checkpoint", "revision", "workstation"} {
		s.Events.Guard(family, func(ctx context.Context, _ *event.Event) (bool, error) {
			return true, viewer.Check(ctx, viewer.RoleViewer)
		})
	}
	s.Events.Guard("subscription", func(ctx context.Context, e *event.Event) (bool, error) {
		var data SyncData
		err := json.Unmarshal(e.Data, &data)
		return data.UserID == viewer.UserID(ctx), err
	})
}

// WatchItems selects the events of items.
func (s *Service) WatchItems(ctx context.Context, partNumbers []string) (event.Watch, error) {
	if err := s.check(ctx, viewer.RoleViewer); err != nil {
		return event.Watch{}, err
	}
	if len(partNumbers) == 0 || len(partNumbers) > maxWatchedItems {
		return event.Watch{}, fault.Invalid("partNumbers", "Name from 1 to %d items, or use accountEvents.", maxWatchedItems)
	}
	items, err := s.itemsNamed(ctx, partNumbers)
	return event.Watch{Topics: list.Map(items, (*ent.Item).NodeID)}, err
}

// itemsNamed returns the item for each part number, in order.
func (s *Service) itemsNamed(ctx context.Context, partNumbers []string) ([]*ent.Item, error) {
	keys := list.Map(partNumbers, input.Fold)
	found, err := s.DB.Item.Query().Where(db.In("part_key", keys)).All(ctx)
	if err != nil {
		return nil, err
	}
	byKey := map[string]*ent.Item{}
	for _, each := range found {
		byKey[each.PartKey] = each
	}
	items := make([]*ent.Item, len(keys))
	for i, key := range keys {
		if items[i] = byKey[key]; items[i] == nil {
			return nil, noSuchItem(partNumbers[i])
		}
	}
	return items, nil
}

// WatchWorkstation selects the events that concern one of the caller's
// workstations. While the stream is open, the workstation counts as connected.
func (s *Service) WatchWorkstation(ctx context.Context, workstationID string, keepLocks bool) (event.Watch, error) {
	if _, err := s.ownWorkstation(ctx, viewer.RoleViewer, workstationID); err != nil {
		return event.Watch{}, err
	}
	accountID := viewer.AccountID(ctx)
	return event.Watch{
		Topics:   []string{workstationID},
		Open:     func() func() { return s.connect(accountID, workstationID, keepLocks) },
		Greeting: func(ctx context.Context) ([]event.Draft, error) { return s.unansweredRequests(ctx, workstationID) },
		Ends:     func(e *event.Event) bool { return e.Type == typeWorkstationRemoved },
	}, nil
}
