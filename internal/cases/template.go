package cases

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/caserecord"
	"github.com/lockstep/lockstep/ent/casetemplate"
	"github.com/lockstep/lockstep/ent/schema"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const maxTemplateTasks = 50

// TemplateFields are the fields of a template. In an update, those that are nil or not set stay.
type TemplateFields struct {
	Name, Description, Title input.Change[string]
	Priority                 input.Change[schema.Priority]
	Tasks, Questions         []string
}

func (f TemplateFields) check() error {
	return errors.Join(
		f.Name.NotCleared("input.name"),
		input.OptionalName("input.name", f.Name.Value, maxTitle),
		input.OptionalName("input.title", f.Title.Value, maxTitle),
		input.OptionalText("input.description", f.Description.Value, maxNote),
		checkTemplateTasks("input.tasks", f.Tasks),
		checkTemplateTasks("input.questions", f.Questions),
	)
}

func checkTemplateTasks(field string, texts []string) error {
	if len(texts) > maxTemplateTasks {
		return fault.Invalid(field, "A template holds at most %d tasks and %[1]d questions.", maxTemplateTasks)
	}
	return errors.Join(list.Map(texts, func(text string) error { return input.Required(field, text, maxNote) })...)
}

func (f TemplateFields) apply(m *ent.CaseTemplateMutation) {
	if f.Name.Value != nil {
		m.SetName(strings.TrimSpace(*f.Name.Value))
		m.SetNameKey(input.Fold(*f.Name.Value))
	}
	if f.Tasks != nil {
		m.SetTasks(f.Tasks)
	}
	if f.Questions != nil {
		m.SetQuestions(f.Questions)
	}
	setOrClear(f.Description, m.SetDescription, m.ClearDescription)
	setOrClear(f.Title, m.SetTitle, m.ClearTitle)
	setOrClear(f.Priority, m.SetPriority, m.ClearPriority)
}

func setOrClear[T any](change input.Change[T], set func(T), unset func()) {
	switch {
	case change.Value != nil:
		set(*change.Value)
	case change.Set:
		unset()
	}
}

// CreateTemplate adds a template for the whole account. Its name is required.
func (s *Service) CreateTemplate(ctx context.Context, fields TemplateFields) (*Template, error) {
	create := s.DB.CaseTemplate.Create().SetTasks([]string{}).SetQuestions([]string{})
	fields.apply(create.Mutation())
	return s.saveTemplate(ctx, fields, "case_template.created", create.Save)
}

// UpdateTemplate changes a template. Cases made from it stay as they are.
func (s *Service) UpdateTemplate(ctx context.Context, id string, fields TemplateFields) (*Template, error) {
	update := s.DB.CaseTemplate.UpdateOneID(id)
	fields.apply(update.Mutation())
	return s.saveTemplate(ctx, fields, "case_template.updated", update.Save)
}

func (s *Service) saveTemplate(ctx context.Context, fields TemplateFields, eventType string, save func(context.Context) (*Template, error)) (*Template, error) {
	if err := cmp.Or(viewer.Check(ctx, viewer.RoleEditor), fields.check()); err != nil {
		return nil, err
	}
	return db.Tx(ctx, s.DB, func(ctx context.Context) (*Template, error) {
		t, err := save(ctx)
		if db.IsDuplicate(err) {
			return nil, fault.New(fault.CodeAlreadyExists, "A case template has this name already. Choose another.").At("input.name")
		}
		if err != nil {
			return nil, db.NotFoundAs(err, "case template")
		}
		return t, s.Events.Record(ctx, event.Draft{Type: eventType, SubjectID: t.ID})
	})
}

// DeleteTemplate removes a template. Cases made from it stay.
func (s *Service) DeleteTemplate(ctx context.Context, id string) error {
	if err := viewer.Check(ctx, viewer.RoleEditor); err != nil {
		return err
	}
	return s.DB.InTx(ctx, func(ctx context.Context) error {
		if err := s.DB.CaseTemplate.DeleteOneID(id).Exec(ctx); err != nil {
			return db.NotFoundAs(err, "case template")
		}
		return s.Events.Record(ctx, event.Draft{Type: "case_template.deleted", SubjectID: id})
	})
}

// Templates returns the account's templates by name.
func (s *Service) Templates(ctx context.Context, args page.Args) (*page.Connection[*Template], error) {
	if err := viewer.Check(ctx, viewer.RoleViewer); err != nil {
		return nil, err
	}
	return page.Read(ctx, s.DB.CaseTemplate.Query(),
		page.Order[*Template, string]{Column: casetemplate.FieldNameKey, Value: func(t *Template) string { return t.NameKey }, Unique: true}, args)
}

// TemplatesByID returns templates by ID.
func (s *Service) TemplatesByID(ctx context.Context, ids []string) ([]*Template, error) {
	if err := viewer.Check(ctx, viewer.RoleViewer); err != nil {
		return nil, err
	}
	return s.DB.CaseTemplate.Query().Where(db.In("id", ids)).All(ctx)
}

// TemplateCases returns the cases made from a template that the caller may see, newest first.
func (s *Service) TemplateCases(ctx context.Context, t *Template, args page.Args) (*page.Connection[*Case], error) {
	query, err := s.visible(ctx)
	if err != nil {
		return nil, err
	}
	return page.ReadChildren(ctx, t, query, page.Children[*Case, string]{
		Name: "template cases", ParentColumn: caserecord.FieldTemplateID,
		ParentID: func(c *Case) string { return optional.Value(c.TemplateID) }, Order: page.Newest[*Case](),
	}, args)
}
