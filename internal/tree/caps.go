package tree

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/runtally"
	treerow "github.com/lockstep/lockstep/ent/tree"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// TreeCount returns how many trees count against the account's plan: all but those in the bin.
func (s *Service) TreeCount(ctx context.Context) (int, error) {
	return s.DB.Tree.Query().Where(treerow.DeletedAtIsNil()).Count(ctx)
}

// RunsThisMonth returns how many runs the account has started in this calendar month, in UTC.
func (s *Service) RunsThisMonth(ctx context.Context) (int, error) {
	tally, err := db.Optional(s.DB.RunTally.Query().Where(runtally.Month(s.month())).Only(ctx))
	if tally == nil {
		return 0, err
	}
	return tally.Started, nil
}

func (s *Service) month() string { return s.Clock.Now().Format("2006-01") }

// reserveTrees locks the plan and fails unless it has room for more trees.
func (s *Service) reserveTrees(ctx context.Context, more int) error {
	plan, err := s.plans.LockPlan(ctx)
	if err != nil {
		return err
	}
	return s.checkRoom(ctx, plan, more)
}

// checkRoom fails unless the locked plan has room for more trees.
func (s *Service) checkRoom(ctx context.Context, plan *ent.Plan, more int) error {
	if plan.MaxTrees == nil {
		return nil
	}
	count, err := s.TreeCount(ctx)
	if err == nil && count+more > *plan.MaxTrees {
		return fault.New(fault.CodeLimitExceeded,
			"The plan allows %d trees; the account has %d and this would add %d. Delete a tree or move to a larger plan.",
			*plan.MaxTrees, count, more)
	}
	return err
}

// countRun adds a run to the month's tally, if the locked plan has room for it.
func (s *Service) countRun(ctx context.Context, plan *ent.Plan) error {
	started, err := db.Select[int](ctx, s.DB, `
		INSERT INTO run_tallies (account_id, month, started) VALUES ($1, $2, 1)
		ON CONFLICT (account_id, month) DO UPDATE SET started = run_tallies.started + 1 RETURNING started`,
		viewer.AccountID(ctx), s.month())
	if err == nil && plan.MaxRunsPerMonth != nil && started[0] > *plan.MaxRunsPerMonth {
		return fault.New(fault.CodeLimitExceeded,
			"The plan allows %d runs a month, and they are used up. Wait for the next month or move to a larger plan.",
			*plan.MaxRunsPerMonth)
	}
	return err
}
