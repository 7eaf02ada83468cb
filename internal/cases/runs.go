package cases

import (
	"cmp"
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/caserun"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/idempotency"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// StartRun starts the caller's run of a tree, linked to a case.
func (s *Service) StartRun(ctx context.Context, caseID, treeID string, idempotencyKey *string) (*Case, *ent.Run, error) {
	if err := s.mayWorkOn(ctx, caseID); err != nil {
		return nil, nil, err
	}
	runID, err := idempotency.Once(ctx, s.Keys, "caseRunStart "+caseID+" "+treeID, idempotencyKey, func(ctx context.Context) (string, error) {
		// The run comes first, as it locks the plan.
		run, err := s.others.Library.StartRun(ctx, treeID, nil)
		if err != nil {
			return "", err
		}
		_, err = s.change(ctx, caseID, works, func(ctx context.Context, c *Case) error {
			if err := s.linkRun(ctx, c, run.ID, false); err != nil {
				return err
			}
			return s.record(ctx, c, "case.run_started", run.ID, nil)
		})
		return run.ID, err
	})
	if err != nil {
		return nil, nil, err
	}
	runs, err := s.others.Library.Runs(ctx, []string{runID})
	if err != nil || len(runs) == 0 {
		return nil, nil, cmp.Or[error](err, fault.NotFound("run"))
	}
	c, err := s.mustGet(ctx, caseID)
	return c, runs[0], err
}

func (s *Service) linkRun(ctx context.Context, c *Case, runID string, isOrigin bool) error {
	count, err := s.DB.CaseRun.Query().Where(caserun.CaseID(c.ID)).Count(ctx)
	if err != nil {
		return err
	}
	if count >= maxListed {
		return full(maxListed, "runs", "Delete one first.")
	}
	return s.DB.CaseRun.Create().SetCaseID(c.ID).SetRunID(runID).SetIsOrigin(isOrigin).Exec(ctx)
}

// LinkedRuns are those of a case's runs that the caller may read.
type LinkedRuns struct {
	// Origin is the run that the case was opened from, if any.
	Origin *ent.Run
	// Started are those that were started from the case, oldest first.
	Started []*ent.Run
}

// Runs returns the runs linked to a case.
func (s *Service) Runs(ctx context.Context, c *Case) (LinkedRuns, error) {
	return batch.Load(ctx, "case runs", c, (*Case).NodeID, func(ctx context.Context, ids []string) (map[string]LinkedRuns, error) {
		links, err := s.DB.CaseRun.Query().Where(db.In(caserun.FieldCaseID, ids)).Order(caserun.ByID()).All(ctx)
		if err != nil {
			return nil, err
		}
		runs, err := s.others.Library.Runs(ctx, list.Map(links, func(l *ent.CaseRun) string { return l.RunID }))
		batch.Note(ctx, runs...)
		byID, byCase := list.ByID(runs), map[string]LinkedRuns{}
		for _, link := range links {
			linked, run := byCase[link.CaseID], byID[link.RunID]
			if link.IsOrigin {
				linked.Origin = run
			} else if run != nil {
				linked.Started = append(linked.Started, run)
			}
			byCase[link.CaseID] = linked
		}
		return byCase, err
	})
}

// RunCases returns the cases linked to a run either way that the caller may see, newest first.
func (s *Service) RunCases(ctx context.Context, run *ent.Run, args page.Args) (*page.Connection[*Case], error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	links, err := page.ReadChildren(ctx, run, s.DB.CaseRun.Query().Where(inCase(seenBy(v))), page.Children[*ent.CaseRun, string]{
		Name: "run cases", ParentColumn: caserun.FieldRunID,
		ParentID: func(l *ent.CaseRun) string { return l.RunID }, Order: page.Newest[*ent.CaseRun](),
	}, args)
	if err != nil {
		return nil, err
	}
	linked := page.Map(links, func(link *ent.CaseRun) *Case {
		c, loadErr := batch.One(ctx, "cases", link, func(l *ent.CaseRun) string { return l.CaseID }, s.Cases)
		err = cmp.Or(err, loadErr)
		return c
	})
	return linked, err
}
