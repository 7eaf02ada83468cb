package graph

import (
	"context"
	"errors"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/graph/generated"
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/account"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

func (r *Resolver) accountFinder(prefix string) batch.Rows[model.Node] {
	switch prefix {
	case "usr":
		return nodesOf(r.Accounts.Users)
	case "acc":
		return nodesOf(r.Accounts.Accounts)
	case "aud":
		return nodesOf(r.Accounts.AuditEntries)
	}
	return nil
}

// loadUser resolves any field that names a member of the caller's account.
func loadUser[P any](ctx context.Context, r *Resolver, parent P, userID func(P) string) (*ent.User, error) {
	return batch.One(ctx, "users", parent, userID, r.Accounts.Users)
}

func (r queryResolver) Viewer(ctx context.Context) (*ent.User, error) {
	user, err := r.Accounts.Viewer(ctx)
	if errors.Is(err, viewer.ErrSignInRequired) {
		return nil, nil
	}
	return user, err
}

func (r mutationResolver) SignUp(ctx context.Context, in model.SignUpInput) (*model.AuthPayload, error) {
	signedIn, err := r.Accounts.SignUp(ctx, account.SignUpInput(in))
	return authPayload(ctx, signedIn, err)
}

func (r mutationResolver) SignIn(ctx context.Context, email, password string) (*model.AuthPayload, error) {
	signedIn, err := r.Accounts.SignIn(ctx, email, password)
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

func (r mutationResolver) InviteCreate(ctx context.Context, role viewer.Role, email *string) (*model.InvitePayload, error) {
	code, err := r.Accounts.CreateInvite(ctx, role, email)
	mendable, err := userErrors(err)
	return &model.InvitePayload{Code: nullIfZero(code), UserErrors: mendable}, err
}

type (
	userResolver       struct{ *Resolver }
	accountResolver    struct{ *Resolver }
	auditEntryResolver struct{ *Resolver }
)

func (r *Resolver) User() generated.UserResolver             { return userResolver{r} }
func (r *Resolver) Account() generated.AccountResolver       { return accountResolver{r} }
func (r *Resolver) AuditEntry() generated.AuditEntryResolver { return auditEntryResolver{r} }

func (r userResolver) Account(ctx context.Context, user *ent.User) (*ent.Account, error) {
	return batch.One(ctx, "accounts", user, func(u *ent.User) string { return u.AccountID }, r.Accounts.Accounts)
}

func (r accountResolver) AuditLog(ctx context.Context, a *ent.Account, first *int, after *string, last *int, before, action *string) (*model.AuditEntryConnection, error) {
	args := page.Of(first, after, last, before)
	return batch.Once(ctx, "auditLog", []any{a.ID, args, action}, func() (*model.AuditEntryConnection, error) {
		return r.Accounts.AuditLog(ctx, action, args)
	})
}

func (r auditEntryResolver) Actor(ctx context.Context, entry *ent.AuditEntry) (*ent.User, error) {
	return loadUser(ctx, r.Resolver, entry, func(e *ent.AuditEntry) string { return batch.Key(e.ActorID) })
}
