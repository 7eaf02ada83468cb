package tree

import (
	"cmp"
	"context"

	"entgo.io/ent/dialect/sql"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/runentry"
	steprow "github.com/lockstep/lockstep/ent/step"
	"github.com/lockstep/lockstep/internal/format/decision"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// RecurringStep is an ad-hoc step that was typed in several runs.
type RecurringStep struct {
	Key      string        `sql:"match_key"`
	Type     decision.Type `sql:"type"`
	Content  string        `sql:"content"`
	RunCount int           `sql:"run_count"`
}

// RecurringSteps ranks the ad-hoc steps that recur in the account's runs and are not in its library yet.
func (s *Service) RecurringSteps(ctx context.Context, limit int) ([]RecurringStep, error) {
	v, err := viewer.Require(ctx, viewer.RoleEditor)
	if err != nil {
		return nil, err
	}
	if limit < 0 || limit > page.MaxSize {
		return nil, fault.Invalid("limit", "'limit' is %d. Ask for 0 to %d.", limit, page.MaxSize)
	}
	return db.Select[RecurringStep](ctx, s.DB, `
		SELECT latest.match_key, latest.type, latest.content, typed.run_count FROM (
			SELECT MAX(e.id) AS latest_id, COUNT(DISTINCT e.run_id) AS run_count FROM run_entries e
			WHERE e.account_id = $1 AND e.source = 'AD_HOC' AND NOT EXISTS (
				SELECT 1 FROM steps WHERE steps.account_id = $1 AND steps.match_key = e.match_key
				AND (steps.visibility <> 'PRIVATE' OR steps.author_id = $2))
			GROUP BY e.match_key HAVING COUNT(DISTINCT e.run_id) > 1
		) typed JOIN run_entries latest ON latest.id = typed.latest_id
		ORDER BY typed.run_count DESC, latest.id DESC LIMIT $3`, v.AccountID, v.UserID, limit)
}

// PromoteStep adds a recurring step to the library. A nil title means its first line.
func (s *Service) PromoteStep(ctx context.Context, key string, title *string, labels Labels) (*ent.Step, error) {
	return asRole(ctx, s, viewer.RoleEditor, func(ctx context.Context, v viewer.Viewer) (*ent.Step, error) {
		typed := s.DB.RunEntry.Query().Where(runentry.SourceEQ(runentry.SourceAD_HOC), runentry.MatchKey(key))
		// The lock makes the second of two promotions see the first.
		latest, err := typed.Clone().Where(db.Locked).Order(runentry.ByID(sql.OrderDesc())).First(ctx)
		if err != nil {
			return nil, db.NotFoundAs(err, "recurring step")
		}
		// A step from one run alone is that run's owner's to show.
		if recurs, err := typed.Where(runentry.RunIDNEQ(latest.RunID)).Exist(ctx); !recurs {
			return nil, cmp.Or[error](err, fault.NotFound("recurring step"))
		}
		exists, err := s.DB.Step.Query().
			Where(steprow.MatchKey(key), steprow.Or(steprow.VisibilityNEQ(viewer.Private), steprow.AuthorID(v.UserID))).Exist(ctx)
		if exists || err != nil {
			return nil, cmp.Or[error](err, fault.New(fault.CodeAlreadyExists, "The library has this step already.").At("input.key"))
		}
		if title == nil {
			title = new(input.OneLine(decision.Headline(latest.Content, maxStepTitleLength)))
		}
		return s.CreateStep(ctx, StepDraft{Labels: labels, Type: latest.Type, Title: *title, Content: latest.Content})
	})
}
