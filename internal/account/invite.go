package account

import (
	"context"
	"strings"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/invite"
	"github.com/lockstep/lockstep/internal/platform/audit"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/secret"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	inviteLifetime     = 7 * 24 * time.Hour
	invitePrefix       = "lsi"
	firstInvitePurpose = "first account"
)

var errBadInvite = fault.Invalid("input.inviteCode", "This invite code is unknown, used or expired. Ask an admin for a new one.")

// CreateInvite returns a code that lets one person join the caller's account.
func (s *Service) CreateInvite(ctx context.Context, role viewer.Role, email *string) (string, error) {
	v, err := viewer.Require(ctx, viewer.RoleAdmin)
	if err != nil {
		return "", err
	}
	if !v.Role.AtLeast(role) {
		return "", fault.Forbidden("An invite cannot grant a role above your own.").At("role")
	}
	if email != nil {
		if err := checkEmail("email", *email); err != nil {
			return "", err
		}
		email = new(strings.TrimSpace(*email))
	}
	code := secret.NewToken(invitePrefix)
	return db.Tx(ctx, s.DB, func(ctx context.Context) (string, error) {
		created, err := s.DB.Invite.Create().SetInviterID(v.UserID).SetCodeHash(secret.HashToken(code)).
			SetRole(role).SetNillableEmail(email).SetExpiresAt(s.Clock.Now().Add(inviteLifetime)).Save(ctx)
		if err != nil {
			return "", err
		}
		return code, s.Audit.Record(ctx, "invite.created", created.ID, audit.Details{"role": role, "email": email})
	})
}

func (s *Service) spendInvite(ctx context.Context, code, email string) (*ent.Invite, error) {
	now := s.Clock.Now()
	found, err := s.DB.Invite.Query().
		Where(invite.CodeHash(secret.HashToken(code)), invite.UsedAtIsNil(), invite.ExpiresAtGT(now), db.Locked).
		Only(viewer.AcrossAccounts(ctx))
	if ent.IsNotFound(err) {
		return nil, errBadInvite
	} else if err != nil {
		return nil, err
	}
	if found.Email != nil && input.Fold(*found.Email) != input.Fold(email) {
		return nil, fault.Invalid("input.email", "This invite is for another email address. Use the one that it was sent to.")
	}
	return found, s.DB.Invite.UpdateOne(found).SetUsedAt(now).Exec(viewer.InAccount(ctx, found.AccountID))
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
