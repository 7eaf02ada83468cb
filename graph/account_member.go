package graph

import (
	"context"
	"errors"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/graph/generated"
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

func (r queryResolver) Viewer(ctx context.Context) (*ent.User, error) {
	user, err := r.Accounts.Viewer(ctx)
	if errors.Is(err, viewer.ErrSignInRequired) {
		return nil, nil
	}
	return user, err
}

func (r mutationResolver) InviteCreate(ctx context.Context, role viewer.Role, email *string) (*model.InvitePayload, error) {
	created, err := r.Accounts.CreateInvite(ctx, role, email)
	if err == nil {
		return &model.InvitePayload{Code: &created.Code, Invite: created.Invite}, nil
	}
	mendable, err := userErrors(err)
	return &model.InvitePayload{UserErrors: mendable}, err
}

func (r mutationResolver) InviteRevoke(ctx context.Context, id string) (*model.DeletePayload, error) {
	return deleted(r.Accounts.RevokeInvite(ctx, id))
}

func (r mutationResolver) UserSetRole(ctx context.Context, id string, role viewer.Role) (*model.UserPayload, error) {
	return userPayload(r.Accounts.SetRole(ctx, id, role))
}

func (r mutationResolver) UserDeactivate(ctx context.Context, id string) (*model.UserPayload, error) {
	return userPayload(r.Accounts.Deactivate(ctx, id))
}

func (r mutationResolver) UserReactivate(ctx context.Context, id string) (*model.UserPayload, error) {
	return userPayload(r.Accounts.Reactivate(ctx, id))
}

func (r mutationResolver) ViewerUpdate(ctx context.Context, in model.ViewerUpdateInput) (*model.UserPayload, error) {
	return userPayload(r.Accounts.Rename(ctx, change(in.Name)))
}

func (r mutationResolver) PasswordChange(ctx context.Context, currentPassword, newPassword string) (*model.UserPayload, error) {
	return userPayload(r.Accounts.ChangePassword(ctx, currentPassword, newPassword))
}

func userPayload(user *ent.User, err error) (*model.UserPayload, error) {
	mendable, err := userErrors(err)
	return &model.UserPayload{User: user, UserErrors: mendable}, err
}

func (r accountResolver) Users(ctx context.Context, _ *ent.Account, first *int, after *string, last *int, before *string, includeDeactivated bool) (*model.UserConnection, error) {
	args := page.Of(first, after, last, before)
	return batch.Once(ctx, "members", []any{args, includeDeactivated}, func() (*model.UserConnection, error) {
		return r.Accounts.Members(ctx, includeDeactivated, args)
	})
}

func (r accountResolver) Invites(ctx context.Context, _ *ent.Account, first *int, after *string, last *int, before *string) (*model.InviteConnection, error) {
	args := page.Of(first, after, last, before)
	return batch.Once(ctx, "invites", args, func() (*model.InviteConnection, error) { return r.Accounts.OpenInvites(ctx, args) })
}

type (
	userResolver   struct{ *Resolver }
	inviteResolver struct{ *Resolver }
)

func (r *Resolver) User() generated.UserResolver     { return userResolver{r} }
func (r *Resolver) Invite() generated.InviteResolver { return inviteResolver{r} }

func (r userResolver) Account(ctx context.Context, user *ent.User) (*ent.Account, error) {
	return batch.One(ctx, "accounts", user, func(u *ent.User) string { return u.AccountID }, r.Accounts.Accounts)
}

func (r userResolver) LastSignInAt(ctx context.Context, user *ent.User) (*time.Time, error) {
	return r.Accounts.LastSignIn(ctx, user), nil
}

func (r inviteResolver) Inviter(ctx context.Context, invite *ent.Invite) (*ent.User, error) {
	return loadUser(ctx, r.Resolver, invite, func(i *ent.Invite) string { return i.InviterID })
}
