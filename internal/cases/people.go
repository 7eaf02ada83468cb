package cases

import (
	"context"
	"slices"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/casecollaborator"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// AddCollaborator lets a member see and work on the caller's case.
func (s *Service) AddCollaborator(ctx context.Context, id, userID string) (*Case, error) {
	return s.change(ctx, id, owns, func(ctx context.Context, c *Case) error {
		member, err := s.activeMember(ctx, "userId", userID)
		if err != nil {
			return err
		}
		invited, err := s.collaboratorRows(ctx, []string{c.ID})
		switch {
		case err != nil:
			return err
		case userID == c.OwnerID:
			return fault.Invalid("userId", "%s owns this case already.", member.Name)
		case slices.ContainsFunc(invited, func(row *ent.CaseCollaborator) bool { return row.UserID == userID }):
			return nil
		case len(invited) >= maxCollaborators:
			return full(maxCollaborators, "collaborators", "Remove one first.")
		}
		if err := s.DB.CaseCollaborator.Create().SetCaseID(c.ID).SetUserID(userID).Exec(ctx); err != nil {
			return err
		}
		return s.record(ctx, c, "case.collaborator_added", userID, details{"name": member.Name})
	})
}

// RemoveCollaborator is for the owner, and for a collaborator who leaves; they get no case back.
func (s *Service) RemoveCollaborator(ctx context.Context, id, userID string) (*Case, error) {
	need := owns
	if userID == viewer.UserID(ctx) {
		need = works
	}
	c, err := s.changeAny(ctx, id, need, func(ctx context.Context, c *Case) error {
		removed, err := s.uninvite(ctx, c, userID)
		if err != nil || removed == 0 {
			return err
		}
		return s.record(ctx, c, "case.collaborator_removed", userID, nil)
	})
	if err != nil {
		return nil, err
	}
	return s.ifVisible(ctx, c)
}

func (s *Service) uninvite(ctx context.Context, c *Case, userID string) (int, error) {
	return s.DB.CaseCollaborator.Delete().Where(casecollaborator.CaseID(c.ID), casecollaborator.UserID(userID)).Exec(ctx)
}

// Collaborators returns those invited to a case, in the order of their invitation.
func (s *Service) Collaborators(ctx context.Context, c *Case) ([]*ent.User, error) {
	return batch.Load(ctx, "case collaborator users", c, (*Case).NodeID, func(ctx context.Context, ids []string) (map[string][]*ent.User, error) {
		rows, err := s.collaboratorRows(ctx, ids)
		if err != nil {
			return nil, err
		}
		users, err := s.DB.User.Query().Where(db.In("id", list.Map(rows, func(r *ent.CaseCollaborator) string { return r.UserID }))).All(ctx)
		batch.Note(ctx, users...)
		byID, byCase := list.ByID(users), map[string][]*ent.User{}
		for _, row := range rows {
			byCase[row.CaseID] = append(byCase[row.CaseID], byID[row.UserID])
		}
		return byCase, err
	})
}

func (s *Service) collaboratorRows(ctx context.Context, caseIDs []string) ([]*ent.CaseCollaborator, error) {
	return s.DB.CaseCollaborator.Query().Where(db.In(casecollaborator.FieldCaseID, caseIDs)).Order(casecollaborator.ByID()).All(ctx)
}

func (s *Service) member(ctx context.Context, field, id string) (*ent.User, error) {
	member, err := s.DB.User.Get(ctx, id)
	if ent.IsNotFound(err) {
		return nil, fault.NotFound("member").At(field)
	}
	return member, err
}

func (s *Service) activeMember(ctx context.Context, field, id string) (*ent.User, error) {
	member, err := s.member(ctx, field, id)
	if err == nil && member.DeactivatedAt != nil {
		return nil, fault.Invalid(field, "%s is deactivated. Choose an active member.", member.Name)
	}
	return member, err
}
