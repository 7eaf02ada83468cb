package account

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/apitoken"
	"github.com/lockstep/lockstep/ent/user"
	"github.com/lockstep/lockstep/internal/platform/audit"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

var errLastOwner = fault.Invalid("id", "An account always has an owner. Make someone else an owner first.")

// SetRole lets an admin give a member any role up to their own.
func (s *Service) SetRole(ctx context.Context, userID string, role viewer.Role) (*ent.User, error) {
	return s.manageMember(ctx, userID, func(ctx context.Context, old *ent.User) (*ent.User, error) {
		if viewer.Check(ctx, role) != nil {
			return nil, fault.Forbidden("You cannot grant a role above your own.").At("role")
		}
		if role == old.Role {
			return old, nil
		}
		member, err := s.DB.User.UpdateOne(old).SetRole(role).Save(ctx)
		if err != nil {
			return nil, err
		}
		if err := s.requireAnOwner(ctx); err != nil {
			return nil, err
		}
		// A raised role reopens streams too, so that they show what it may see.
		if err := s.Events.RecordAccessChange(ctx, member.ID); err != nil {
			return nil, err
		}
		if old.Role.AtLeast(role) {
			if err := s.lower(ctx, member); err != nil {
				return nil, err
			}
		}
		return member, s.announce(ctx, "user.role_changed", member.ID, audit.Details{"old": old.Role, "new": role})
	})
}

// lower takes back what a member handed out or held by their former role.
func (s *Service) lower(ctx context.Context, member *ent.User) error {
	if err := s.DB.APIToken.Update().Where(apitoken.UserID(member.ID), apitoken.RoleIn(rolesAbove(member.Role)...)).
		SetRole(member.Role).Exec(ctx); err != nil {
		return err
	}
	if err := s.withdrawInvites(ctx, member); err != nil {
		return err
	}
	for _, hook := range s.onRoleLowered {
		if err := hook(ctx, member.ID, member.Role); err != nil {
			return err
		}
	}
	return nil
}

// Deactivate ends a member's logins, tokens, invites and locks. Their work and history stay.
func (s *Service) Deactivate(ctx context.Context, userID string) (*ent.User, error) {
	return s.manageMember(ctx, userID, func(ctx context.Context, member *ent.User) (*ent.User, error) {
		if member.DeactivatedAt != nil {
			return member, nil
		}
		member, err := s.DB.User.UpdateOne(member).SetDeactivatedAt(s.Clock.Now()).Save(ctx)
		if err != nil {
			return nil, err
		}
		if err := s.requireAnOwner(ctx); err != nil {
			return nil, err
		}
		logins, tokens, err := s.throwOut(ctx, member.ID)
		if err != nil {
			return nil, err
		}
		if err := s.withdrawInvites(ctx, member); err != nil {
			return nil, err
		}
		for _, hook := range s.onDeactivate {
			if err := hook(ctx, member.ID); err != nil {
				return nil, err
			}
		}
		return member, s.announce(ctx, "user.deactivated", member.ID, audit.Details{"logins": logins, "tokens": tokens})
	})
}

// Reactivate lets a deactivated member sign in again, if the plan has room.
func (s *Service) Reactivate(ctx context.Context, userID string) (*ent.User, error) {
	return s.manageMember(ctx, userID, func(ctx context.Context, member *ent.User) (*ent.User, error) {
		if member.DeactivatedAt == nil {
			return member, nil
		}
		if err := s.requireSeat(ctx); err != nil {
			return nil, err
		}
		member, err := s.DB.User.UpdateOne(member).ClearDeactivatedAt().Save(ctx)
		if err != nil {
			return nil, err
		}
		return member, s.announce(ctx, "user.reactivated", member.ID, nil)
	})
}

// manageMember lets an admin change a member whose role is no higher than their own.
func (s *Service) manageMember(ctx context.Context, userID string, change func(context.Context, *ent.User) (*ent.User, error)) (*ent.User, error) {
	return manage(ctx, s, viewer.RoleAdmin, func(ctx context.Context, v viewer.Viewer) (*ent.User, error) {
		member, err := s.DB.User.Get(ctx, userID)
		if err != nil {
			return nil, db.NotFoundAs(err, "user")
		}
		if !v.Role.AtLeast(member.Role) {
			return nil, fault.Forbidden("Only an owner can change an owner.").At("id")
		}
		return change(ctx, member)
	})
}

func (s *Service) requireAnOwner(ctx context.Context) error {
	found, err := s.DB.User.Query().Where(user.RoleEQ(viewer.RoleOwner), user.DeactivatedAtIsNil()).Exist(ctx)
	if err == nil && !found {
		return errLastOwner
	}
	return err
}

func rolesAbove(role viewer.Role) []viewer.Role {
	var above []viewer.Role
	for _, name := range role.Values() {
		if other := viewer.Role(name); !role.AtLeast(other) {
			above = append(above, other)
		}
	}
	return above
}
