package graph

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/graph/generated"
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/format/report"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/share"
)

func (r *Resolver) shareFinder(prefix string) batch.Rows[model.Node] {
	switch prefix {
	case "shr":
		return nodesOf(r.Links.Shares)
	case "sht":
		return nodesOf(r.Links.Templates)
	}
	return nil
}

func (r queryResolver) MyShares(ctx context.Context, first *int, after *string, last *int, before *string) (*model.ShareConnection, error) {
	return r.Links.Mine(ctx, page.Of(first, after, last, before))
}

func (r queryResolver) AccountShares(ctx context.Context, first *int, after *string, last *int, before *string) (*model.ShareConnection, error) {
	return r.Links.All(ctx, page.Of(first, after, last, before))
}

func (r queryResolver) ShareTemplates(ctx context.Context, first *int, after *string, last *int, before *string) (*model.ShareTemplateConnection, error) {
	return r.Links.ListTemplates(ctx, page.Of(first, after, last, before))
}

func (r runResolver) Shares(ctx context.Context, run *ent.Run, first *int, after *string, last *int, before *string) (*model.ShareConnection, error) {
	return share.LinksTo(ctx, r.Links, run, page.Of(first, after, last, before))
}

func (r queryResolver) SharedView(ctx context.Context, token string, password *string) (*model.SharedView, error) {
	view, err := r.Links.Open(ctx, share.Visit{Token: token, Password: password})
	if err != nil {
		return nil, err
	}
	return &model.SharedView{Title: view.Title, AccountName: view.AccountName, ExpiresAt: view.ExpiresAt, Items: list.Map(view.Items, toSharedItem)}, nil
}

func toSharedItem(item report.Report) *model.SharedItem {
	return &model.SharedItem{
		Kind: item.Kind, Title: item.Title, Status: item.Status, Tone: item.Tone, Summary: optional.NonZero(item.Summary),
		StartedAt: item.StartedAt, EndedAt: item.EndedAt,
		Facts: list.Map(item.Facts, func(fact report.Fact) *report.Fact { return &fact }),
		Sections: list.Map(item.Sections, func(section report.Section) *model.SharedSection {
			return &model.SharedSection{Heading: section.Heading, Entries: list.Map(section.Entries, toSharedEntry)}
		}),
	}
}

func toSharedEntry(e report.Entry) *model.SharedEntry {
	return &model.SharedEntry{
		Label: e.Label, Title: e.Title, Body: optional.NonZero(e.Body), Answer: optional.NonZero(e.Answer), Notes: optional.NonZero(e.Notes), At: e.At, Added: e.Added,
	}
}

func sharePayload(link *ent.Share, err error) (*model.SharePayload, error) {
	mendable, err := userErrors(err)
	return &model.SharePayload{Share: link, UserErrors: mendable}, err
}

func (r mutationResolver) ShareCreate(ctx context.Context, in model.ShareCreateInput) (*model.SharePayload, error) {
	return sharePayload(r.Links.Create(ctx, share.Draft{
		TargetIDs: in.TargetIds, TemplateID: in.TemplateID, Visibility: in.Visibility, Name: in.Name, ExpiresAt: in.ExpiresAt, Password: in.Password,
	}))
}

func (r mutationResolver) ShareRevoke(ctx context.Context, id string) (*model.SharePayload, error) {
	return sharePayload(r.Links.Revoke(ctx, id))
}

func (r mutationResolver) ShareTemplateCreate(ctx context.Context, in model.ShareTemplateCreateInput) (*model.ShareTemplatePayload, error) {
	template, err := r.Links.CreateTemplate(ctx, in.Name, in.Visibility, in.ExpiresInHours)
	mendable, err := userErrors(err)
	return &model.ShareTemplatePayload{ShareTemplate: template, UserErrors: mendable}, err
}

func (r mutationResolver) ShareTemplateDelete(ctx context.Context, id string) (*model.DeletePayload, error) {
	return deleted(r.Links.DeleteTemplate(ctx, id))
}

type (
	shareResolver         struct{ *Resolver }
	shareViewResolver     struct{ *Resolver }
	shareTemplateResolver struct{ *Resolver }
)

func (r *Resolver) Share() generated.ShareResolver                 { return shareResolver{r} }
func (r *Resolver) ShareView() generated.ShareViewResolver         { return shareViewResolver{r} }
func (r *Resolver) ShareTemplate() generated.ShareTemplateResolver { return shareTemplateResolver{r} }

func (r shareResolver) URL(ctx context.Context, link *ent.Share) (*string, error) {
	return r.Links.URL(ctx, link), nil
}

func (r shareResolver) HasPassword(_ context.Context, link *ent.Share) (bool, error) {
	return link.PasswordHash != "", nil
}

func (r shareResolver) TargetIds(ctx context.Context, link *ent.Share) ([]string, error) { //nolint:revive // gqlgen names it.
	return r.Links.TargetIDs(ctx, link)
}

func (r shareResolver) Creator(ctx context.Context, link *ent.Share) (*ent.User, error) {
	return loadUser(ctx, r.Resolver, link, func(link *ent.Share) string { return link.CreatorID })
}

func (r shareResolver) IsActive(_ context.Context, link *ent.Share) (bool, error) {
	return r.Links.IsActive(link), nil
}

func (r shareResolver) Views(ctx context.Context, link *ent.Share, first *int, after *string, last *int, before *string) (*model.ShareViewConnection, error) {
	return r.Links.Views(ctx, link, page.Of(first, after, last, before))
}

func (r shareViewResolver) Viewer(ctx context.Context, view *ent.ShareView) (*ent.User, error) {
	return loadUser(ctx, r.Resolver, view, func(view *ent.ShareView) string { return view.ViewerID })
}

func (r shareTemplateResolver) Visibility(_ context.Context, template *ent.ShareTemplate) (model.ShareVisibility, error) {
	return model.ShareVisibility(template.Visibility), nil
}
