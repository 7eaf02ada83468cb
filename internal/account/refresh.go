package account

import (
	"context"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/login"
	"github.com/lockstep/lockstep/ent/logintoken"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/secret"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// The codes that refuse a refresh.
const (
	CodeExpiredAbsolute     fault.Code = "SESSION_EXPIRED_ABSOLUTE"
	CodeExpiredIdle         fault.Code = "SESSION_EXPIRED_IDLE"
	CodeInvalidRefreshToken fault.Code = "INVALID_REFRESH_TOKEN"
)

// reuseGrace is how long a spent refresh token still works, for a second tab or a lost answer.
const reuseGrace = 30 * time.Second

var (
	errExpiredAbsolute = fault.New(CodeExpiredAbsolute, "This login has reached its longest allowed life. Sign in again.")
	errExpiredIdle     = fault.New(CodeExpiredIdle, "This login went unused for too long. Sign in again.")
	errBadRefreshToken = fault.New(CodeInvalidRefreshToken, "The refresh token is unknown, spent or revoked. Sign in again.")
)

// Refresh spends a refresh token for a new pair, and moves the login's idle window on.
func (s *Service) Refresh(ctx context.Context, refreshToken string) (*SignedIn, error) {
	token, err := s.DB.LoginToken.Query().Where(logintoken.RefreshHash(secret.HashToken(refreshToken))).Only(viewer.AcrossAccounts(ctx))
	if ent.IsNotFound(err) {
		return nil, errBadRefreshToken
	} else if err != nil {
		return nil, err
	}
	// Whoever's access token came with the request, the refresh token alone says who is asking.
	ctx = asNobody(ctx, token.AccountID)

	// A refusal is not returned from the transaction, as what it ends must stay ended.
	var refusal error
	signedIn, err := db.Tx(ctx, s.DB, func(ctx context.Context) (*SignedIn, error) {
		refusal = nil // The transaction may be run again.
		l, err := s.DB.Login.Query().Where(login.ID(token.LoginID), db.Locked).Only(ctx)
		if ent.IsNotFound(err) {
			return nil, errBadRefreshToken
		} else if err != nil {
			return nil, err
		}
		now := s.Clock.Now()
		firstUse, err := s.spend(ctx, token.ID, now)
		if err != nil {
			return nil, err
		}
		switch {
		case now.Sub(firstUse) > reuseGrace:
			refusal = errBadRefreshToken
			if err := s.Audit.Record(ctx, "user.refresh_token_reused", l.UserID, origin(ctx)); err != nil {
				return nil, err
			}
		case !now.Before(l.AbsoluteExpiresAt):
			refusal = errExpiredAbsolute
		case !now.Before(l.IdleExpiresAt):
			refusal = errExpiredIdle
		default:
			return s.extend(ctx, l, now)
		}
		_, err = s.endLogins(ctx, l.UserID, login.ID(l.ID))
		return nil, err
	})
	if err != nil {
		return nil, err
	}
	return signedIn, refusal
}

// spend marks a refresh token as used, and returns when it first was.
func (s *Service) spend(ctx context.Context, tokenID string, now time.Time) (time.Time, error) {
	spent, err := s.DB.LoginToken.Update().Where(logintoken.ID(tokenID), logintoken.SpentAtIsNil()).SetSpentAt(now).Save(ctx)
	if err != nil || spent == 1 {
		return now, err
	}
	token, err := s.DB.LoginToken.Get(ctx, tokenID)
	if err != nil {
		return now, err
	}
	return *token.SpentAt, nil
}

func (s *Service) extend(ctx context.Context, l *ent.Login, now time.Time) (*SignedIn, error) {
	l, err := s.DB.Login.UpdateOne(l).SetLastRefreshedAt(now).
		SetIdleExpiresAt(earlier(now.Add(minutes(l.IdleMinutes)), l.AbsoluteExpiresAt)).
		SetAddress(viewer.RequestOf(ctx).Address).SetUserAgent(userAgent(ctx)).Save(ctx)
	if err != nil {
		return nil, err
	}
	member, err := s.DB.User.Get(ctx, l.UserID)
	if err != nil {
		return nil, err
	}
	return s.issueTokens(ctx, member, l)
}
