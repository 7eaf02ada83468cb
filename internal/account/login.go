package account

import (
	"context"
	"strings"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/login"
	"github.com/lockstep/lockstep/ent/user"
	"github.com/lockstep/lockstep/internal/platform/audit"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/secret"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	accessPrefix  = "lsa"
	refreshPrefix = "lsr"

	maxUserAgentBytes = 400
	// endedLoginRetention is how long a returning client is still told why its login ended.
	endedLoginRetention = 90 * 24 * time.Hour
)

var errBadCredentials = fault.Invalid("", "The email or password is wrong.")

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
	if right, err := s.tryPassword(ctx, email, found, password); err != nil {
		return nil, err
	} else if !right {
		return nil, errBadCredentials
	}
	return db.Tx(As(ctx, found), s.DB, func(ctx context.Context) (*SignedIn, error) {
		// The password may have changed, or the user been deactivated, while it was being checked.
		member, err := s.DB.User.Query().
			Where(user.ID(found.ID), user.PasswordHash(found.PasswordHash), user.DeactivatedAtIsNil(), db.Locked).Only(ctx)
		if ent.IsNotFound(err) {
			return nil, errBadCredentials
		} else if err != nil {
			return nil, err
		}
		if err := s.Audit.Record(ctx, "user.signed_in", member.ID, origin(ctx)); err != nil {
			return nil, err
		}
		return s.startLogin(ctx, member)
	})
}

func (s *Service) startLogin(ctx context.Context, member *ent.User) (*SignedIn, error) {
	team, err := s.DB.Account.Get(ctx, member.AccountID)
	if err != nil {
		return nil, err
	}
	now, policy := s.Clock.Now(), s.policyOf(team)
	if member, err = s.DB.User.UpdateOne(member).SetLastSignedInAt(now).Save(ctx); err != nil {
		return nil, err
	}
	started, err := s.DB.Login.Create().SetUserID(member.ID).SetCreatedAt(now).SetLastRefreshedAt(now).
		SetAddress(viewer.RequestOf(ctx).Address).SetUserAgent(userAgent(ctx)).SetIdleMinutes(policy.Idle).
		SetIdleExpiresAt(now.Add(minutes(policy.Idle))).SetAbsoluteExpiresAt(now.Add(minutes(policy.Absolute))).Save(ctx)
	if err != nil {
		return nil, err
	}
	return s.issueTokens(ctx, member, started)
}

func (s *Service) issueTokens(ctx context.Context, member *ent.User, l *ent.Login) (*SignedIn, error) {
	// Half the idle window, so that a client that refreshes as its token ends is never too late.
	lifetime := min(s.config.AccessLifetime, minutes(l.IdleMinutes)/2)
	signedIn := &SignedIn{
		User: member, AccessToken: secret.NewToken(accessPrefix), RefreshToken: secret.NewToken(refreshPrefix),
		AccessExpiresAt: earlier(l.LastRefreshedAt.Add(lifetime), l.AbsoluteExpiresAt),
		IdleExpiresAt:   l.IdleExpiresAt, AbsoluteExpiresAt: l.AbsoluteExpiresAt,
	}
	return signedIn, s.DB.LoginToken.Create().SetLoginID(l.ID).SetAccessExpiresAt(signedIn.AccessExpiresAt).
		SetAccessHash(secret.HashToken(signedIn.AccessToken)).SetRefreshHash(secret.HashToken(signedIn.RefreshToken)).Exec(ctx)
}

// SignOut ends the caller's login, or revokes their API or workstation token, and returns its ID.
func (s *Service) SignOut(ctx context.Context) (string, error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return "", err
	}
	return db.Tx(ctx, s.DB, func(ctx context.Context) (string, error) {
		if v.TokenID != "" {
			return s.revokeToken(ctx, v, v.TokenID)
		}
		if _, err := s.endLogins(ctx, v.UserID, login.ID(v.LoginID)); err != nil {
			return "", err
		}
		return v.LoginID, s.Audit.Record(ctx, "user.signed_out", v.UserID, origin(ctx))
	})
}

func (s *Service) pruneLogins(ctx context.Context) error {
	_, err := s.DB.Login.Delete().Where(login.AbsoluteExpiresAtLT(s.Clock.Now().Add(-endedLoginRetention))).Exec(viewer.AcrossAccounts(ctx))
	return err
}

// origin tells an auditor where a request came from.
func origin(ctx context.Context) audit.Details {
	return audit.Details{"address": viewer.RequestOf(ctx).Address, "userAgent": userAgent(ctx)}
}

func userAgent(ctx context.Context) string {
	agent := viewer.RequestOf(ctx).UserAgent
	return strings.ToValidUTF8(agent[:min(len(agent), maxUserAgentBytes)], "")
}

func minutes(count int) time.Duration { return time.Duration(count) * time.Minute }

func earlier(a, b time.Time) time.Time {
	if a.Before(b) {
		return a
	}
	return b
}
