package graph

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/graph/generated"
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/page"
)

func loadWorkstation[P any](ctx context.Context, r *Resolver, parent P, workstationID func(P) string) (*ent.Workstation, error) {
	return batch.One(ctx, "workstations", parent, workstationID, r.CAD.Workstations)
}

func (r queryResolver) Workstations(ctx context.Context, first *int, after *string, last *int, before, userID *string) (*model.WorkstationConnection, error) {
	return r.CAD.ListWorkstations(ctx, userID, page.Of(first, after, last, before))
}

func (r mutationResolver) WorkstationRegister(ctx context.Context, name, fingerprint string) (*model.WorkstationPayload, error) {
	return workstationPayload(r.CAD.RegisterWorkstation(ctx, name, fingerprint))
}

func workstationPayload(w *ent.Workstation, err error) (*model.WorkstationPayload, error) {
	mendable, err := userErrors(err)
	return &model.WorkstationPayload{Workstation: w, UserErrors: mendable}, err
}

func (r mutationResolver) WorkstationRemove(ctx context.Context, id string) (*model.DeletePayload, error) {
	return deleted(id, r.CAD.RemoveWorkstation(ctx, id))
}

func (r mutationResolver) WorkstationHeartbeat(ctx context.Context, id string, sessionIDs []string) (*model.HeartbeatPayload, error) {
	lost, err := r.CAD.Heartbeat(ctx, id, sessionIDs)
	mendable, err := userErrors(err)
	return &model.HeartbeatPayload{LostSessionIds: lost, UserErrors: mendable}, err
}

func (r subscriptionResolver) WorkstationEvents(ctx context.Context, workstationID string, after *string, keepLocks bool) (<-chan model.Event, error) {
	return stream(ctx, after, func() (event.Watch, error) { return r.CAD.WatchWorkstation(ctx, workstationID, keepLocks) })
}

type workstationResolver struct{ *Resolver }

func (r *Resolver) Workstation() generated.WorkstationResolver { return workstationResolver{r} }

func (r workstationResolver) User(ctx context.Context, w *ent.Workstation) (*ent.User, error) {
	return loadUser(ctx, r.Resolver, w, func(w *ent.Workstation) string { return w.UserID })
}

func (r workstationResolver) EditSessions(ctx context.Context, w *ent.Workstation) ([]*ent.EditSession, error) {
	return r.CAD.SessionsOfWorkstation(ctx, w)
}

func (r workstationResolver) PartSubscriptions(ctx context.Context, w *ent.Workstation, first *int, after *string, last *int, before *string) (*model.PartSubscriptionConnection, error) {
	return r.CAD.SubscriptionsOf(ctx, w, page.Of(first, after, last, before))
}
