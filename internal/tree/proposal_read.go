package tree

import (
	"cmp"
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/treeproposal"
	"github.com/lockstep/lockstep/internal/format/decision"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// proposals selects those that v made, and those to the trees that v may edit.
func (s *Service) proposals(v viewer.Viewer) everywhere[*ent.TreeProposal, *ent.TreeProposalQuery] {
	return acrossAccounts[*ent.TreeProposal](s.DB.TreeProposal.Query().Where(
		treeproposal.Or(treeproposal.AuthorID(v.UserID), treeproposal.HasTreeWith(editableBy(v))),
	))
}

// Proposals returns those of the proposals that the caller may see.
func (s *Service) Proposals(ctx context.Context, ids []string) ([]*ent.TreeProposal, error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	query := s.proposals(v)
	query.WhereP(db.In(treeproposal.FieldID, ids))
	return query.All(ctx)
}

// ProposalsTo returns a page of the proposals to a tree that the caller may see.
func (s *Service) ProposalsTo(ctx context.Context, t *ent.Tree, status *treeproposal.Status, args page.Args) (*page.Connection[*ent.TreeProposal], error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	query, name := s.proposals(v), "proposals "
	if status != nil {
		query.WhereP(treeproposal.StatusEQ(*status))
		name += status.String()
	}
	return page.ReadChildren(ctx, t, query, page.Children[*ent.TreeProposal, string]{
		Name: name, ParentColumn: treeproposal.FieldTreeID,
		ParentID: func(p *ent.TreeProposal) string { return p.TreeID }, Order: page.Newest[*ent.TreeProposal](),
	}, args)
}

// ProposedChanges lists what the fork had changed when the proposal was made.
func (s *Service) ProposedChanges(ctx context.Context, p *ent.TreeProposal) ([]decision.Change, error) {
	base, proposed, err := s.sidesOf(ctx, p)
	if err != nil {
		return nil, err
	}
	return decision.Diff(base, proposed), nil
}

func (s *Service) sidesOf(ctx context.Context, p *ent.TreeProposal) (base, proposed decision.Nodes, err error) {
	base, baseErr := nodesOf(ctx, s, p, func(p *ent.TreeProposal) string { return p.BaseID })
	proposed, err = nodesOf(ctx, s, p, func(p *ent.TreeProposal) string { return p.ProposedID })
	return base, proposed, cmp.Or(err, baseErr)
}
