package graph

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/graph/generated"
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/account"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

func (r mutationResolver) SignIn(ctx context.Context, email, password string) (*model.AuthPayload, error) {
	signedIn, err := r.Accounts.SignIn(ctx, email, password)
	return authPayload(ctx, signedIn, err)
}

func (r mutationResolver) TokensRefresh(ctx context.Context, refreshToken string) (*model.AuthPayload, error) {
	signedIn, err := r.Accounts.Refresh(ctx, refreshToken)
	return authPayload(ctx, signedIn, err)
}

func authPayload(ctx context.Context, signedIn *account.SignedIn, err error) (*model.AuthPayload, error) {
	if err != nil {
		mendable, err := userErrors(err)
		return &model.AuthPayload{UserErrors: mendable}, err
	}
	// The request has no token yet, but its answer may read what the new login can.
	viewer.Become(ctx, account.ViewerOf(signedIn.User))
	return &model.AuthPayload{User: signedIn.User, Tokens: &model.Tokens{
		AccessToken: signedIn.AccessToken, RefreshToken: signedIn.RefreshToken, AccessExpiresAt: signedIn.AccessExpiresAt,
		IdleExpiresAt: signedIn.IdleExpiresAt, AbsoluteExpiresAt: signedIn.AbsoluteExpiresAt,
	}}, nil
}

func (r mutationResolver) SignOut(ctx context.Context) (*model.DeletePayload, error) {
	return deleted(r.Accounts.SignOut(ctx))
}

func (r queryResolver) MyLogins(ctx context.Context, first *int, after *string, last *int, before *string) (*model.LoginConnection, error) {
	return r.Accounts.MyLogins(ctx, page.Of(first, after, last, before))
}

func (r mutationResolver) LoginRevoke(ctx context.Context, id string) (*model.DeletePayload, error) {
	return deleted(r.Accounts.RevokeLogin(ctx, id))
}

func (r mutationResolver) LoginsRevoke(ctx context.Context, scope model.RevokeScope) (*model.LoginsRevokePayload, error) {
	count, err := r.Accounts.RevokeLogins(ctx, account.RevokeScope(scope))
	if err == nil {
		return &model.LoginsRevokePayload{RevokedCount: &count}, nil
	}
	mendable, err := userErrors(err)
	return &model.LoginsRevokePayload{UserErrors: mendable}, err
}

func (r mutationResolver) LoginPolicyUpdate(ctx context.Context, in model.LoginPolicyInput) (*model.AccountPayload, error) {
	return accountPayload(r.Accounts.UpdateLoginPolicy(ctx, account.PolicyChange{
		Preset: account.Preset(optional.Or(in.Preset, model.LoginPolicyPresetCustom)),
		Idle:   change(in.IdleMinutes), Absolute: change(in.AbsoluteMinutes),
	}))
}

func (r accountResolver) LoginPolicy(ctx context.Context, a *ent.Account) (*model.LoginPolicy, error) {
	policy, err := r.Accounts.LoginPolicy(ctx, a)
	if err != nil {
		return nil, err
	}
	return &model.LoginPolicy{
		Preset:      model.LoginPolicyPreset(policy.Preset()),
		IdleMinutes: policy.IdleOverride, AbsoluteMinutes: policy.AbsoluteOverride,
		EffectiveIdleMinutes: policy.Idle, EffectiveAbsoluteMinutes: policy.Absolute,
		MinIdleMinutes: policy.IdleBounds.Min, MaxIdleMinutes: policy.IdleBounds.Max,
		MinAbsoluteMinutes: policy.AbsoluteBounds.Min, MaxAbsoluteMinutes: policy.AbsoluteBounds.Max,
	}, nil
}

func (r accountResolver) SignedInUsers(ctx context.Context, _ *ent.Account, first *int, after *string, last *int, before *string) (*model.UserConnection, error) {
	args := page.Of(first, after, last, before)
	return batch.Once(ctx, "signedInUsers", args, func() (*model.UserConnection, error) { return r.Accounts.SignedInUsers(ctx, args) })
}

type loginResolver struct{ *Resolver }

func (r *Resolver) Login() generated.LoginResolver { return loginResolver{r} }

func (loginResolver) IsCurrent(ctx context.Context, login *ent.Login) (bool, error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	return v.LoginID == login.ID, err
}
