package tree

import (
	"cmp"
	"context"
	"strings"

	"github.com/lockstep/lockstep/ent"
	treerow "github.com/lockstep/lockstep/ent/tree"
	"github.com/lockstep/lockstep/ent/treeproposal"
	"github.com/lockstep/lockstep/internal/format/decision"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const maxMessageLength = 5000

// Propose offers a fork's changes to its parent, in place of the fork's open proposal.
// Every change to a proposal holds the parent, which is what orders them.
func (s *Service) Propose(ctx context.Context, forkID string, message *string) (*ent.TreeProposal, error) {
	return asRole(ctx, s, viewer.RoleEditor, func(ctx context.Context, v viewer.Viewer) (*ent.TreeProposal, error) {
		fork, parent, err := s.lockWithParent(ctx, v, forkID)
		if err = cmp.Or(err, input.OptionalText("message", message, maxMessageLength)); err != nil {
			return nil, err
		}
		ours, forkErr := s.Nodes(ctx, fork)
		base, err := s.baseOf(ctx, fork)
		if err = cmp.Or(err, forkErr); err != nil {
			return nil, err
		}
		if len(decision.Diff(base, ours)) == 0 {
			return nil, fault.Invalid("forkId", "The fork has no changes of its own to propose. Edit it first.")
		}

		ctx = viewer.InAccount(ctx, parent.AccountID)
		open, err := db.Optional(s.DB.TreeProposal.Query().
			Where(treeproposal.ForkID(fork.ID), treeproposal.StatusEQ(treeproposal.StatusOPEN)).Only(ctx))
		if open != nil {
			_, err = s.closeProposal(ctx, open, treeproposal.StatusWITHDRAWN, nil)
		}
		if err != nil {
			return nil, err
		}
		p, err := s.DB.TreeProposal.Create().SetTreeID(parent.ID).SetForkID(fork.ID).SetAuthorID(v.UserID).
			SetBaseID(fork.BaseID).SetProposedID(fork.VersionID).SetNillableMessage(message).
			SetStatus(treeproposal.StatusOPEN).SetCreatedAt(s.Clock.Now()).Save(ctx)
		if err != nil {
			return nil, err
		}
		return p, s.announceProposal(ctx, "tree_proposal.created", p)
	})
}

// AcceptProposal merges a proposal into the parent.
func (s *Service) AcceptProposal(ctx context.Context, proposalID string, choices decision.Choices) (*ent.TreeProposal, error) {
	return asRole(ctx, s, viewer.RoleEditor, func(ctx context.Context, v viewer.Viewer) (*ent.TreeProposal, error) {
		p, parent, err := s.lockToAnswer(ctx, v, proposalID)
		if err != nil {
			return nil, err
		}
		d, parentErr := s.draftOf(ctx, parent)
		base, proposed, err := s.sidesOf(ctx, p)
		if err = cmp.Or(err, parentErr); err != nil {
			return nil, err
		}
		if d.Nodes, err = merge(base, proposed, d.Nodes, choices); err != nil {
			return nil, err
		}
		saved, err := s.rewrite(ctx, parent, parent.Update(), d, "")
		if err != nil {
			return nil, err
		}

		// Both trees now descend from the proposed version, so the next merge starts
		// there, unless the fork has merged since and has a later base.
		fork := s.DB.Tree.Update().Where(treerow.ID(p.ForkID), treerow.BaseID(p.BaseID)).SetBaseID(p.ProposedID)
		if d.Nodes.Equal(proposed) {
			fork.SetParentVersion(saved.Tree.Version).SetSeenParentVersion(saved.Tree.Version)
		}
		if err := fork.Exec(viewer.AcrossAccounts(ctx)); err != nil {
			return nil, err
		}
		return s.closeProposal(ctx, p, treeproposal.StatusACCEPTED, nil)
	})
}

// DeclineProposal turns a proposal down.
func (s *Service) DeclineProposal(ctx context.Context, proposalID string, reply *string) (*ent.TreeProposal, error) {
	return asRole(ctx, s, viewer.RoleEditor, func(ctx context.Context, v viewer.Viewer) (*ent.TreeProposal, error) {
		p, _, err := s.lockToAnswer(ctx, v, proposalID)
		if err = cmp.Or(err, input.OptionalText("reply", reply, maxMessageLength)); err != nil {
			return nil, err
		}
		return s.closeProposal(ctx, p, treeproposal.StatusDECLINED, reply)
	})
}

// WithdrawProposal takes back the caller's own proposal.
func (s *Service) WithdrawProposal(ctx context.Context, proposalID string) (*ent.TreeProposal, error) {
	return asRole(ctx, s, viewer.RoleViewer, func(ctx context.Context, v viewer.Viewer) (*ent.TreeProposal, error) {
		p, err := s.lockOpenProposal(ctx, proposalID)
		if err != nil {
			return nil, err
		}
		if p.AuthorID != v.UserID {
			return nil, fault.Forbidden("Only its author withdraws a proposal. Decline it instead.")
		}
		return s.closeProposal(ctx, p, treeproposal.StatusWITHDRAWN, nil)
	})
}

func (s *Service) lockToAnswer(ctx context.Context, v viewer.Viewer, proposalID string) (*ent.TreeProposal, *ent.Tree, error) {
	p, err := s.lockOpenProposal(ctx, proposalID)
	if err != nil {
		return nil, nil, err
	}
	parent, err := s.lockToEdit(ctx, v, p.TreeID)
	return p, parent, err
}

// lockOpenProposal holds the parent of a proposal that the caller may see, and then reads the proposal afresh.
func (s *Service) lockOpenProposal(ctx context.Context, proposalID string) (*ent.TreeProposal, error) {
	p, err := list.First(s.Proposals(ctx, []string{proposalID}))
	if p == nil {
		return nil, cmp.Or[error](err, fault.NotFound("proposal"))
	}
	ctx = viewer.InAccount(ctx, p.AccountID)
	if _, err := s.DB.Tree.Query().Where(treerow.ID(p.TreeID), db.Locked).IDs(ctx); err != nil {
		return nil, err
	}
	if p, err = s.DB.TreeProposal.Get(ctx, p.ID); err != nil {
		return nil, db.NotFoundAs(err, "proposal")
	}
	if p.Status != treeproposal.StatusOPEN {
		return nil, fault.New(fault.CodeStale, "The proposal was already %s.", strings.ToLower(p.Status.String()))
	}
	return p, nil
}

func (s *Service) closeProposal(ctx context.Context, p *ent.TreeProposal, status treeproposal.Status, reply *string) (*ent.TreeProposal, error) {
	p, err := p.Update().SetStatus(status).SetNillableReply(reply).SetClosedAt(s.Clock.Now()).Save(viewer.InAccount(ctx, p.AccountID))
	if err != nil {
		return nil, err
	}
	return p, s.announceProposal(ctx, "tree_proposal."+strings.ToLower(status.String()), p)
}
