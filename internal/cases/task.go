package cases

import (
	"context"
	"slices"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/casetask"
	"github.com/lockstep/lockstep/ent/schema"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// Tasks returns a case's tasks and questions, oldest first.
func (s *Service) Tasks(ctx context.Context, c *Case) ([]*Task, error) {
	return batch.Many(ctx, "case tasks", c, func(t *Task) string { return t.CaseID }, s.tasksOf)
}

func (s *Service) tasksOf(ctx context.Context, caseIDs []string) ([]*Task, error) {
	return s.DB.CaseTask.Query().Where(db.In(casetask.FieldCaseID, caseIDs)).Order(casetask.ByID()).All(ctx)
}

// OpenTasks returns the open ones of a kind.
func (s *Service) OpenTasks(ctx context.Context, c *Case, kind casetask.Kind) ([]*Task, error) {
	tasks, err := s.Tasks(ctx, c)
	return list.Filter(tasks, func(t *Task) bool { return t.Kind == kind && t.Status == casetask.StatusOPEN }), err
}

// TasksByID returns tasks by ID.
func (s *Service) TasksByID(ctx context.Context, ids []string) ([]*Task, error) {
	return visibleParts(ctx, s.DB.CaseTask.Query(), ids)
}

// AddTask adds something to do or to find out.
func (s *Service) AddTask(ctx context.Context, caseID string, kind casetask.Kind, text string) (c *Case, task *Task, err error) {
	c, err = s.change(ctx, caseID, works, func(ctx context.Context, c *Case) error {
		if err := input.Required("text", text, maxNote); err != nil {
			return err
		}
		count, err := s.DB.CaseTask.Query().Where(casetask.CaseID(c.ID)).Count(ctx)
		if err != nil {
			return err
		}
		if count >= maxListed {
			return full(maxListed, "tasks and questions", "Open a new case.")
		}
		if task, err = s.newTask(ctx, c, kind, text, nil).Save(ctx); err != nil {
			return err
		}
		return s.record(ctx, c, "case.task_added", task.ID, details{"text": text})
	})
	return c, task, err
}

func (s *Service) newTask(ctx context.Context, c *Case, kind casetask.Kind, text string, by *schema.GeneratedBy) *ent.CaseTaskCreate {
	return s.DB.CaseTask.Create().SetCaseID(c.ID).SetKind(kind).SetText(text).SetCreatedAt(s.Clock.Now()).
		SetNillableAuthorID(optional.NonZero(viewer.UserID(ctx))).SetNillableGeneratedBy(by)
}

// addTasks adds those of the tasks and questions that are new to the case, as far as there is room.
func (s *Service) addTasks(ctx context.Context, c *Case, actions, questions []string, by *schema.GeneratedBy) error {
	if len(actions)+len(questions) == 0 {
		return nil
	}
	existing, err := s.tasksOf(ctx, []string{c.ID})
	if err != nil {
		return err
	}
	known := list.Map(existing, func(t *Task) string { return input.Fold(t.Text) })
	var rows []*ent.CaseTaskCreate
	add := func(kind casetask.Kind, texts []string) {
		for _, text := range unknown(&known, texts) {
			rows = append(rows, s.newTask(ctx, c, kind, text, by))
		}
	}
	add(casetask.KindACTION, actions)
	add(casetask.KindQUESTION, questions)
	return s.DB.CaseTask.CreateBulk(rows...).Exec(ctx)
}

// unknown returns the texts that are not among the folded ones known, and adds them there, up to the cap.
func unknown(known *[]string, texts []string) (added []string) {
	for _, text := range texts {
		if key := input.Fold(text); len(*known) < maxListed && !slices.Contains(*known, key) {
			*known, added = append(*known, key), append(added, text)
		}
	}
	return added
}

// SetTaskStatus completes, dismisses or reopens a task. A response stays unless a new one is given.
func (s *Service) SetTaskStatus(ctx context.Context, id string, status casetask.Status, response *string) (*Case, *Task, error) {
	task, err := visiblePart(ctx, s.DB.CaseTask.Query(), "task", id)
	if err != nil {
		return nil, nil, err
	}
	c, err := s.change(ctx, task.CaseID, works, func(ctx context.Context, c *Case) error {
		if err := input.OptionalText("response", response, maxNote); err != nil {
			return err
		}
		if task, err = s.DB.CaseTask.Get(ctx, id); err != nil {
			return err
		}
		from := task.Status
		if response = input.UnlessBlank(response); from == status && (response == nil || *response == optional.Value(task.Response)) {
			return nil
		}
		if task.Kind == casetask.KindQUESTION && status == casetask.StatusDONE {
			if response == nil && task.Response == nil {
				return fault.Invalid("response", "Give the question's answer as 'response', or dismiss it.")
			}
			c.NeedsData = false
		}
		if task, err = task.Update().SetStatus(status).SetNillableResponse(response).Save(ctx); err != nil {
			return err
		}
		return s.record(ctx, c, "case.task_updated", id, details{"from": from, "to": status})
	})
	return c, task, err
}
