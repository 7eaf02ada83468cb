package cases

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/casefinding"
	"github.com/lockstep/lockstep/ent/schema"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// Findings returns what a case has established, oldest first.
func (s *Service) Findings(ctx context.Context, c *Case) ([]*Finding, error) {
	return batch.Many(ctx, "case findings", c, func(f *Finding) string { return f.CaseID }, s.findingsOf)
}

func (s *Service) findingsOf(ctx context.Context, caseIDs []string) ([]*Finding, error) {
	return s.DB.CaseFinding.Query().Where(db.In(casefinding.FieldCaseID, caseIDs)).Order(casefinding.ByID()).All(ctx)
}

// FindingsByID returns findings by ID.
func (s *Service) FindingsByID(ctx context.Context, ids []string) ([]*Finding, error) {
	return visibleParts(ctx, s.DB.CaseFinding.Query(), ids)
}

// AddFinding records a fact.
func (s *Service) AddFinding(ctx context.Context, caseID, text string) (c *Case, finding *Finding, err error) {
	c, err = s.change(ctx, caseID, works, func(ctx context.Context, c *Case) error {
		if err := input.Required("text", text, maxNote); err != nil {
			return err
		}
		count, err := s.DB.CaseFinding.Query().Where(casefinding.CaseID(c.ID)).Count(ctx)
		if err != nil {
			return err
		}
		if count >= maxListed {
			return full(maxListed, "findings", "Remove one first.")
		}
		if finding, err = s.newFinding(c, text).SetAuthorID(viewer.UserID(ctx)).Save(ctx); err != nil {
			return err
		}
		return s.record(ctx, c, "case.finding_added", finding.ID, nil)
	})
	return c, finding, err
}

func (s *Service) newFinding(c *Case, text string) *ent.CaseFindingCreate {
	return s.DB.CaseFinding.Create().SetCaseID(c.ID).SetText(text).SetCreatedAt(s.Clock.Now())
}

// addFindings adds those of an answer's findings that are new to the case, as far as there is room.
func (s *Service) addFindings(ctx context.Context, c *Case, texts []string, by schema.GeneratedBy) error {
	existing, err := s.findingsOf(ctx, []string{c.ID})
	if err != nil {
		return err
	}
	known := list.Map(existing, func(f *Finding) string { return input.Fold(f.Text) })
	rows := list.Map(unknown(&known, texts), func(text string) *ent.CaseFindingCreate { return s.newFinding(c, text).SetGeneratedBy(by) })
	return s.DB.CaseFinding.CreateBulk(rows...).Exec(ctx)
}

// RemoveFinding deletes a finding that turned out wrong or beside the point.
func (s *Service) RemoveFinding(ctx context.Context, id string) (*Case, error) {
	finding, err := visiblePart(ctx, s.DB.CaseFinding.Query(), "finding", id)
	if err != nil {
		return nil, err
	}
	return s.change(ctx, finding.CaseID, works, func(ctx context.Context, c *Case) error {
		if err := s.DB.CaseFinding.DeleteOneID(id).Exec(ctx); err != nil {
			return db.NotFoundAs(err, "finding")
		}
		return s.record(ctx, c, "case.finding_removed", id, nil)
	})
}
