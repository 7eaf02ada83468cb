package account

import (
	"context"

	"entgo.io/ent/dialect/sql"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/apitoken"
	"github.com/lockstep/lockstep/ent/login"
	"github.com/lockstep/lockstep/ent/predicate"
	"github.com/lockstep/lockstep/ent/user"
	"github.com/lockstep/lockstep/internal/platform/audit"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// RevokeScope says whom a bulk revocation throws out.
type RevokeScope string

// The scopes.
const (
	RevokeAll    RevokeScope = "ALL"
	RevokeOthers RevokeScope = "OTHERS"
)

// MyLogins returns the caller's live logins, newest first.
func (s *Service) MyLogins(ctx context.Context, args page.Args) (*page.Connection[*ent.Login], error) {
	query, err := s.ownLogins(ctx)
	if err != nil {
		return nil, err
	}
	return page.Read(ctx, query, page.Newest[*ent.Login](), args)
}

// Logins returns those of the logins that are live and the caller's own.
func (s *Service) Logins(ctx context.Context, ids []string) ([]*ent.Login, error) {
	query, err := s.ownLogins(ctx)
	if err != nil {
		return nil, err
	}
	return query.Where(db.In("id", ids)).All(ctx)
}

func (s *Service) ownLogins(ctx context.Context) (*ent.LoginQuery, error) {
	v, err := s.RequireLogin(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	return s.DB.Login.Query().Where(login.UserID(v.UserID), login.IdleExpiresAtGT(s.Clock.Now())), nil
}

// SignedInUsers returns the members who have a live login to the owner, in the order that they joined.
func (s *Service) SignedInUsers(ctx context.Context, args page.Args) (*page.Connection[*ent.User], error) {
	if err := viewer.Check(ctx, viewer.RoleOwner); err != nil {
		return nil, err
	}
	now := s.Clock.Now()
	hasLiveLogin := func(users *sql.Selector) {
		logins := sql.Table(login.Table)
		users.Where(sql.Exists(sql.Select(logins.C(login.FieldID)).From(logins).Where(sql.And(
			sql.ColumnsEQ(logins.C(login.FieldUserID), users.C(user.FieldID)), sql.GT(logins.C(login.FieldIdleExpiresAt), now)))))
	}
	return page.Read(ctx, s.DB.User.Query().Where(hasLiveLogin), page.Oldest[*ent.User](), args)
}

// RevokeLogin ends one of the caller's own logins.
func (s *Service) RevokeLogin(ctx context.Context, loginID string) (string, error) {
	return manage(ctx, s, viewer.RoleViewer, func(ctx context.Context, v viewer.Viewer) (string, error) {
		if ended, err := s.endLogins(ctx, v.UserID, login.ID(loginID)); err != nil {
			return "", err
		} else if ended == 0 {
			return "", fault.NotFound("login").At("id")
		}
		return loginID, s.Audit.Record(ctx, "user.login_revoked", v.UserID, audit.Details{"loginId": loginID})
	})
}

// RevokeLogins lets the owner end the logins and tokens of everyone, or of
// everyone else. It returns how many of them were still live.
func (s *Service) RevokeLogins(ctx context.Context, scope RevokeScope) (int, error) {
	return manage(ctx, s, viewer.RoleOwner, func(ctx context.Context, v viewer.Viewer) (int, error) {
		members := s.DB.User.Query().Where(user.DeactivatedAtIsNil())
		if scope == RevokeOthers {
			members.Where(user.IDNEQ(v.UserID))
		}
		userIDs, err := members.IDs(ctx)
		if err != nil {
			return 0, err
		}
		logins, tokens, err := s.throwOut(ctx, userIDs...)
		if err != nil {
			return 0, err
		}
		return logins + tokens, s.Audit.Record(ctx, "account.sessions_revoked_bulk", v.AccountID,
			audit.Details{"scope": scope, "count": logins + tokens, "logins": logins, "tokens": tokens})
	})
}

// throwOut ends all of the users' logins, tokens and streams, and counts those that had not expired.
func (s *Service) throwOut(ctx context.Context, userIDs ...string) (logins, tokens int, err error) {
	theirs := db.In("user_id", userIDs)
	if logins, err = s.DB.Login.Delete().Where(theirs, login.IdleExpiresAtGT(s.Clock.Now())).Exec(ctx); err != nil {
		return 0, 0, err
	}
	// The expired ones go too, as a node whose clock is behind may still honour them.
	if _, err = s.DB.Login.Delete().Where(theirs).Exec(ctx); err != nil {
		return 0, 0, err
	}
	if tokens, err = s.DB.APIToken.Delete().Where(theirs, s.unexpiredToken()).Exec(ctx); err != nil {
		return 0, 0, err
	}
	if _, err = s.DB.APIToken.Delete().Where(theirs).Exec(ctx); err != nil {
		return 0, 0, err
	}
	return logins, tokens, s.Events.RecordAccessChange(ctx, userIDs...)
}

// endLogins ends some of a user's logins, and the streams that they opened.
func (s *Service) endLogins(ctx context.Context, userID string, which ...predicate.Login) (int, error) {
	ended, err := s.DB.Login.Delete().Where(login.UserID(userID)).Where(which...).Exec(ctx)
	if err != nil || ended == 0 {
		return 0, err
	}
	return ended, s.Events.RecordAccessChange(ctx, userID)
}

func (s *Service) unexpiredToken() predicate.APIToken {
	return apitoken.Or(apitoken.ExpiresAtIsNil(), apitoken.ExpiresAtGT(s.Clock.Now()))
}
