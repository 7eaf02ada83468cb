package account

import (
	"context"
	"time"

	"github.com/lockstep/lockstep/ent/apitoken"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/id"
	"github.com/lockstep/lockstep/internal/platform/secret"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// lastUsePrecision spares a busy token a write for each request.
const lastUsePrecision = 10 * time.Minute

var errBadToken = fault.New(fault.CodeUnauthenticated, "The token is unknown, expired or revoked. Refresh it, or sign in again.")

// Authenticate returns whose token this is. Nothing is cached, so a revocation holds at once on every node.
func (s *Service) Authenticate(ctx context.Context, token string) (viewer.Viewer, error) {
	switch id.Prefix(token) {
	case accessPrefix:
		return s.authenticateLogin(ctx, secret.HashToken(token))
	case apiTokenPrefix, workstationTokenPrefix:
		return s.authenticateAPIToken(ctx, secret.HashToken(token))
	default:
		return viewer.Viewer{}, errBadToken
	}
}

func (s *Service) authenticateLogin(ctx context.Context, hash string) (viewer.Viewer, error) {
	return only(db.Select[viewer.Viewer](ctx, s.DB, `
		SELECT u.account_id AS accountid, u.id AS userid, u.role, t.login_id AS loginid, t.access_expires_at AS expiresat
		FROM login_tokens t JOIN logins l ON l.id = t.login_id JOIN users u ON u.id = l.user_id
		WHERE t.access_hash = $1 AND t.access_expires_at > $2 AND u.deactivated_at IS NULL`,
		hash, s.Clock.Now()))
}

type tokenHolder struct {
	viewer.Viewer
	UsedLately bool
}

func (s *Service) authenticateAPIToken(ctx context.Context, hash string) (viewer.Viewer, error) {
	now := s.Clock.Now()
	holder, err := only(db.Select[tokenHolder](ctx, s.DB, `
		SELECT t.account_id AS accountid, t.user_id AS userid, t.role, t.id AS tokenid, t.workstation_id AS workstationid,
			t.expires_at AS expiresat, t.last_used_at > $3 AS usedlately
		FROM api_tokens t JOIN users u ON u.id = t.user_id
		WHERE t.token_hash = $1 AND (t.expires_at IS NULL OR t.expires_at > $2) AND u.deactivated_at IS NULL`,
		hash, now, now.Add(-lastUsePrecision)))
	if err == nil && !holder.UsedLately {
		// A token must go on reading while the disk is full.
		_ = s.DB.APIToken.Update().Where(apitoken.ID(holder.TokenID)).SetLastUsedAt(now).Exec(viewer.InAccount(ctx, holder.AccountID))
	}
	return holder.Viewer, err
}

func only[T any](rows []T, err error) (T, error) {
	var none T
	if err != nil {
		return none, err
	}
	if len(rows) == 0 {
		return none, errBadToken
	}
	return rows[0], nil
}
