package share

import (
	"cmp"
	"context"

	"github.com/lockstep/lockstep/ent"
	sharerow "github.com/lockstep/lockstep/ent/share"
	"github.com/lockstep/lockstep/ent/sharetemplate"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const maxTemplateHours = 10 * 365 * 24

// Templates returns those of the templates that are in the caller's account.
func (s *Service) Templates(ctx context.Context, ids []string) ([]*ent.ShareTemplate, error) {
	if err := viewer.Check(ctx, viewer.RoleViewer); err != nil {
		return nil, err
	}
	return s.DB.ShareTemplate.Query().Where(db.In(sharetemplate.FieldID, ids)).All(ctx)
}

// ListTemplates returns a page of the account's templates, by name.
func (s *Service) ListTemplates(ctx context.Context, args page.Args) (*page.Connection[*ent.ShareTemplate], error) {
	if err := viewer.Check(ctx, viewer.RoleViewer); err != nil {
		return nil, err
	}
	return page.Read(ctx, s.DB.ShareTemplate.Query(), page.Order[*ent.ShareTemplate, string]{
		Column: sharetemplate.FieldNameKey, Value: func(t *ent.ShareTemplate) string { return t.NameKey }, Unique: true,
	}, args)
}

// CreateTemplate makes a preset for the whole account.
func (s *Service) CreateTemplate(ctx context.Context, name string, visibility sharerow.Visibility, hours *int) (*ent.ShareTemplate, error) {
	v, err := viewer.Require(ctx, viewer.RoleEditor)
	if err = cmp.Or(err, input.Name("input.name", name, maxNameLength)); err != nil {
		return nil, err
	}
	if hours != nil && (*hours < 1 || *hours > maxTemplateHours) {
		return nil, fault.Invalid("input.expiresInHours", "'expiresInHours' is %d. Give 1 to %d, or leave it out.", *hours, maxTemplateHours)
	}
	template, err := s.DB.ShareTemplate.Create().SetName(name).SetNameKey(input.Fold(name)).SetCreatorID(v.UserID).
		SetVisibility(sharetemplate.Visibility(visibility)).SetNillableExpiresInHours(hours).Save(ctx)
	if db.IsDuplicate(err) {
		return nil, fault.New(fault.CodeAlreadyExists, "A template is already named %q. Choose another name.", name).At("input.name")
	}
	return template, err
}

// DeleteTemplate deletes a template and returns its ID.
func (s *Service) DeleteTemplate(ctx context.Context, templateID string) (string, error) {
	v, err := viewer.Require(ctx, viewer.RoleEditor)
	if err != nil {
		return "", err
	}
	template, err := s.DB.ShareTemplate.Get(ctx, templateID)
	if err != nil {
		return "", db.NotFoundAs(err, "template")
	}
	if template.CreatorID != v.UserID && !v.Role.AtLeast(viewer.RoleAdmin) {
		return "", fault.Forbidden("Only the template's creator and admins may delete it.")
	}
	return template.ID, db.NotFoundAs(s.DB.ShareTemplate.DeleteOne(template).Exec(ctx), "template")
}
