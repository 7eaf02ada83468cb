package account

import (
	"context"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/login"
	"github.com/lockstep/lockstep/ent/user"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/secret"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	accessLifetime = 24 * time.Hour
	idleWindow     = 3 * 24 * time.Hour
	absoluteWindow = 14 * 24 * time.Hour
)

var (
	errBadCredentials = fault.Invalid("", "The email or password is wrong.")
	errBadToken       = fault.New(fault.CodeUnauthenticated, "The token is unknown, expired or revoked. Refresh it, or sign in again.")
)

// SignedIn is a user with fresh tokens, which are never shown again.
type SignedIn struct {
	User                                              *ent.User
	AccessToken, RefreshToken                         string
	AccessExpiresAt, IdleExpiresAt, AbsoluteExpiresAt time.Time
}

// SignIn starts a login.
func (s *Service) SignIn(ctx context.Context, email, password string) (*SignedIn, error) {
	found, err := db.Optional(s.DB.User.Query().
		Where(user.EmailKey(input.Fold(email)), user.DeactivatedAtIsNil()).Only(viewer.AcrossAccounts(ctx)))
	if err != nil {
		return nil, err
	}
	var hash string
	if found != nil {
		hash = found.PasswordHash
	}
	if matches, err := s.Passwords.Matches(ctx, hash, password); err != nil {
		return nil, err
	} else if !matches {
		return nil, errBadCredentials
	}
	return db.Tx(As(ctx, found), s.DB, func(ctx context.Context) (*SignedIn, error) {
		if err := s.Audit.Record(ctx, "user.signed_in", found.ID, nil); err != nil {
			return nil, err
		}
		return s.startLogin(ctx, found)
	})
}

func (s *Service) startLogin(ctx context.Context, member *ent.User) (*SignedIn, error) {
	now := s.Clock.Now()
	signedIn := &SignedIn{
		User: member, AccessToken: secret.NewToken("lsa"), RefreshToken: secret.NewToken("lsr"),
		AccessExpiresAt: now.Add(accessLifetime), IdleExpiresAt: now.Add(idleWindow), AbsoluteExpiresAt: now.Add(absoluteWindow),
	}
	started, err := s.DB.Login.Create().SetUserID(member.ID).SetCreatedAt(now).
		SetIdleExpiresAt(signedIn.IdleExpiresAt).SetAbsoluteExpiresAt(signedIn.AbsoluteExpiresAt).Save(ctx)
	if err != nil {
		return nil, err
	}
	return signedIn, s.DB.LoginToken.Create().SetLoginID(started.ID).SetAccessExpiresAt(signedIn.AccessExpiresAt).
		SetAccessHash(secret.HashToken(signedIn.AccessToken)).SetRefreshHash(secret.HashToken(signedIn.RefreshToken)).Exec(ctx)
}

// SignOut ends the caller's login, its streams included, and returns its ID.
func (s *Service) SignOut(ctx context.Context) (string, error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return "", err
	}
	return db.Tx(ctx, s.DB, func(ctx context.Context) (string, error) {
		if _, err := s.DB.Login.Delete().Where(login.ID(v.LoginID)).Exec(ctx); err != nil {
			return "", err
		}
		if err := s.Audit.Record(ctx, "user.signed_out", v.UserID, nil); err != nil {
			return "", err
		}
		return v.LoginID, s.Events.RecordAccessChange(ctx, v.UserID)
	})
}

// Authenticate returns whose token this is. Nothing is cached, so a revocation holds at once on every node.
func (s *Service) Authenticate(ctx context.Context, token string) (viewer.Viewer, error) {
	found, err := db.Select[viewer.Viewer](ctx, s.DB, `
		SELECT u.account_id AS accountid, u.id AS userid, u.role, t.login_id AS loginid, t.access_expires_at AS expiresat
		FROM login_tokens t JOIN logins l ON l.id = t.login_id JOIN users u ON u.id = l.user_id
		WHERE t.access_hash = $1 AND t.access_expires_at > $2 AND u.deactivated_at IS NULL`,
		secret.HashToken(token), s.Clock.Now())
	if err != nil {
		return viewer.Viewer{}, err
	}
	if len(found) == 0 {
		return viewer.Viewer{}, errBadToken
	}
	return found[0], nil
}
