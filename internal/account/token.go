package account

import (
	"context"
	"strings"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/apitoken"
	"github.com/lockstep/lockstep/ent/workstation"
	"github.com/lockstep/lockstep/internal/platform/audit"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/secret"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	apiTokenPrefix         = "lst"
	workstationTokenPrefix = "lsw"

	maxTokensPerUser = 100
)

var errTokenAboveUser = fault.Forbidden("A token cannot have a role above your own.").At("role")

// NewToken is a token with its secret, which is never shown again.
type NewToken struct {
	*ent.APIToken
	Secret string
}

// CreateAPIToken returns a token with which a script acts as the caller.
func (s *Service) CreateAPIToken(ctx context.Context, name string, role viewer.Role, expiresAt *time.Time) (*NewToken, error) {
	return manage(ctx, s, viewer.RoleViewer, func(ctx context.Context, v viewer.Viewer) (*NewToken, error) {
		if err := input.Name("name", name, maxNameLength); err != nil {
			return nil, err
		}
		if expiresAt != nil && !expiresAt.After(s.Clock.Now()) {
			return nil, fault.Invalid("expiresAt", "'expiresAt' has already passed. Choose a later time, or leave it out.")
		}
		draft := s.DB.APIToken.Create().SetName(strings.TrimSpace(name)).SetNillableExpiresAt(expiresAt)
		return s.mint(ctx, v, role, apiTokenPrefix, draft)
	})
}

// CreateWorkstationToken returns a token that acts only through one of the caller's workstations, and dies with it.
func (s *Service) CreateWorkstationToken(ctx context.Context, workstationID string, role viewer.Role) (*NewToken, error) {
	return manage(ctx, s, viewer.RoleViewer, func(ctx context.Context, v viewer.Viewer) (*NewToken, error) {
		if !viewer.RoleEditor.AtLeast(role) {
			return nil, fault.Invalid("role", "A workstation token is a viewer or an editor. Choose one of those.")
		}
		own, err := s.DB.Workstation.Query().Where(workstation.ID(workstationID), workstation.UserID(v.UserID), db.Locked).Only(ctx)
		if err != nil {
			return nil, db.NotFoundAs(err, "workstation")
		}
		return s.mint(ctx, v, role, workstationTokenPrefix, s.DB.APIToken.Create().SetName(own.Name).SetWorkstationID(own.ID))
	})
}

func (s *Service) mint(ctx context.Context, v viewer.Viewer, role viewer.Role, prefix string, draft *ent.APITokenCreate) (*NewToken, error) {
	if !v.Role.AtLeast(role) {
		return nil, errTokenAboveUser
	}
	if held, err := s.DB.APIToken.Query().Where(apitoken.UserID(v.UserID), s.unexpiredToken()).Count(ctx); err != nil {
		return nil, err
	} else if held >= maxTokensPerUser {
		return nil, fault.New(fault.CodeLimitExceeded, "A user can have %d tokens. Revoke one that you no longer use.", maxTokensPerUser)
	}
	text := secret.NewToken(prefix)
	token, err := draft.SetUserID(v.UserID).SetRole(role).SetTokenHash(secret.HashToken(text)).SetCreatedAt(s.Clock.Now()).Save(ctx)
	if err != nil {
		return nil, err
	}
	return &NewToken{APIToken: token, Secret: text}, s.Audit.Record(ctx, "token.created", token.ID, tokenDetails(token))
}

// RevokeToken ends one of the caller's API or workstation tokens, or anyone's for an admin.
func (s *Service) RevokeToken(ctx context.Context, tokenID string) (string, error) {
	return manage(ctx, s, viewer.RoleViewer, func(ctx context.Context, v viewer.Viewer) (string, error) {
		return s.revokeToken(ctx, v, tokenID)
	})
}

func (s *Service) revokeToken(ctx context.Context, v viewer.Viewer, tokenID string) (string, error) {
	token, err := s.visibleTokens(v).Where(apitoken.ID(tokenID), db.Locked).Only(ctx)
	if err != nil {
		return "", db.NotFoundAs(err, "token")
	}
	if err := s.DB.APIToken.DeleteOne(token).Exec(ctx); err != nil {
		return "", err
	}
	if err := s.Events.RecordAccessChange(ctx, token.UserID); err != nil {
		return "", err
	}
	return token.ID, s.Audit.Record(ctx, "token.revoked", token.ID, tokenDetails(token))
}

// TokenFilter selects the tokens that match all of its fields that are set.
type TokenFilter struct{ UserID, WorkstationID *string }

// ListTokens returns the caller's tokens, or everyone's to an admin, newest first.
func (s *Service) ListTokens(ctx context.Context, filter TokenFilter, args page.Args) (*page.Connection[*ent.APIToken], error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	query := s.visibleTokens(v)
	if filter.UserID != nil {
		query.Where(apitoken.UserID(*filter.UserID))
	}
	if filter.WorkstationID != nil {
		query.Where(apitoken.WorkstationID(*filter.WorkstationID))
	}
	return page.Read(ctx, query, page.Newest[*ent.APIToken](), args)
}

// Tokens returns those of the tokens that the caller may see.
func (s *Service) Tokens(ctx context.Context, ids []string) ([]*ent.APIToken, error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	return s.visibleTokens(v).Where(db.In("id", ids)).All(ctx)
}

func (s *Service) visibleTokens(v viewer.Viewer) *ent.APITokenQuery {
	query := s.DB.APIToken.Query().Where(s.unexpiredToken())
	switch {
	case v.Role.AtLeast(viewer.RoleAdmin):
		return query
	case v.TokenID != "":
		return query.Where(apitoken.ID(v.TokenID))
	default:
		return query.Where(apitoken.UserID(v.UserID))
	}
}

func tokenDetails(token *ent.APIToken) audit.Details {
	return audit.Details{"name": token.Name, "role": token.Role, "userId": token.UserID, "workstationId": token.WorkstationID}
}
