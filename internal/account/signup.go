package account

import (
	"context"
	"errors"
	"net/mail"
	"strings"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// codeInviteRequired answers a sign-up without an invite on a server that needs one.
const codeInviteRequired fault.Code = "INVITE_REQUIRED"

const (
	maxNameLength  = 200
	maxEmailLength = 254

	firstAccountSetting = "first_account"
)

var (
	errInviteRequired = fault.New(codeInviteRequired, "This server needs an invite code to sign up. Ask an admin for one.").At("input.inviteCode")
	errEmailTaken     = fault.New(fault.CodeAlreadyExists, "This email already has a user. Sign in instead.").At("input.email")
)

// SignUpInput is a new member, and what lets them in.
type SignUpInput struct {
	Email, Password, Name   string
	AccountName, InviteCode *string
}

// SelfServeEnabled reports whether anyone, or else the signed-in caller, may create an account without an invite.
func (s *Service) SelfServeEnabled(ctx context.Context) (bool, error) {
	if s.config.SelfServe || viewer.UserID(ctx) == "" {
		return s.config.SelfServe, nil
	}
	caller, err := s.Viewer(ctx)
	return err == nil && s.mayCreateAccount(caller.Email), err
}

// SignUp joins the invite's account, or else creates an account to own, and signs in.
func (s *Service) SignUp(ctx context.Context, in SignUpInput) (*SignedIn, error) {
	code := strings.TrimSpace(optional.Value(in.InviteCode))
	if err := in.check(); err != nil {
		return nil, err
	}
	if code == "" && !s.mayCreateAccount(in.Email) {
		return nil, errInviteRequired
	}
	passwordHash, err := s.Passwords.Hash(ctx, in.Password)
	if err != nil {
		return nil, err
	}
	return db.Tx(ctx, s.DB, func(ctx context.Context) (*SignedIn, error) {
		if code != "" && !s.isFirstInvite(code) {
			return s.join(ctx, in, passwordHash, code)
		}
		accountID, first, err := s.addAccount(ctx, in, s.config.DefaultPlan)
		if err != nil {
			return nil, err
		}
		if code != "" && !first {
			return nil, errBadInvite
		}
		owner, err := s.addUser(viewer.InAccount(ctx, accountID), in, passwordHash, viewer.RoleOwner)
		if err != nil {
			return nil, err
		}
		return s.welcome(As(ctx, owner), owner, nil)
	})
}

func (s *Service) join(ctx context.Context, in SignUpInput, passwordHash, code string) (*SignedIn, error) {
	invite, err := s.spendInvite(ctx, code, in.Email)
	if err != nil {
		return nil, err
	}
	member, err := s.addUser(viewer.InAccount(ctx, invite.AccountID), in, passwordHash, invite.Role)
	if err != nil {
		return nil, err
	}
	ctx = As(ctx, member)
	if err := s.Events.Record(ctx, event.Draft{Type: "user.joined", SubjectID: member.ID}); err != nil {
		return nil, err
	}
	return s.welcome(ctx, member, &invite.ID)
}

func (s *Service) welcome(ctx context.Context, member *ent.User, inviteID *string) (*SignedIn, error) {
	details := origin(ctx)
	details["role"], details["inviteId"] = member.Role, inviteID
	if err := s.Audit.Record(ctx, "user.signed_up", member.ID, details); err != nil {
		return nil, err
	}
	return s.startLogin(ctx, member)
}

// addAccount creates an account, and reports whether it is the server's first.
func (s *Service) addAccount(ctx context.Context, in SignUpInput, planID string) (accountID string, first bool, err error) {
	name := optional.Or(in.AccountName, in.Name)
	created, err := s.DB.Account.Create().SetName(strings.TrimSpace(name)).SetPlanID(planID).
		SetCreatedAt(s.Clock.Now()).Save(viewer.AcrossAccounts(ctx))
	if err != nil {
		return "", false, err
	}
	firstID, err := s.DB.SettingOrInit(ctx, firstAccountSetting, created.ID)
	return created.ID, firstID == created.ID, err
}

func (s *Service) addUser(ctx context.Context, in SignUpInput, passwordHash string, role viewer.Role) (*ent.User, error) {
	member, err := s.DB.User.Create().
		SetName(strings.TrimSpace(in.Name)).SetEmail(strings.TrimSpace(in.Email)).SetEmailKey(input.Fold(in.Email)).
		SetPasswordHash(passwordHash).SetRole(role).SetCreatedAt(s.Clock.Now()).Save(ctx)
	if db.IsDuplicate(err) {
		return nil, errEmailTaken
	}
	return member, err
}

func (in SignUpInput) check() error {
	return errors.Join(
		checkEmail("input.email", in.Email),
		checkPassword("input.password", in.Password),
		input.Name("input.name", in.Name, maxNameLength),
		input.OptionalName("input.accountName", in.AccountName, maxNameLength),
	)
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
