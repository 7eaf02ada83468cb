package graph

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/graph/generated"
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/tree"
)

func (r queryResolver) Run(ctx context.Context, id string) (*ent.Run, error) {
	return r.Library.Run(ctx, id)
}

func (r queryResolver) Runs(ctx context.Context, first *int, after *string, last *int, before *string, open *bool, userID *string) (*model.RunConnection, error) {
	return r.Library.ListRuns(ctx, open, userID, page.Of(first, after, last, before))
}

func runPayload(run *ent.Run, err error) (*model.RunPayload, error) {
	mendable, err := userErrors(err)
	return &model.RunPayload{Run: run, UserErrors: mendable}, err
}

func (r mutationResolver) RunStart(ctx context.Context, treeID string, idempotencyKey *string) (*model.RunPayload, error) {
	return runPayload(r.Library.StartRun(ctx, treeID, idempotencyKey))
}

func (r mutationResolver) RunAdvance(ctx context.Context, id, fromNodeKey string, optionKey, notes *string) (*model.RunPayload, error) {
	return runPayload(r.Library.Advance(ctx, id, fromNodeKey, optionKey, notes))
}

func (r mutationResolver) RunStepBack(ctx context.Context, id, fromNodeKey string) (*model.RunPayload, error) {
	return runPayload(r.Library.StepBack(ctx, id, fromNodeKey))
}

func (r mutationResolver) RunStepInsert(ctx context.Context, id string, in model.RunStepInsertInput) (*model.RunPayload, error) {
	return runPayload(r.Library.InsertStep(ctx, id, tree.Insertion(in)))
}

func (r mutationResolver) RunStepRemove(ctx context.Context, id, customStepID string) (*model.RunPayload, error) {
	return runPayload(r.Library.RemoveStep(ctx, id, customStepID))
}

func (r mutationResolver) RunComplete(ctx context.Context, id string, outcome model.RunOutcome, notes *string) (*model.RunPayload, error) {
	return runPayload(r.Library.CompleteRun(ctx, id, outcome, notes))
}

func (r mutationResolver) RunReopen(ctx context.Context, id string) (*model.RunPayload, error) {
	return runPayload(r.Library.ReopenRun(ctx, id))
}

func (r mutationResolver) RunSaveAsTree(ctx context.Context, id string, name *string) (*model.TreePayload, error) {
	return treePayload(r.Library.SaveRunAsTree(ctx, id, name))
}

func (r mutationResolver) RunDelete(ctx context.Context, id string) (*model.DeletePayload, error) {
	return deleted(r.Library.DeleteRun(ctx, id))
}

func (r treeResolver) Runs(ctx context.Context, t *ent.Tree, first *int, after *string, last *int, before *string) (*model.RunConnection, error) {
	return r.Library.RunsOf(ctx, t, page.Of(first, after, last, before))
}

func (r treeResolver) Stats(ctx context.Context, t *ent.Tree) (*model.TreeStats, error) {
	stats, err := r.Library.Stats(ctx, t)
	if err != nil {
		return nil, err
	}
	return &model.TreeStats{
		RunCount: stats.RunCount, OpenCount: stats.OpenCount,
		Outcomes: list.Map(stats.Outcomes, func(c tree.OutcomeCount) *model.OutcomeCount { return new(model.OutcomeCount(c)) }),
		StuckNodes: list.Map(stats.StuckNodes, func(n *tree.StuckNode) *model.StuckNode {
			return &model.StuckNode{Key: n.Key, Node: toTreeNode(n.Node), UnresolvedCount: n.UnresolvedCount, AbandonedCount: n.AbandonedCount}
		}),
	}, nil
}

type runResolver struct{ *Resolver }

func (r *Resolver) Run() generated.RunResolver { return runResolver{r} }

func (r runResolver) Tree(ctx context.Context, run *ent.Run) (*ent.Tree, error) {
	return tree.Of(ctx, r.Library, run, func(run *ent.Run) string { return run.TreeID })
}

func (r runResolver) User(ctx context.Context, run *ent.Run) (*ent.User, error) {
	return loadUser(ctx, r.Resolver, run, func(run *ent.Run) string { return run.UserID })
}

func (r runResolver) CurrentNode(ctx context.Context, run *ent.Run) (*model.TreeNode, error) {
	node, err := r.Library.CurrentNode(ctx, run)
	return toTreeNode(node), err
}

func (r runResolver) Answers(ctx context.Context, run *ent.Run) ([]*model.RunAnswer, error) {
	answers, err := r.Library.Answers(ctx, run)
	return list.Map(answers, func(a tree.Answer) *model.RunAnswer {
		return &model.RunAnswer{Node: toTreeNode(a.Node), Option: (*model.TreeOption)(a.Option), Notes: a.Notes, AnsweredAt: a.AnsweredAt}
	}), err
}

func (r runResolver) CustomSteps(ctx context.Context, run *ent.Run) ([]*model.CustomStep, error) {
	steps, err := r.Library.CustomSteps(ctx, run)
	return list.Map(steps, func(e *ent.RunEntry) *model.CustomStep {
		return &model.CustomStep{
			ID: e.ID, Type: e.Type, Title: e.Title, Content: e.Content, Notes: e.Notes, Source: e.Source,
			SourceStepID: e.SourceStepID, SourceTreeID: e.SourceTreeID, InsertedAt: &e.CreatedAt, InsertedAfterNodeKey: &e.NodeKey,
		}
	}), err
}

func (r runResolver) SuggestedSteps(ctx context.Context, run *ent.Run) ([]*model.StepSuggestion, error) {
	found, err := r.Library.Suggestions(ctx, run)
	if err != nil {
		return nil, err
	}
	suggestions := make([]*model.StepSuggestion, len(found))
	for i, s := range found {
		suggestions[i] = &model.StepSuggestion{Type: s.Type, Content: s.Content, RunCount: s.RunCount}
		if suggestions[i].Step, err = r.Library.SuggestedStep(ctx, s); err != nil {
			return nil, err
		}
	}
	return suggestions, nil
}

func (r runResolver) Export(ctx context.Context, run *ent.Run, format model.RunFormat) (string, error) {
	return r.Library.ExportRun(ctx, run, tree.RunFormat(format))
}
