package graph

import (
	"context"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/graph/generated"
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/account"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/page"
)

func (r *Resolver) accountFinder(prefix string) batch.Rows[model.Node] {
	switch prefix {
	case "usr":
		return nodesOf(r.Accounts.Users)
	case "acc":
		return nodesOf(r.Accounts.Accounts)
	case "aud":
		return nodesOf(r.Accounts.AuditEntries)
	case "inv":
		return nodesOf(r.Accounts.Invites)
	case "lgn":
		return nodesOf(r.Accounts.Logins)
	case "tok":
		return nodesOf(r.Accounts.Tokens)
	}
	return nil
}

// loadUser resolves any field that names a member of the caller's account.
func loadUser[P any](ctx context.Context, r *Resolver, parent P, userID func(P) string) (*ent.User, error) {
	return batch.One(ctx, "users", parent, userID, r.Accounts.Users)
}

func (r mutationResolver) SignUp(ctx context.Context, in model.SignUpInput) (*model.AuthPayload, error) {
	signedIn, err := r.Accounts.SignUp(ctx, account.SignUpInput(in))
	return authPayload(ctx, signedIn, err)
}

func (r queryResolver) PublicConfig(ctx context.Context) (*model.PublicConfig, error) {
	selfServe, err := r.Accounts.SelfServeEnabled(ctx)
	return &model.PublicConfig{SelfServeEnabled: selfServe}, err
}

func (r mutationResolver) AccountUpdate(ctx context.Context, in model.AccountUpdateInput) (*model.AccountPayload, error) {
	return accountPayload(r.Accounts.UpdateAccount(ctx, change(in.Name), change(in.AllowPublicShares)))
}

func accountPayload(updated *ent.Account, err error) (*model.AccountPayload, error) {
	mendable, err := userErrors(err)
	return &model.AccountPayload{Account: updated, UserErrors: mendable}, err
}

type (
	accountResolver    struct{ *Resolver }
	auditEntryResolver struct{ *Resolver }
)

func (r *Resolver) Account() generated.AccountResolver       { return accountResolver{r} }
func (r *Resolver) AuditEntry() generated.AuditEntryResolver { return auditEntryResolver{r} }

func (r accountResolver) AuditLog(
	ctx context.Context, _ *ent.Account, first *int, after *string, last *int, before, action, actorID, subjectID *string, since, until *time.Time,
) (*model.AuditEntryConnection, error) {
	args := page.Of(first, after, last, before)
	filter := account.AuditFilter{Action: action, ActorID: actorID, SubjectID: subjectID, Since: since, Until: until}
	return batch.Once(ctx, "auditLog", []any{args, filter}, func() (*model.AuditEntryConnection, error) {
		return r.Accounts.AuditLog(ctx, filter, args)
	})
}

func (r auditEntryResolver) Actor(ctx context.Context, entry *ent.AuditEntry) (*ent.User, error) {
	return loadUser(ctx, r.Resolver, entry, func(e *ent.AuditEntry) string { return batch.Key(e.ActorID) })
}
