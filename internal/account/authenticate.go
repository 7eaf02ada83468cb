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
		holder, err := s.accessTokens.find(ctx, secret.HashToken(token))
		return holder.Viewer, err
	case apiTokenPrefix, workstationTokenPrefix:
		return s.authenticateAPIToken(ctx, secret.HashToken(token))
	default:
		return viewer.Viewer{}, errBadToken
	}
}

func (s *Service) authenticateAPIToken(ctx context.Context, hash string) (viewer.Viewer, error) {
	holder, err := s.apiTokens.find(ctx, hash)
	if err == nil && !holder.UsedLately {
		// A token must go on reading while the disk is full.
		_ = s.DB.APIToken.Update().Where(apitoken.ID(holder.TokenID)).SetLastUsedAt(s.Clock.Now()).Exec(viewer.InAccount(ctx, holder.AccountID))
	}
	return holder.Viewer, err
}

func (s *Service) readAccessTokens(ctx context.Context, hashes []string) ([]tokenHolder, error) {
	matches, argument := s.matching(hashes)
	return db.Select[tokenHolder](ctx, s.DB, `
		SELECT t.access_hash AS hash, u.account_id AS accountid, u.id AS userid, u.role, t.login_id AS loginid, t.access_expires_at AS expiresat
		FROM login_tokens t JOIN logins l ON l.id = t.login_id JOIN users u ON u.id = l.user_id
		WHERE t.access_hash`+matches+` AND t.access_expires_at > $2 AND u.deactivated_at IS NULL`,
		argument, s.Clock.Now())
}

func (s *Service) readAPITokens(ctx context.Context, hashes []string) ([]tokenHolder, error) {
	now := s.Clock.Now()
	matches, argument := s.matching(hashes)
	return db.Select[tokenHolder](ctx, s.DB, `
		SELECT t.token_hash AS hash, t.account_id AS accountid, t.user_id AS userid, t.role, t.id AS tokenid, t.workstation_id AS workstationid,
			t.expires_at AS expiresat, t.last_used_at > $3 AS usedlately
		FROM api_tokens t JOIN users u ON u.id = t.user_id
		WHERE t.token_hash`+matches+` AND (t.expires_at IS NULL OR t.expires_at > $2) AND u.deactivated_at IS NULL`,
		argument, now, now.Add(-lastUsePrecision))
}

// matching returns a condition on $1, and $1. PostgreSQL would plan a list of one anew each time.
func (s *Service) matching(hashes []string) (condition string, argument any) {
	if len(hashes) == 1 {
		return " = $1", hashes[0]
	}
	return s.DB.InList("$1"), db.List(hashes)
}
