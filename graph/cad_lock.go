package graph

import (
	"context"
	"encoding/json"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/graph/generated"
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/cad"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/page"
)

func (r queryResolver) EditSessions(ctx context.Context, first *int, after *string, last *int, before, userID *string) (*model.EditSessionConnection, error) {
	return r.CAD.ListSessions(ctx, userID, page.Of(first, after, last, before))
}

func (r mutationResolver) EditSessionAcquire(ctx context.Context, in model.EditSessionAcquireInput) (*model.EditSessionAcquirePayload, error) {
	acquired, err := r.CAD.Acquire(ctx, cad.AcquireInput(in))
	mendable, err := userErrors(err)
	return &model.EditSessionAcquirePayload{
		Session: acquired.Session, Interference: optional.NonZero(model.Interference(acquired.Interference)), Holder: acquired.Holder,
		Conflicts:  list.Map(acquired.Conflicts, func(c cad.Conflict) *model.Conflict { return new(model.Conflict(c)) }),
		UserErrors: mendable,
	}, err
}

func (r mutationResolver) EditSessionRelease(ctx context.Context, id string) (*model.DeletePayload, error) {
	return deleted(id, r.CAD.Release(ctx, id))
}

func (r mutationResolver) EditSessionForceRelease(ctx context.Context, id, reason string) (*model.DeletePayload, error) {
	return deleted(id, r.CAD.ForceRelease(ctx, id, reason))
}

func (r mutationResolver) HandoffRequest(ctx context.Context, sessionID, workstationID string, baseVersionID, message *string) (*model.HandoffPayload, error) {
	return handoffPayload(r.CAD.RequestHandoff(ctx, cad.HandoffInput{
		SessionID: sessionID, WorkstationID: workstationID, BaseVersionID: baseVersionID, Message: message,
	}))
}

func (r mutationResolver) HandoffAnswer(ctx context.Context, id string, answer model.HandoffAnswer, message *string) (*model.HandoffPayload, error) {
	return handoffPayload(r.CAD.AnswerHandoff(ctx, id, answer, message))
}

func (r mutationResolver) HandoffWithdraw(ctx context.Context, id string) (*model.HandoffPayload, error) {
	return handoffPayload(r.CAD.WithdrawHandoff(ctx, id))
}

func handoffPayload(request *ent.Handoff, err error) (*model.HandoffPayload, error) {
	mendable, err := userErrors(err)
	return &model.HandoffPayload{Handoff: request, UserErrors: mendable}, err
}

type (
	editSessionResolver struct{ *Resolver }
	handoffResolver     struct{ *Resolver }
	editEventResolver   struct{ *Resolver }
)

func (r *Resolver) EditSession() generated.EditSessionResolver { return editSessionResolver{r} }
func (r *Resolver) Handoff() generated.HandoffResolver         { return handoffResolver{r} }
func (r *Resolver) EditEvent() generated.EditEventResolver     { return editEventResolver{r} }

func (r editSessionResolver) Item(ctx context.Context, s *ent.EditSession) (*ent.Item, error) {
	return loadItem(ctx, r.Resolver, s, func(s *ent.EditSession) string { return s.ItemID })
}

func (r editSessionResolver) User(ctx context.Context, s *ent.EditSession) (*ent.User, error) {
	return loadUser(ctx, r.Resolver, s, func(s *ent.EditSession) string { return s.UserID })
}

func (r editSessionResolver) Workstation(ctx context.Context, s *ent.EditSession) (*ent.Workstation, error) {
	return loadWorkstation(ctx, r.Resolver, s, func(s *ent.EditSession) string { return s.WorkstationID })
}

func (editSessionResolver) ObjectID(_ context.Context, s *ent.EditSession) (*string, error) {
	return optional.NonZero(s.Object), nil
}

func (editSessionResolver) BaseVersionID(_ context.Context, s *ent.EditSession) (*string, error) {
	return optional.NonZero(s.BaseID), nil
}

func (r editSessionResolver) Handoffs(ctx context.Context, s *ent.EditSession) ([]*ent.Handoff, error) {
	return r.CAD.HandoffsOf(ctx, s)
}

func (r handoffResolver) Requester(ctx context.Context, h *ent.Handoff) (*ent.User, error) {
	return loadUser(ctx, r.Resolver, h, func(h *ent.Handoff) string { return h.RequesterID })
}

func (r handoffResolver) Session(ctx context.Context, h *ent.Handoff) (*ent.EditSession, error) {
	return batch.One(ctx, "locks", h, func(h *ent.Handoff) string { return h.SessionID }, r.CAD.Sessions)
}

func toEditEvent(header *model.EventHeader, e *event.Event) (model.Event, error) {
	var data cad.EditData
	err := json.Unmarshal(e.Data, &data)
	return &model.EditEvent{
		EventHeader: header, ItemID: data.ItemID, PartNumber: data.PartNumber, SessionID: e.SubjectID,
		HolderID: data.HolderID, WorkstationID: data.WorkstationID, ContextLevel: data.ContextLevel, ObjectID: optional.NonZero(data.Object),
		Interference: optional.NonZero(model.Interference(data.Interference)), ReleaseCause: optional.NonZero(data.ReleaseCause),
		ResolvedSessionID: optional.NonZero(data.ResolvedSessionID), HandoffID: optional.NonZero(data.HandoffID),
		HandoffAnswer: optional.NonZero(data.HandoffAnswer), Message: data.Message,
	}, err
}

func (r editEventResolver) Actor(ctx context.Context, e *model.EditEvent) (*ent.User, error) {
	return r.actor(ctx, e)
}

func (r editEventResolver) Holder(ctx context.Context, e *model.EditEvent) (*ent.User, error) {
	return loadUser(ctx, r.Resolver, model.Event(e), func(e model.Event) string {
		if edit, ok := e.(*model.EditEvent); ok {
			return edit.HolderID
		}
		return ""
	})
}
