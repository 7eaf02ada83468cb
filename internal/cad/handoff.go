package cad

import (
	"context"
	"slices"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/editsession"
	"github.com/lockstep/lockstep/ent/handoff"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const maxRequestsPerSession = 100

// HandoffInput is a request to be given a lock.
type HandoffInput struct {
	SessionID, WorkstationID string
	BaseVersionID, Message   *string
}

// RequestHandoff asks for someone's lock. Asking again keeps the workstation's place in the queue.
func (s *Service) RequestHandoff(ctx context.Context, in HandoffInput) (*ent.Handoff, error) {
	w, err := s.ownWorkstation(ctx, viewer.RoleEditor, in.WorkstationID)
	if err != nil {
		return nil, err
	}
	if err := input.OptionalText("message", in.Message, maxMessageLength); err != nil {
		return nil, err
	}
	return db.Tx(ctx, s.DB, func(ctx context.Context) (*ent.Handoff, error) {
		item, session, err := s.lockLiveSession(ctx, in.SessionID)
		if err != nil {
			return nil, err
		}
		if session.WorkstationID == w.ID {
			return nil, fault.Invalid("sessionId", "This workstation already holds the lock.")
		}
		from := headOf(item)
		if in.BaseVersionID != nil {
			if from, err = s.baseNamed(ctx, item, *in.BaseVersionID); err != nil {
				return nil, err
			}
		}
		request, err := s.queueRequest(ctx, w, in, from.ID)
		if err != nil {
			return nil, err
		}
		return request, s.Events.Record(ctx, requestEvent(item, session, request))
	})
}

func (s *Service) queueRequest(ctx context.Context, w *ent.Workstation, in HandoffInput, baseID string) (*ent.Handoff, error) {
	waiting, err := s.pendingRequests(ctx, in.SessionID)
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(waiting, func(h *ent.Handoff) bool { return h.WorkstationID == w.ID }); i >= 0 {
		again := s.DB.Handoff.UpdateOne(waiting[i]).SetNillableMessage(in.Message).ClearAnswer().ClearAnswerMessage()
		if in.BaseVersionID != nil {
			again.SetBaseID(baseID)
		}
		return again.Save(ctx)
	}
	if len(waiting) >= maxRequestsPerSession {
		return nil, fault.New(fault.CodeLimitExceeded, "%d requests are already waiting for this lock.", len(waiting))
	}
	return s.DB.Handoff.Create().SetSessionID(in.SessionID).SetRequesterID(w.UserID).SetWorkstationID(w.ID).SetBaseID(baseID).
		SetNillableMessage(in.Message).SetState(handoff.StatePENDING).SetRequestedAt(s.Clock.Now()).Save(ctx)
}

// AnswerHandoff is the holder's reply. RELEASE ends the lock, which passes on as after any release.
func (s *Service) AnswerHandoff(ctx context.Context, handoffID string, answer handoff.Answer, message *string) (*ent.Handoff, error) {
	v, err := s.require(ctx, viewer.RoleEditor)
	if err != nil {
		return nil, err
	}
	if answer == handoff.AnswerNEGOTIATE && message == nil {
		return nil, fault.Invalid("message", "To negotiate, send a message.")
	}
	if err := input.OptionalText("message", message, maxMessageLength); err != nil {
		return nil, err
	}
	return s.changeRequest(ctx, handoffID, func(ctx context.Context, item *ent.Item, session *ent.EditSession, request *ent.Handoff) error {
		if session.UserID != v.UserID {
			return fault.Forbidden("Only the lock's holder can answer.")
		}
		if err := actsThrough(v, session.UserID, session.WorkstationID); err != nil {
			return err
		}
		update := s.DB.Handoff.UpdateOne(request).SetAnswer(answer).SetNillableAnswerMessage(message)
		if message == nil {
			update.ClearAnswerMessage()
		}
		if err := update.Exec(ctx); err != nil {
			return err
		}
		data := EditData{HandoffID: request.ID, HandoffAnswer: answer, Message: message}
		err := s.Events.Record(ctx, editEvent("edit.handoff_answered", item, session, data, request.WorkstationID))
		if err != nil || answer != handoff.AnswerRELEASE {
			return err
		}
		return s.release(ctx, item, session, editsession.ReleaseCauseHANDOFF)
	})
}

// WithdrawHandoff takes back one of the caller's requests.
func (s *Service) WithdrawHandoff(ctx context.Context, handoffID string) (*ent.Handoff, error) {
	v, err := s.require(ctx, viewer.RoleEditor)
	if err != nil {
		return nil, err
	}
	return s.changeRequest(ctx, handoffID, func(ctx context.Context, item *ent.Item, session *ent.EditSession, request *ent.Handoff) error {
		if err := actsThrough(v, request.RequesterID, request.WorkstationID); err != nil {
			return err
		}
		if err := s.DB.Handoff.UpdateOne(request).SetState(handoff.StateWITHDRAWN).Exec(ctx); err != nil {
			return err
		}
		return s.Events.Record(ctx, editEvent("edit.handoff_withdrawn", item, session, EditData{HandoffID: request.ID}, request.WorkstationID))
	})
}

// changeRequest runs change on a pending request under its item's lock, and returns the request as that leaves it.
func (s *Service) changeRequest(ctx context.Context, handoffID string, change func(context.Context, *ent.Item, *ent.EditSession, *ent.Handoff) error) (*ent.Handoff, error) {
	return db.Tx(ctx, s.DB, func(ctx context.Context) (*ent.Handoff, error) {
		item, err := s.DB.Handoff.Query().Where(handoff.ID(handoffID)).QuerySession().QueryItem().Only(ctx)
		if err == nil {
			item, err = s.lockItem(ctx, item.ID)
		}
		if err != nil {
			return nil, db.NotFoundAs(err, "handoff request")
		}
		request, err := s.DB.Handoff.Query().Where(handoff.ID(handoffID)).WithSession().Only(ctx)
		if err != nil {
			return nil, db.NotFoundAs(err, "handoff request")
		}
		if request.State != handoff.StatePENDING {
			return nil, fault.Invalid("id", "This request is no longer waiting: it is %s.", request.State)
		}
		if err := change(ctx, item, request.Edges.Session, request); err != nil {
			return nil, err
		}
		return s.DB.Handoff.Get(ctx, handoffID)
	})
}

// Handoffs returns requests by ID.
func (s *Service) Handoffs(ctx context.Context, ids []string) ([]*ent.Handoff, error) {
	if err := s.check(ctx, viewer.RoleViewer); err != nil {
		return nil, err
	}
	return s.DB.Handoff.Query().Where(db.In(handoff.FieldID, ids)).All(ctx)
}

// HandoffsOf returns the requests waiting for a lock, oldest first.
func (s *Service) HandoffsOf(ctx context.Context, of *ent.EditSession) ([]*ent.Handoff, error) {
	return batch.Many(ctx, "handoffs", of, func(h *ent.Handoff) string { return h.SessionID },
		func(ctx context.Context, ids []string) ([]*ent.Handoff, error) {
			return s.pending().Where(db.In(handoff.FieldSessionID, ids)).All(ctx)
		})
}
