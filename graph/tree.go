package graph

import (
	"context"

	"github.com/99designs/gqlgen/graphql"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/graph/generated"
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/format/decision"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
	"github.com/lockstep/lockstep/internal/tree"
)

func (r *Resolver) treeFinder(prefix string) batch.Rows[model.Node] {
	switch prefix {
	case "tre":
		return nodesOf(r.Library.Trees)
	case "trp":
		return nodesOf(r.Library.Proposals)
	case "stp":
		return nodesOf(r.Library.Steps)
	case "run":
		return nodesOf(r.Library.Runs)
	}
	return nil
}

func (r queryResolver) Tree(ctx context.Context, id string) (*ent.Tree, error) {
	return r.Library.Tree(ctx, id)
}

func (r queryResolver) Trees(ctx context.Context, first *int, after *string, last *int, before, category, tag, search *string,
	scope model.LibraryScope, deleted bool,
) (*model.TreeConnection, error) {
	filter := tree.Filter{Category: category, Tag: tag, Search: search, Scope: tree.Scope(scope)}
	return r.Library.ListTrees(ctx, filter, deleted, page.Of(first, after, last, before))
}

func treePayload(saved tree.Saved, err error) (*model.TreePayload, error) {
	conflicts := conflictsIn(err)
	mendable, err := userErrors(err)
	warnings := list.Map(saved.Warnings, func(w *fault.Error) *model.UserError {
		return &model.UserError{Code: string(w.Code), Message: w.Message, Field: w.Field}
	})
	return &model.TreePayload{Tree: saved.Tree, Warnings: warnings, Conflicts: conflicts, UserErrors: mendable}, err
}

func (r mutationResolver) TreeCreate(ctx context.Context, in model.TreeCreateInput) (*model.TreePayload, error) {
	return treePayload(r.Library.Create(ctx, tree.Draft{
		Labels: tree.Labels{Category: in.Category, Tags: in.Tags, Visibility: in.Visibility},
		Name:   in.Name, Description: in.Description, Nodes: fromTreeNodes(in.Nodes),
	}))
}

func (r mutationResolver) TreeImport(ctx context.Context, file graphql.Upload, visibility viewer.Visibility) (*model.TreePayload, error) {
	return treePayload(r.Library.Import(ctx, file.File, visibility))
}

func (r mutationResolver) TreeUpdate(ctx context.Context, id string, in model.TreeUpdateInput) (*model.TreePayload, error) {
	return treePayload(r.Library.Update(ctx, id, tree.Changes{
		LabelChanges: tree.LabelChanges{Category: change(in.Category), Tags: listChange(in.Tags), Visibility: change(in.Visibility)},
		Name:         change(in.Name), Description: change(in.Description), ExpectedVersion: in.ExpectedVersion,
		Nodes: input.Change[decision.Nodes]{Set: in.Nodes.IsSet(), Value: new(fromTreeNodes(in.Nodes.Value()))},
	}))
}

func (r mutationResolver) TreeDelete(ctx context.Context, id string, permanent bool) (*model.DeletePayload, error) {
	return deleted(r.Library.Delete(ctx, id, permanent))
}

func (r mutationResolver) TreeRestore(ctx context.Context, id string) (*model.TreePayload, error) {
	return treePayload(r.Library.Restore(ctx, id))
}

type (
	treeResolver        struct{ *Resolver }
	treeVersionResolver struct{ *Resolver }
)

func (r *Resolver) Tree() generated.TreeResolver               { return treeResolver{r} }
func (r *Resolver) TreeVersion() generated.TreeVersionResolver { return treeVersionResolver{r} }

func (r treeResolver) Author(ctx context.Context, t *ent.Tree) (*ent.User, error) {
	return loadUser(ctx, r.Resolver, t, func(t *ent.Tree) string { return t.AuthorID })
}

func (r treeResolver) CanEdit(ctx context.Context, t *ent.Tree) (bool, error) {
	return tree.CanEdit(ctx, t.AccountID, t.AuthorID)
}

func (r treeResolver) Root(ctx context.Context, t *ent.Tree) (*model.TreeNode, error) {
	nodes, err := r.Library.Nodes(ctx, t)
	if err != nil {
		return nil, err
	}
	return toTreeNode(&nodes[0]), nil
}

func (r treeResolver) Nodes(ctx context.Context, t *ent.Tree) ([]*model.TreeNode, error) {
	nodes, err := r.Library.Nodes(ctx, t)
	return toTreeNodes(nodes), err
}

func (r treeResolver) Export(ctx context.Context, t *ent.Tree, format model.TreeFormat) (string, error) {
	return r.Library.Export(ctx, t, tree.Format(format))
}

func (r treeResolver) Versions(ctx context.Context, t *ent.Tree, first *int, after *string, last *int, before *string) (*model.TreeVersionConnection, error) {
	return r.Library.Versions(ctx, t, page.Of(first, after, last, before))
}

func (r treeResolver) AtVersion(ctx context.Context, t *ent.Tree, number int) (*ent.TreeVersion, error) {
	return r.Library.Version(ctx, t, number)
}

func (r treeResolver) Diff(ctx context.Context, t *ent.Tree, from int, to *int) ([]*model.TreeNodeChange, error) {
	return toTreeChanges(r.Library.Diff(ctx, t, from, to))
}

func (r treeVersionResolver) Nodes(_ context.Context, v *ent.TreeVersion) ([]*model.TreeNode, error) {
	return toTreeNodes(v.Nodes), nil
}

func (r treeVersionResolver) Author(ctx context.Context, v *ent.TreeVersion) (*ent.User, error) {
	return loadUser(ctx, r.Resolver, v, func(v *ent.TreeVersion) string { return v.AuthorID })
}
