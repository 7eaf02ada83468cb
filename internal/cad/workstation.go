package cad

import (
	"context"
	"errors"
	"strings"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/editsession"
	"github.com/lockstep/lockstep/ent/user"
	"github.com/lockstep/lockstep/ent/workstation"
	"github.com/lockstep/lockstep/internal/platform/audit"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const maxWorkstationsPerUser = 1000

var errOtherWorkstation = fault.Forbidden("This token acts only through its own workstation.")

// RegisterWorkstation returns the caller's workstation for a fingerprint, creating it if it is new.
func (s *Service) RegisterWorkstation(ctx context.Context, name, fingerprint string) (*ent.Workstation, error) {
	v, err := s.require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	if err := errors.Join(input.Name("name", name, maxNameLength), input.Required("fingerprint", fingerprint, maxPathLength)); err != nil {
		return nil, err
	}
	name = strings.TrimSpace(name)
	return db.Tx(ctx, s.DB, func(ctx context.Context) (*ent.Workstation, error) {
		if _, err := s.DB.User.Query().Where(user.ID(v.UserID), db.Locked).OnlyID(ctx); err != nil {
			return nil, err
		}
		mine := s.DB.Workstation.Query().Where(workstation.UserID(v.UserID))
		known, err := db.Optional(mine.Clone().Where(workstation.Fingerprint(fingerprint)).Only(ctx))
		switch {
		case err != nil:
			return nil, err
		case v.WorkstationID != "" && (known == nil || known.ID != v.WorkstationID):
			return nil, errOtherWorkstation
		case known != nil:
			return s.DB.Workstation.UpdateOne(known).SetName(name).SetLastSeenAt(s.Clock.Now()).Save(ctx)
		}
		if count, err := mine.Count(ctx); err != nil {
			return nil, err
		} else if count >= maxWorkstationsPerUser {
			return nil, fault.New(fault.CodeLimitExceeded, "You have %d workstations, which is the limit. Remove one.", count)
		}
		return s.DB.Workstation.Create().SetUserID(v.UserID).SetName(name).SetFingerprint(fingerprint).SetLastSeenAt(s.Clock.Now()).Save(ctx)
	})
}

// RemoveWorkstation ends a workstation's locks, subscriptions and streams.
func (s *Service) RemoveWorkstation(ctx context.Context, workstationID string) error {
	v, err := s.require(ctx, viewer.RoleViewer)
	if err != nil {
		return err
	}
	return s.DB.InTx(ctx, func(ctx context.Context) error {
		removed, err := s.DB.Workstation.Query().Where(workstation.ID(workstationID), db.LockedForDelete).Only(ctx)
		if err != nil {
			return db.NotFoundAs(err, "workstation")
		}
		if err := actsThrough(v, removed.UserID, removed.ID); err != nil && (v.WorkstationID != "" || !v.Role.AtLeast(viewer.RoleAdmin)) {
			return err
		}
		if err := s.releaseAll(ctx, editsession.WorkstationID(workstationID)); err != nil {
			return err
		}
		if err := s.DB.Workstation.DeleteOne(removed).Exec(ctx); err != nil {
			return err
		}
		if err := s.Audit.Record(ctx, typeWorkstationRemoved, workstationID, audit.Details{"name": removed.Name, "userId": removed.UserID}); err != nil {
			return err
		}
		if err := s.Events.Record(ctx, event.Draft{Type: typeWorkstationRemoved, SubjectID: workstationID}); err != nil {
			return err
		}
		return s.Events.RecordAccessChange(ctx, removed.UserID) // Its tokens went with it.
	})
}

// Workstations returns workstations by ID. Colleagues see each other's, beside their locks.
func (s *Service) Workstations(ctx context.Context, ids []string) ([]*ent.Workstation, error) {
	if err := s.check(ctx, viewer.RoleViewer); err != nil {
		return nil, err
	}
	return s.DB.Workstation.Query().Where(db.In(workstation.FieldID, ids), db.OnlyShown).All(ctx)
}

// ListWorkstations returns the caller's workstations or, to an admin, another user's.
func (s *Service) ListWorkstations(ctx context.Context, userID *string, args page.Args) (*page.Connection[*ent.Workstation], error) {
	v, err := s.require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	if userID == nil || *userID == v.UserID {
		userID = &v.UserID
	} else if err := viewer.Check(ctx, viewer.RoleAdmin); err != nil {
		return nil, err
	}
	return page.Read(ctx, s.DB.Workstation.Query().Where(workstation.UserID(*userID)), page.Oldest[*ent.Workstation](), args)
}

// ownWorkstation returns a workstation that the caller, who needs the role, may act through.
func (s *Service) ownWorkstation(ctx context.Context, role viewer.Role, workstationID string) (*ent.Workstation, error) {
	v, err := s.require(ctx, role)
	if err != nil {
		return nil, err
	}
	found, err := s.DB.Workstation.Get(ctx, workstationID)
	if err != nil {
		return nil, db.NotFoundAs(err, "workstation")
	}
	if err := actsThrough(v, found.UserID, found.ID); err != nil {
		return nil, err
	}
	return found, nil
}

func actsThrough(v viewer.Viewer, ownerID, workstationID string) error {
	switch {
	case v.UserID != ownerID:
		return fault.Forbidden("This belongs to a colleague's workstation. Use one of your own.")
	case v.WorkstationID != "" && v.WorkstationID != workstationID:
		return errOtherWorkstation
	}
	return nil
}
