package cases

import (
	"context"

	"github.com/lockstep/lockstep/ent/casemodeluse"
	"github.com/lockstep/lockstep/internal/platform/db"
)

// countModelUse reports whether the plan lets a model help with a case, and if
// so counts the case, once in each calendar month in UTC.
func (s *Service) countModelUse(ctx context.Context, c *Case) (bool, error) {
	month := s.month()
	counted := s.DB.CaseModelUse.Query().Where(casemodeluse.Month(month), casemodeluse.CaseID(c.ID))
	if already, err := counted.Clone().Exist(ctx); err != nil || already {
		return already, err
	}
	return db.Tx(ctx, s.DB, func(ctx context.Context) (bool, error) {
		plan, err := s.others.Plans.LockPlan(ctx)
		if err != nil {
			return false, err
		}
		if already, err := counted.Exist(ctx); err != nil || already {
			return already, err
		}
		if limit := plan.MaxModelCasesPerMonth; limit != nil {
			if used, err := s.ModelCasesThisMonth(ctx); err != nil || used >= *limit {
				return false, err
			}
		}
		return true, s.DB.CaseModelUse.Create().SetMonth(month).SetCaseID(c.ID).Exec(ctx)
	})
}

// ModelCasesThisMonth returns how many of the account's cases have had model help this month.
func (s *Service) ModelCasesThisMonth(ctx context.Context) (int, error) {
	return s.DB.CaseModelUse.Query().Where(casemodeluse.Month(s.month())).Count(ctx)
}

func (s *Service) month() string { return s.Clock.Now().Format("2006-01") }
