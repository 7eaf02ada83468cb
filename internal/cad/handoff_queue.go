package cad

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/editsession"
	"github.com/lockstep/lockstep/ent/handoff"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/list"
)

func (s *Service) pending() *ent.HandoffQuery {
	return s.DB.Handoff.Query().Where(handoff.StateEQ(handoff.StatePENDING)).Order(handoff.ByID())
}

func (s *Service) pendingRequests(ctx context.Context, sessionID string) ([]*ent.Handoff, error) {
	return s.pending().Where(handoff.SessionID(sessionID)).WithWorkstation().All(ctx)
}

// inherited is the lock that a requester would get.
func inherited(released *ent.EditSession, request *ent.Handoff) *ent.EditSession {
	return &ent.EditSession{
		UserID: request.RequesterID, WorkstationID: request.WorkstationID, BaseID: request.BaseID,
		ContextLevel: released.ContextLevel, Object: released.Object,
		DependencyCone: released.DependencyCone, ConeSent: released.ConeSent,
	}
}

// heirOf returns the oldest request that no other lock rules out, and whose workstation is
// connected by a stream or heartbeat. Failing that, a recent request is itself a sign of life.
func (s *Service) heirOf(released *ent.EditSession, requests []*ent.Handoff, live []*ent.EditSession) *ent.Handoff {
	now := s.Clock.Now()
	var recent *ent.Handoff
	for _, request := range requests {
		w := request.Edges.Workstation
		if w == nil || hardAgainst(inherited(released, request), live) != nil {
			continue
		}
		if w.ConnectedUntil.After(now) {
			return request
		}
		leftSince := !w.ConnectedUntil.Before(request.RequestedAt)
		if recent == nil && !leftSince && now.Sub(request.RequestedAt) < s.config.SessionTimeout {
			recent = request
		}
	}
	return recent
}

// passOn gives a released lock to its heir, for whom the other requests then wait. With no heir, they lapse.
func (s *Service) passOn(ctx context.Context, item *ent.Item, released *ent.EditSession, live []*ent.EditSession, requests []*ent.Handoff, heir *ent.Handoff) error {
	if len(requests) == 0 {
		return nil
	}
	waiting := s.DB.Handoff.Update().Where(db.In(handoff.FieldID, list.Map(requests, (*ent.Handoff).NodeID)))
	if heir == nil {
		return waiting.SetState(handoff.StateLAPSED).Exec(ctx)
	}
	graph, err := s.graphOf(ctx, item.ID)
	if err != nil {
		return err
	}
	granted, err := s.grant(ctx, item, graph, live, inherited(released, heir), heir.ID)
	if err != nil {
		return err
	}
	if err := s.DB.Handoff.UpdateOne(heir).SetSessionID(granted.Session.ID).SetState(handoff.StateGRANTED).Exec(ctx); err != nil {
		return err
	}
	if err := waiting.Where(handoff.IDNEQ(heir.ID)).SetSessionID(granted.Session.ID).ClearAnswer().ClearAnswerMessage().Exec(ctx); err != nil {
		return err
	}
	var reminders []event.Draft
	for _, request := range requests {
		if request != heir {
			reminders = append(reminders, requestEvent(item, granted.Session, request))
		}
	}
	return s.Events.Record(ctx, reminders...)
}

// unansweredRequests is what a holder who comes back without a cursor has yet to answer.
func (s *Service) unansweredRequests(ctx context.Context, workstationID string) ([]event.Draft, error) {
	requests, err := s.pending().
		Where(handoff.AnswerIsNil(), handoff.HasSessionWith(editsession.WorkstationID(workstationID), editsession.EndedAtIsNil())).
		WithSession(func(q *ent.EditSessionQuery) { q.WithItem() }).All(ctx)
	var drafts []event.Draft
	for _, request := range requests {
		if session := request.Edges.Session; session != nil {
			drafts = append(drafts, requestEvent(session.Edges.Item, session, request))
		}
	}
	return drafts, err
}

func requestEvent(item *ent.Item, session *ent.EditSession, request *ent.Handoff) event.Draft {
	draft := editEvent("edit.handoff_requested", item, session, EditData{HandoffID: request.ID, Message: request.Message}, request.WorkstationID)
	draft.ActorID = request.RequesterID
	return draft
}
