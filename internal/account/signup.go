package account

import (
	"context"
	"errors"
	"net/mail"
	"strings"
	"unicode/utf8"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/platform/audit"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// CodeInviteRequired answers a sign-up without an invite on a server that needs one.
const CodeInviteRequired fault.Code = "INVITE_REQUIRED"

const (
	maxNameLength     = 200
	maxEmailLength    = 254
	minPasswordLength = 8
	maxPasswordLength = 1024

	firstAccountSetting = "first_account"
)

// SignUpInput is a new member, and what lets them in.
type SignUpInput struct {
	Email, Password, Name   string
	AccountName, InviteCode *string
}

// SignUp joins the invite's account, or else creates an account to own, and signs in.
func (s *Service) SignUp(ctx context.Context, in SignUpInput) (*SignedIn, error) {
	if err := errors.Join(
		checkEmail("input.email", in.Email),
		checkPassword("input.password", in.Password),
		input.Name("input.name", in.Name, maxNameLength),
		input.OptionalName("input.accountName", in.AccountName, maxNameLength),
	); err != nil {
		return nil, err
	}
	passwordHash, err := s.Passwords.Hash(ctx, in.Password)
	if err != nil {
		return nil, err
	}
	return db.Tx(ctx, s.DB, func(ctx context.Context) (*SignedIn, error) {
		accountID, role, err := s.admit(ctx, in)
		if err != nil {
			return nil, err
		}
		user, err := s.DB.User.Create().
			SetName(strings.TrimSpace(in.Name)).SetEmail(strings.TrimSpace(in.Email)).SetEmailKey(input.Fold(in.Email)).
			SetPasswordHash(passwordHash).SetRole(role).SetCreatedAt(s.Clock.Now()).
			Save(viewer.InAccount(ctx, accountID))
		if db.IsDuplicate(err) {
			return nil, fault.New(fault.CodeAlreadyExists, "This email already has a user. Sign in instead.").At("input.email")
		} else if err != nil {
			return nil, err
		}
		ctx = As(ctx, user)
		if err := s.Audit.Record(ctx, "user.signed_up", user.ID, audit.Details{"role": role}); err != nil {
			return nil, err
		}
		return s.startLogin(ctx, user)
	})
}

// admit decides which account a sign-up joins, and with which role.
func (s *Service) admit(ctx context.Context, in SignUpInput) (string, viewer.Role, error) {
	code := ""
	if in.InviteCode != nil {
		code = strings.TrimSpace(*in.InviteCode)
	}
	switch {
	case code == "" && !s.config.SelfServe:
		return "", "", fault.New(CodeInviteRequired, "This server needs an invite code to sign up. Ask an admin for one.").At("input.inviteCode")
	case code != "" && !s.isFirstInvite(code):
		invite, err := s.spendInvite(ctx, code, in.Email)
		if err != nil {
			return "", "", err
		}
		return invite.AccountID, invite.Role, nil
	}

	name := in.Name
	if in.AccountName != nil {
		name = *in.AccountName
	}
	created, err := s.DB.Account.Create().SetName(strings.TrimSpace(name)).SetPlanID(s.config.DefaultPlan).
		SetCreatedAt(s.Clock.Now()).Save(viewer.AcrossAccounts(ctx))
	if err != nil {
		return "", "", err
	}
	first, err := s.DB.SettingOrInit(ctx, firstAccountSetting, created.ID)
	if err == nil && code != "" && first != created.ID {
		err = errBadInvite
	}
	return created.ID, viewer.RoleOwner, err
}

// As returns a context in which the user is asking.
func As(ctx context.Context, user *ent.User) context.Context {
	return viewer.With(ctx, ViewerOf(user))
}

// ViewerOf returns the user as a caller.
func ViewerOf(user *ent.User) viewer.Viewer {
	return viewer.Viewer{AccountID: user.AccountID, UserID: user.ID, Role: user.Role}
}

func checkEmail(field, email string) error {
	if err := input.Name(field, email, maxEmailLength); err != nil {
		return err
	}
	email = strings.TrimSpace(email)
	if parsed, err := mail.ParseAddress(email); err != nil || parsed.Address != email {
		return fault.Invalid(field, "%q is not an email address. Write it as name@example.com.", email)
	}
	return nil
}

func checkPassword(field, password string) error {
	if utf8.RuneCountInString(password) < minPasswordLength {
		return fault.Invalid(field, "The password is too short. Use at least %d characters.", minPasswordLength)
	}
	return input.Text(field, password, maxPasswordLength)
}
