package graph

import (
	"context"

	"github.com/lockstep/lockstep/graph/generated"
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/cases"
	"github.com/lockstep/lockstep/internal/cases/assist"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/page"
)

type escalationResolver struct{ *Resolver }

func (r *Resolver) Escalation() generated.EscalationResolver { return escalationResolver{r} }

func (r *Resolver) escalationPayload(ctx context.Context, e *model.Escalation, err error) (*model.EscalationPayload, error) {
	if err != nil || e == nil {
		mendable, err := userErrors(err)
		return &model.EscalationPayload{UserErrors: mendable}, err
	}
	c, err := escalationResolver{r}.Case(ctx, e)
	return &model.EscalationPayload{Escalation: e, Case: c}, err
}

func (r mutationResolver) CaseEscalate(ctx context.Context, id, reason string) (*model.EscalationPayload, error) {
	e, err := r.Investigations.Escalate(ctx, id, reason)
	return r.escalationPayload(ctx, e, err)
}

func (r mutationResolver) EscalationClaim(ctx context.Context, id string) (*model.EscalationPayload, error) {
	e, err := r.Investigations.Claim(ctx, id)
	return r.escalationPayload(ctx, e, err)
}

func (r mutationResolver) EscalationRelease(ctx context.Context, id string) (*model.EscalationPayload, error) {
	e, err := r.Investigations.Release(ctx, id)
	return r.escalationPayload(ctx, e, err)
}

func (r mutationResolver) EscalationWithdraw(ctx context.Context, id string) (*model.EscalationPayload, error) {
	e, err := r.Investigations.Withdraw(ctx, id)
	return r.escalationPayload(ctx, e, err)
}

func (r mutationResolver) EscalationDraft(ctx context.Context, id string, audience model.Audience) (*model.DraftPayload, error) {
	draft, err := r.Investigations.Draft(ctx, id, assist.Audience(audience))
	if err != nil {
		mendable, err := userErrors(err)
		return &model.DraftPayload{UserErrors: mendable}, err
	}
	c, err := r.Investigations.Get(ctx, draft.CaseID)
	return &model.DraftPayload{Text: &draft.Text, GeneratedBy: &draft.GeneratedBy, Case: c}, err
}

func (r queryResolver) EscalationQueue(ctx context.Context, first *int, after *string, last *int, before *string) (*model.EscalationConnection, error) {
	return r.Investigations.Queue(ctx, page.Of(first, after, last, before))
}

func (r caseResolver) EscalatedTo(ctx context.Context, c *model.Case) (*model.User, error) {
	return loadUser(ctx, r.Resolver, c, func(c *model.Case) string { return batch.Key(c.ClaimantID) })
}

func (r caseResolver) Escalation(ctx context.Context, c *model.Case) (*model.Escalation, error) {
	return r.Investigations.OpenEscalation(ctx, c)
}

func (r caseResolver) Escalations(ctx context.Context, c *model.Case, first *int, after *string, last *int, before *string) (*model.EscalationConnection, error) {
	return r.Investigations.Escalations(ctx, c, page.Of(first, after, last, before))
}

func (r escalationResolver) Case(ctx context.Context, e *model.Escalation) (*model.Case, error) {
	return loadCase(ctx, r.Resolver, e, func(e *model.Escalation) string { return e.CaseID })
}

func (r escalationResolver) EscalatedBy(ctx context.Context, e *model.Escalation) (*model.User, error) {
	return loadUser(ctx, r.Resolver, e, func(e *model.Escalation) string { return e.EscalatorID })
}

func (r escalationResolver) ClaimedBy(ctx context.Context, e *model.Escalation) (*model.User, error) {
	return loadUser(ctx, r.Resolver, e, func(e *model.Escalation) string { return batch.Key(e.ClaimantID) })
}

func (escalationResolver) Assessment(_ context.Context, e *model.Escalation) (*model.Assessment, error) {
	return (*model.Assessment)(cases.AssessmentOf(e)), nil
}
