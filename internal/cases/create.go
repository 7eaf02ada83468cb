package cases

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"github.com/lockstep/lockstep/ent/caserecord"
	"github.com/lockstep/lockstep/ent/schema"
	"github.com/lockstep/lockstep/internal/cases/assist"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/idempotency"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/redact"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	untitled          = "Untitled case"
	titleFromQuestion = 80
	maxFilesAtOnce    = 10
)

// Opening is what a new case starts with.
type Opening struct {
	Title, Question *string
	Priority        *schema.Priority
	// Files are attached before the question is asked, so that its answer draws on them.
	Files             []Upload
	TemplateID, RunID *string
	TriageRow         *TriageRow
	IdempotencyKey    *string
}

// Create opens a case that the caller owns.
func (s *Service) Create(ctx context.Context, in Opening) (*Case, error) {
	if err := viewer.Check(ctx, viewer.RoleViewer); err != nil {
		return nil, err
	}
	in.Title, in.Question = input.UnlessBlank(in.Title), input.UnlessBlank(in.Question)
	if err := errors.Join(input.OptionalName("input.title", in.Title, maxTitle), input.OptionalText("input.question", in.Question, maxText)); err != nil {
		return nil, err
	}
	if len(in.Files) > maxFilesAtOnce {
		return nil, fault.Invalid("input.files", "Send at most %d files at once, and add the others with caseAttach.", maxFilesAtOnce)
	}
	var files []received
	for _, upload := range in.Files {
		file, done, err := s.receive(ctx, upload)
		if err != nil {
			return nil, err
		}
		defer done()
		files = append(files, file)
	}
	id, err := idempotency.Once(ctx, s.Keys, "caseCreate", in.IdempotencyKey, func(ctx context.Context) (string, error) {
		return s.open(ctx, in, files)
	})
	if err != nil {
		return nil, err
	}
	return s.mustGet(ctx, id)
}

func (s *Service) open(ctx context.Context, in Opening, files []received) (string, error) {
	from, err := s.originOf(ctx, in)
	if err != nil {
		return "", err
	}
	title, now := cmp.Or(in.Title, from.title), s.Clock.Now()
	row := cmp.Or(in.TriageRow, &TriageRow{})
	c, err := s.DB.CaseRecord.Create().SetOwnerID(viewer.UserID(ctx)).SetStatus(caserecord.StatusACTIVE).
		SetTitle(strings.TrimSpace(*cmp.Or(title, new(untitled)))).SetUntitled(title == nil).SetSearchKey("").
		SetPriority(*cmp.Or(in.Priority, from.priority, new(defaultPriority))).
		SetNillableOrigin(optional.NonZero(strings.Join(from.context, "\n\n"))).SetNillableTemplateID(in.TemplateID).
		SetNillableTenantID(optional.NonZero(row.TenantID)).SetConcernFamily(row.Family).SetCreatedAt(now).SetUpdatedAt(now).Save(ctx)
	if err != nil {
		return "", err
	}
	if err := s.furnish(ctx, c, in, from, files); err != nil {
		return "", err
	}
	return c.ID, s.save(ctx, c)
}

// furnish gives a new case its first parts.
func (s *Service) furnish(ctx context.Context, c *Case, in Opening, from origin, files []received) error {
	if err := s.record(ctx, c, "case.created", "", nil); err != nil {
		return err
	}
	if in.RunID != nil {
		if err := s.linkRun(ctx, c, *in.RunID, true); err != nil {
			return err
		}
	}
	if err := s.addTasks(ctx, c, from.tasks, from.questions, nil); err != nil {
		return err
	}
	for _, file := range files {
		if _, err := s.attach(ctx, c, file); err != nil {
			return err
		}
	}
	if in.Question == nil {
		return nil
	}
	_, err := s.ask(ctx, c, Question{Text: *in.Question})
	return err
}

// titleOf makes a title from a question's first line. Titles travel, so it keeps no secret.
func titleOf(question string) string {
	for line := range strings.Lines(redact.Secrets(question)) {
		if title := assist.Shorten(line, titleFromQuestion); title != "" {
			return title
		}
	}
	return untitled
}
