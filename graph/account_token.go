package graph

import (
	"context"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/graph/generated"
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/account"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

func (r queryResolver) APITokens(ctx context.Context, first *int, after *string, last *int, before, userID, workstationID *string) (*model.APITokenConnection, error) {
	return r.Accounts.ListTokens(ctx, account.TokenFilter{UserID: userID, WorkstationID: workstationID}, page.Of(first, after, last, before))
}

func (r mutationResolver) APITokenCreate(ctx context.Context, name string, role viewer.Role, expiresAt *time.Time) (*model.APITokenPayload, error) {
	return apiTokenPayload(r.Accounts.CreateAPIToken(ctx, name, role, expiresAt))
}

func (r mutationResolver) WorkstationTokenCreate(ctx context.Context, workstationID string, role viewer.Role) (*model.APITokenPayload, error) {
	return apiTokenPayload(r.Accounts.CreateWorkstationToken(ctx, workstationID, role))
}

func apiTokenPayload(created *account.NewToken, err error) (*model.APITokenPayload, error) {
	if err == nil {
		return &model.APITokenPayload{Token: &created.Secret, APIToken: created.APIToken}, nil
	}
	mendable, err := userErrors(err)
	return &model.APITokenPayload{UserErrors: mendable}, err
}

func (r mutationResolver) APITokenRevoke(ctx context.Context, id string) (*model.DeletePayload, error) {
	return deleted(r.Accounts.RevokeToken(ctx, id))
}

type apiTokenResolver struct{ *Resolver }

//nolint:revive // gqlgen names this method after the type in the schema.
func (r *Resolver) ApiToken() generated.ApiTokenResolver { return apiTokenResolver{r} }

func (r apiTokenResolver) User(ctx context.Context, token *ent.APIToken) (*ent.User, error) {
	return loadUser(ctx, r.Resolver, token, func(t *ent.APIToken) string { return t.UserID })
}
