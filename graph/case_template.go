package graph

import (
	"context"

	"github.com/99designs/gqlgen/graphql"

	"github.com/lockstep/lockstep/graph/generated"
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/cases"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/page"
)

type caseTemplateResolver struct{ *Resolver }

func (r *Resolver) CaseTemplate() generated.CaseTemplateResolver { return caseTemplateResolver{r} }

func caseTemplatePayload(t *model.CaseTemplate, err error) (*model.CaseTemplatePayload, error) {
	mendable, err := userErrors(err)
	return &model.CaseTemplatePayload{Template: t, UserErrors: mendable}, err
}

func (r mutationResolver) CaseTemplateCreate(ctx context.Context, in model.CaseTemplateCreateInput) (*model.CaseTemplatePayload, error) {
	return caseTemplatePayload(r.Investigations.CreateTemplate(ctx, cases.TemplateFields{
		Name: input.Change[string]{Value: &in.Name}, Description: input.Change[string]{Value: in.Description}, Title: input.Change[string]{Value: in.Title},
		Priority: input.Change[model.Priority]{Value: in.Priority}, Tasks: in.Tasks, Questions: in.Questions,
	}))
}

func (r mutationResolver) CaseTemplateUpdate(ctx context.Context, id string, in model.CaseTemplateUpdateInput) (*model.CaseTemplatePayload, error) {
	given := func(field graphql.Omittable[[]string]) []string {
		if !field.IsSet() {
			return nil
		}
		return append([]string{}, field.Value()...)
	}
	return caseTemplatePayload(r.Investigations.UpdateTemplate(ctx, id, cases.TemplateFields{
		Name: change(in.Name), Description: change(in.Description), Title: change(in.Title),
		Priority: change(in.Priority), Tasks: given(in.Tasks), Questions: given(in.Questions),
	}))
}

func (r mutationResolver) CaseTemplateDelete(ctx context.Context, id string) (*model.DeletePayload, error) {
	return deleted(id, r.Investigations.DeleteTemplate(ctx, id))
}

func (r queryResolver) CaseTemplates(ctx context.Context, first *int, after *string, last *int, before *string) (*model.CaseTemplateConnection, error) {
	return r.Investigations.Templates(ctx, page.Of(first, after, last, before))
}

func (r caseResolver) Template(ctx context.Context, c *model.Case) (*model.CaseTemplate, error) {
	return batch.One(ctx, "case templates", c, func(c *model.Case) string { return batch.Key(c.TemplateID) }, r.Investigations.TemplatesByID)
}

func (r caseTemplateResolver) Cases(ctx context.Context, t *model.CaseTemplate, first *int, after *string, last *int, before *string) (*model.CaseConnection, error) {
	return r.Investigations.TemplateCases(ctx, t, page.Of(first, after, last, before))
}
