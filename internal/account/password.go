package account

import (
	"context"
	"unicode/utf8"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/login"
	"github.com/lockstep/lockstep/ent/user"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	minPasswordLength = 8
	maxPasswordLength = 1024
)

var errWrongPassword = fault.Invalid("currentPassword", "The current password is wrong.")

// ChangePassword sets the caller's password, and ends their other logins.
func (s *Service) ChangePassword(ctx context.Context, current, next string) (*ent.User, error) {
	v, err := s.RequireLogin(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	if err := checkPassword("newPassword", next); err != nil {
		return nil, err
	}
	member, err := s.DB.User.Get(ctx, v.UserID)
	if err != nil {
		return nil, err
	}
	if right, err := s.tryPassword(ctx, member.Email, member, current); err != nil {
		return nil, err
	} else if !right {
		return nil, errWrongPassword
	}
	hash, err := s.Passwords.Hash(ctx, next)
	if err != nil {
		return nil, err
	}
	return manage(ctx, s, viewer.RoleViewer, func(ctx context.Context, v viewer.Viewer) (*ent.User, error) {
		changed, err := s.DB.User.UpdateOne(member).Where(user.PasswordHash(member.PasswordHash)).SetPasswordHash(hash).Save(ctx)
		if ent.IsNotFound(err) {
			return nil, errWrongPassword
		} else if err != nil {
			return nil, err
		}
		if _, err := s.endLogins(ctx, v.UserID, login.IDNEQ(v.LoginID)); err != nil {
			return nil, err
		}
		return changed, s.Audit.Record(ctx, "user.password_changed", v.UserID, origin(ctx))
	})
}

func checkPassword(field, password string) error {
	if utf8.RuneCountInString(password) < minPasswordLength {
		return fault.Invalid(field, "The password is too short. Use at least %d characters.", minPasswordLength)
	}
	return input.Text(field, password, maxPasswordLength)
}
