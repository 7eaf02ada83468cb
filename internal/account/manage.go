package account

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/account"
	"github.com/lockstep/lockstep/ent/login"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

var errNeedsLogin = fault.Forbidden("An API or workstation token cannot do this. Sign in with your password.")

// RequireLogin returns the caller if they have the role and signed in with a
// password. A token left in a script must not be able to entrench itself.
func (s *Service) RequireLogin(ctx context.Context, role viewer.Role) (viewer.Viewer, error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return v, err
	}
	if v.TokenID != "" {
		return v, errNeedsLogin
	}
	return v, viewer.Check(ctx, role)
}

// manage runs a change to who may do what. Such changes take turns within an
// account, and each checks its caller again once its turn has come: a request
// that was under way during a revocation must not mint a credential after it.
func manage[T any](ctx context.Context, s *Service, role viewer.Role, work func(context.Context, viewer.Viewer) (T, error)) (T, error) {
	var none T
	v, err := s.RequireLogin(ctx, role)
	if err != nil {
		return none, err
	}
	return db.Tx(ctx, s.DB, func(ctx context.Context) (T, error) {
		if _, err := s.lockAccount(ctx); err != nil {
			return none, err
		}
		if v.Role, err = s.currentRole(ctx, v); err != nil {
			return none, err
		}
		ctx = viewer.With(ctx, v)
		if err := viewer.Check(ctx, role); err != nil {
			return none, err
		}
		return work(ctx, v)
	})
}

func (s *Service) currentRole(ctx context.Context, v viewer.Viewer) (viewer.Role, error) {
	member, err := s.DB.User.Get(ctx, v.UserID)
	if err != nil {
		return "", err
	}
	signedIn := member.DeactivatedAt == nil
	if signedIn && v.LoginID != "" {
		if signedIn, err = s.DB.Login.Query().Where(login.ID(v.LoginID)).Exist(ctx); err != nil {
			return "", err
		}
	}
	if !signedIn {
		return "", errBadToken
	}
	return member.Role, nil
}

func (s *Service) lockAccount(ctx context.Context) (*ent.Account, error) {
	return s.DB.Account.Query().Where(account.ID(viewer.AccountID(ctx)), db.Locked).Only(ctx)
}

// As returns a context in which the user is asking.
func As(ctx context.Context, user *ent.User) context.Context {
	return viewer.With(ctx, ViewerOf(user))
}

// ViewerOf returns the user as a caller.
func ViewerOf(user *ent.User) viewer.Viewer {
	return viewer.Viewer{AccountID: user.AccountID, UserID: user.ID, Role: user.Role}
}

// asNobody returns a context in an account with no actor, whoever sent the request.
func asNobody(ctx context.Context, accountID string) context.Context {
	return viewer.InAccount(viewer.WithFailure(ctx, viewer.ErrSignInRequired), accountID)
}
