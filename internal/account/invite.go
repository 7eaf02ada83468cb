package account

import (
	"context"
	"strings"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/invite"
	"github.com/lockstep/lockstep/ent/predicate"
	"github.com/lockstep/lockstep/internal/platform/audit"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/secret"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	inviteLifetime     = 7 * 24 * time.Hour
	invitePrefix       = "lsi"
	firstInvitePurpose = "first account"
)

var errBadInvite = fault.Invalid("input.inviteCode", "This invite code is unknown, used, revoked or expired. Ask an admin for a new one.")

// NewInvite is an invite with its code, which is never shown again.
type NewInvite struct {
	*ent.Invite
	Code string
}

// CreateInvite returns a code that lets one person join the caller's account.
func (s *Service) CreateInvite(ctx context.Context, role viewer.Role, email *string) (*NewInvite, error) {
	return manage(ctx, s, viewer.RoleAdmin, func(ctx context.Context, v viewer.Viewer) (*NewInvite, error) {
		if !v.Role.AtLeast(role) {
			return nil, fault.Forbidden("An invite cannot grant a role above your own.").At("role")
		}
		if email != nil {
			if err := checkEmail("email", *email); err != nil {
				return nil, err
			}
			email = new(strings.TrimSpace(*email))
		}
		if err := s.requireSeat(ctx); err != nil {
			return nil, err
		}
		code, now := secret.NewToken(invitePrefix), s.Clock.Now()
		created, err := s.DB.Invite.Create().SetInviterID(v.UserID).SetCodeHash(secret.HashToken(code)).
			SetRole(role).SetNillableEmail(email).SetCreatedAt(now).SetExpiresAt(now.Add(inviteLifetime)).Save(ctx)
		if err != nil {
			return nil, err
		}
		return &NewInvite{Invite: created, Code: code}, s.Audit.Record(ctx, "invite.created", created.ID, inviteDetails(created))
	})
}

// OpenInvites returns the invites that can still be used to an admin, newest first.
func (s *Service) OpenInvites(ctx context.Context, args page.Args) (*page.Connection[*ent.Invite], error) {
	if err := viewer.Check(ctx, viewer.RoleAdmin); err != nil {
		return nil, err
	}
	return page.Read(ctx, s.DB.Invite.Query().Where(s.openInvite()), page.Newest[*ent.Invite](), args)
}

// Invites returns those of the invites that are open to an admin.
func (s *Service) Invites(ctx context.Context, ids []string) ([]*ent.Invite, error) {
	if err := viewer.Check(ctx, viewer.RoleAdmin); err != nil {
		return nil, err
	}
	return s.DB.Invite.Query().Where(s.openInvite(), db.In("id", ids)).All(ctx)
}

// RevokeInvite lets an admin end an open invite.
func (s *Service) RevokeInvite(ctx context.Context, inviteID string) (string, error) {
	return manage(ctx, s, viewer.RoleAdmin, func(ctx context.Context, _ viewer.Viewer) (string, error) {
		revoked, err := s.revokeInvites(ctx, invite.ID(inviteID))
		if err == nil && revoked == 0 {
			err = fault.NotFound("open invite").At("id")
		}
		return inviteID, err
	})
}

// withdrawInvites revokes the invites that a member made and could no longer make.
func (s *Service) withdrawInvites(ctx context.Context, member *ent.User) error {
	which := []predicate.Invite{invite.InviterID(member.ID)}
	if member.DeactivatedAt == nil && member.Role.AtLeast(viewer.RoleAdmin) {
		which = append(which, invite.RoleIn(rolesAbove(member.Role)...))
	}
	_, err := s.revokeInvites(ctx, which...)
	return err
}

func (s *Service) revokeInvites(ctx context.Context, which ...predicate.Invite) (int, error) {
	open, err := s.DB.Invite.Query().Where(s.openInvite()).Where(which...).All(ctx)
	if err != nil {
		return 0, err
	}
	for _, each := range open {
		if err := s.DB.Invite.DeleteOne(each).Exec(ctx); err != nil {
			return 0, err
		}
		if err := s.Audit.Record(ctx, "invite.revoked", each.ID, inviteDetails(each)); err != nil {
			return 0, err
		}
	}
	return len(open), nil
}

func (s *Service) spendInvite(ctx context.Context, code, email string) (*ent.Invite, error) {
	found, err := s.DB.Invite.Query().Where(invite.CodeHash(secret.HashToken(code)), s.openInvite()).Only(viewer.AcrossAccounts(ctx))
	if ent.IsNotFound(err) {
		return nil, errBadInvite
	} else if err != nil {
		return nil, err
	}
	if found.Email != nil && input.Fold(*found.Email) != input.Fold(email) {
		return nil, fault.Invalid("input.email", "This invite is for another email address. Use the one that it was sent to.")
	}
	ctx = viewer.InAccount(ctx, found.AccountID)
	if err := s.requireSeat(ctx); err != nil {
		return nil, err
	}
	// It may have been used or revoked while this waited for the seat.
	spent, err := s.DB.Invite.Update().Where(invite.ID(found.ID), s.openInvite()).SetUsedAt(s.Clock.Now()).Save(ctx)
	if err == nil && spent == 0 {
		err = errBadInvite
	}
	return found, err
}

func (s *Service) openInvite() predicate.Invite {
	return invite.And(invite.UsedAtIsNil(), invite.ExpiresAtGT(s.Clock.Now()))
}

func inviteDetails(i *ent.Invite) audit.Details {
	return audit.Details{"role": i.Role, "email": i.Email}
}

// FirstInvite returns the code that creates the server's first account, or ""
// once there is one. It is derived, so every node prints the same and none stores it.
func (s *Service) FirstInvite(ctx context.Context) (string, error) {
	taken, err := s.DB.Account.Query().Exist(viewer.AcrossAccounts(ctx))
	if err != nil || taken {
		return "", err
	}
	return invitePrefix + "_" + s.Signer.Sign(firstInvitePurpose), nil
}

func (s *Service) isFirstInvite(code string) bool {
	return s.Signer.Valid(strings.TrimPrefix(code, invitePrefix+"_"), firstInvitePurpose)
}
