package cases

import (
	"context"

	"github.com/lockstep/lockstep/ent/schema"
	"github.com/lockstep/lockstep/internal/platform/db"
)

// origin is what a case takes over from the records that it starts from.
type origin struct {
	title            *string
	priority         *schema.Priority
	context          []string
	tasks, questions []string
}

func (s *Service) originOf(ctx context.Context, in Opening) (origin, error) {
	var from origin
	if in.TemplateID != nil {
		t, err := s.DB.CaseTemplate.Query().Where(db.In("id", []string{*in.TemplateID}), db.Locked).Only(ctx)
		if err != nil {
			return from, db.NotFoundAs(err, "case template")
		}
		from = origin{title: t.Title, priority: t.Priority, tasks: t.Tasks, questions: t.Questions}
		if t.Description != nil {
			from.context = append(from.context, *t.Description)
		}
	}
	return from, nil
}
