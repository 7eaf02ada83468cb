package graph

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/graph/generated"
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/format/decision"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/tree"
)

func (r mutationResolver) TreeFork(ctx context.Context, id string, reason *string) (*model.TreePayload, error) {
	return treePayload(r.Library.Fork(ctx, id, reason))
}

func (r mutationResolver) TreeCategoryFork(ctx context.Context, category string, reason *string, scope model.LibraryScope) (*model.TreeCategoryForkPayload, error) {
	forks, err := r.Library.ForkCategory(ctx, category, tree.Scope(scope), reason)
	mendable, err := userErrors(err)
	return &model.TreeCategoryForkPayload{Trees: forks, UserErrors: mendable}, err
}

func (r mutationResolver) TreeMergeParent(ctx context.Context, id string, resolutions []*model.TreeResolutionInput, prefer *decision.Side) (*model.TreePayload, error) {
	return treePayload(r.Library.MergeParent(ctx, id, toChoices(resolutions, prefer)))
}

func (r mutationResolver) TreeAcknowledgeParent(ctx context.Context, id string) (*model.TreePayload, error) {
	return treePayload(r.Library.AcknowledgeParent(ctx, id))
}

func proposalPayload(p *ent.TreeProposal, err error) (*model.TreeProposalPayload, error) {
	conflicts := conflictsIn(err)
	mendable, err := userErrors(err)
	return &model.TreeProposalPayload{Proposal: p, Conflicts: conflicts, UserErrors: mendable}, err
}

func (r mutationResolver) TreeProposalCreate(ctx context.Context, forkID string, message *string) (*model.TreeProposalPayload, error) {
	return proposalPayload(r.Library.Propose(ctx, forkID, message))
}

func (r mutationResolver) TreeProposalAccept(ctx context.Context, id string, resolutions []*model.TreeResolutionInput, prefer *decision.Side) (*model.TreeProposalPayload, error) {
	return proposalPayload(r.Library.AcceptProposal(ctx, id, toChoices(resolutions, prefer)))
}

func (r mutationResolver) TreeProposalDecline(ctx context.Context, id string, reply *string) (*model.TreeProposalPayload, error) {
	return proposalPayload(r.Library.DeclineProposal(ctx, id, reply))
}

func (r mutationResolver) TreeProposalWithdraw(ctx context.Context, id string) (*model.TreeProposalPayload, error) {
	return proposalPayload(r.Library.WithdrawProposal(ctx, id))
}

func (r treeResolver) Parent(ctx context.Context, t *ent.Tree) (*ent.Tree, error) {
	return r.Library.Parent(ctx, t)
}

func (r treeResolver) HasParentUpdates(ctx context.Context, t *ent.Tree) (bool, error) {
	return r.Library.HasParentUpdates(ctx, t)
}

func (r treeResolver) ParentDiff(ctx context.Context, t *ent.Tree) ([]*model.TreeNodeChange, error) {
	changes, err := r.Library.ParentDiff(ctx, t)
	if changes == nil {
		return nil, err
	}
	return toTreeChanges(changes, err)
}

func (r treeResolver) Forks(ctx context.Context, t *ent.Tree, first *int, after *string, last *int, before *string) (*model.TreeConnection, error) {
	return r.Library.Forks(ctx, t, page.Of(first, after, last, before))
}

func (r treeResolver) Proposals(ctx context.Context, t *ent.Tree, first *int, after *string, last *int, before *string,
	status *model.TreeProposalStatus,
) (*model.TreeProposalConnection, error) {
	return r.Library.ProposalsTo(ctx, t, status, page.Of(first, after, last, before))
}

type treeProposalResolver struct{ *Resolver }

func (r *Resolver) TreeProposal() generated.TreeProposalResolver { return treeProposalResolver{r} }

func (r treeProposalResolver) Tree(ctx context.Context, p *ent.TreeProposal) (*ent.Tree, error) {
	return tree.Of(ctx, r.Library, p, func(p *ent.TreeProposal) string { return p.TreeID })
}

func (r treeProposalResolver) Fork(ctx context.Context, p *ent.TreeProposal) (*ent.Tree, error) {
	return tree.Of(ctx, r.Library, p, func(p *ent.TreeProposal) string { return p.ForkID })
}

func (r treeProposalResolver) Author(ctx context.Context, p *ent.TreeProposal) (*ent.User, error) {
	return loadUser(ctx, r.Resolver, p, func(p *ent.TreeProposal) string { return p.AuthorID })
}

func (r treeProposalResolver) Changes(ctx context.Context, p *ent.TreeProposal) ([]*model.TreeNodeChange, error) {
	return toTreeChanges(r.Library.ProposedChanges(ctx, p))
}
