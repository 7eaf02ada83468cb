package cases

import (
	"context"
	"encoding/json"
	"slices"
	"strings"

	"github.com/lockstep/lockstep/ent/caserecord"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// The events that reach people who can no longer see the case.
const (
	eventPurged  = "case.purged"
	eventClaimed = "escalation.claimed"
	eventClosed  = "escalation.closed"
)

// EventData is what each event of this domain carries.
type EventData struct {
	CaseID string `json:"caseId"`
	PartID string `json:"partId,omitempty"`
	// Readers are those who worked on a case that has been purged.
	Readers []string `json:"readers,omitempty"`
}

// DataOf returns an event's data, which is zero for another domain's event.
func DataOf(eventType string, encoded []byte) EventData {
	var data EventData
	if strings.HasPrefix(eventType, "case.") || isEscalationEvent(eventType) {
		_ = json.Unmarshal(encoded, &data) // Data that can't be read names no case, and reaches nobody.
	}
	return data
}

func isEscalationEvent(eventType string) bool { return strings.HasPrefix(eventType, "escalation.") }

// Watch returns the watch for a case that the caller may see.
func (s *Service) Watch(ctx context.Context, id string) (event.Watch, error) {
	_, err := s.mustGet(ctx, id)
	return event.Watch{Topics: []string{id}, Ends: func(e *event.Event) bool { return e.Type == eventPurged }}, err
}

func (s *Service) guardEvent(ctx context.Context, e *event.Event) (bool, error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return false, err
	}
	data := DataOf(e.Type, e.Data)
	switch {
	case e.Type == eventPurged:
		return slices.Contains(data.Readers, v.UserID), nil
	case (e.Type == eventClaimed || e.Type == eventClosed) && v.Role.AtLeast(viewer.RoleEditor):
		// Every editor's queue must drop the row. They learn its ID, and nothing of the case.
		return true, nil
	default:
		found, err := batch.One(ctx, "cases", e, caseIDOf, func(ctx context.Context, ids []string) ([]*Case, error) {
			return s.DB.CaseRecord.Query().Where(db.In(caserecord.FieldID, ids), seenBy(v)).Select(caserecord.FieldID).All(ctx)
		})
		return found != nil, err
	}
}

func caseIDOf(e *event.Event) string { return DataOf(e.Type, e.Data).CaseID }
