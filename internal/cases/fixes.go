package cases

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/lockstep/lockstep/ent/casefix"
	"github.com/lockstep/lockstep/ent/caserecord"
	"github.com/lockstep/lockstep/ent/schema"
	"github.com/lockstep/lockstep/internal/cases/fix"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// Fixes returns a case's fixes, oldest first.
func (s *Service) Fixes(ctx context.Context, c *Case) ([]*Fix, error) {
	return batch.Many(ctx, "case fixes", c, func(f *Fix) string { return f.CaseID }, s.fixesOf)
}

func (s *Service) fixesOf(ctx context.Context, caseIDs []string) ([]*Fix, error) {
	return s.DB.CaseFix.Query().Where(db.In(casefix.FieldCaseID, caseIDs)).Order(casefix.ByID()).All(ctx)
}

// FixesByID returns fixes by ID.
func (s *Service) FixesByID(ctx context.Context, ids []string) ([]*Fix, error) {
	return visibleParts(ctx, s.DB.CaseFix.Query(), ids)
}

// PendingFixes returns the fixes that await verification in the cases that the caller works on, oldest first.
func (s *Service) PendingFixes(ctx context.Context, args page.Args) (*page.Connection[*Fix], error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	query := s.DB.CaseFix.Query().Where(casefix.StatusEQ(casefix.StatusAPPLIED_PENDING),
		inCase(worksOn(v.UserID), caserecord.StatusNEQ(caserecord.StatusARCHIVED)))
	return page.Read(ctx, query, page.Oldest[*Fix](), args)
}

// NextStatuses returns the statuses that a fix may be given.
func NextStatuses(f *Fix) []casefix.Status {
	return list.Map(fix.Status(f.Status).Next(), func(next fix.Status) casefix.Status { return casefix.Status(next) })
}

// ProposeFix adds a fix, which supersedes an untried one.
func (s *Service) ProposeFix(ctx context.Context, caseID, title string, description *string) (c *Case, proposed *Fix, err error) {
	c, err = s.change(ctx, caseID, works, func(ctx context.Context, c *Case) error {
		if err := errors.Join(input.Name("title", title, maxTitle), input.OptionalText("description", description, maxText)); err != nil {
			return err
		}
		proposed, err = s.propose(ctx, c, strings.TrimSpace(title), input.UnlessBlank(description), nil)
		return err
	})
	return c, proposed, err
}

// addFix proposes an answer's fix if there is room, unless it is open, was tried or was turned down.
func (s *Service) addFix(ctx context.Context, c *Case, title string, description *string, by schema.GeneratedBy) error {
	fixes, err := s.fixesOf(ctx, []string{c.ID})
	known := slices.ContainsFunc(fixes, func(f *Fix) bool { return f.SupersededAt == nil && input.Fold(f.Title) == input.Fold(title) })
	if err == nil && !known && len(fixes) < maxListed {
		_, err = s.propose(ctx, c, title, description, &by)
	}
	return err
}

func (s *Service) propose(ctx context.Context, c *Case, title string, description *string, by *schema.GeneratedBy) (*Fix, error) {
	fixes, err := s.fixesOf(ctx, []string{c.ID})
	if err != nil {
		return nil, err
	}
	if len(fixes) >= maxListed {
		return nil, full(maxListed, "fixes", "Open a new case.")
	}
	now, what := s.Clock.Now(), details{"title": title}
	for _, untried := range list.Filter(fixes, func(f *Fix) bool { return f.Status == casefix.StatusPROPOSED }) {
		if untried.Title == title && optional.Value(untried.Description) == optional.Value(description) {
			return untried, nil // A double click.
		}
		if err := untried.Update().SetStatus(casefix.StatusDISMISSED).SetUntried(false).SetSupersededAt(now).Exec(ctx); err != nil {
			return nil, err
		}
		what["supersedes"] = untried.ID
	}
	proposed, err := s.DB.CaseFix.Create().SetCaseID(c.ID).SetTitle(title).SetNillableDescription(description).
		SetStatus(casefix.StatusPROPOSED).SetUntried(true).SetNillableAuthorID(optional.NonZero(viewer.UserID(ctx))).SetNillableGeneratedBy(by).
		SetCreatedAt(now).Save(ctx)
	if err != nil {
		return nil, err
	}
	return proposed, s.record(ctx, c, "case.fix_proposed", proposed.ID, what)
}

// SetFixStatus records how a fix went. Success solves the case, unless another fix is still pending.
func (s *Service) SetFixStatus(ctx context.Context, id string, status casefix.Status, reason *string) (*Case, *Fix, error) {
	f, err := visiblePart(ctx, s.DB.CaseFix.Query(), "fix", id)
	if err != nil {
		return nil, nil, err
	}
	c, err := s.change(ctx, f.CaseID, works, func(ctx context.Context, c *Case) error {
		if f, err = s.DB.CaseFix.Get(ctx, id); err != nil {
			return err
		}
		from := f.Status
		if err := checkMove(f, status, reason); err != nil {
			return err
		}
		if reason = input.UnlessBlank(reason); from == status && (reason == nil || *reason == reasonOf(f)) {
			return nil
		}
		if f, err = s.move(ctx, f, status, reason); err != nil {
			return err
		}
		if err := s.record(ctx, c, "case.fix_updated", id, details{"from": from, "to": status, "reason": reason}); err != nil || from == status {
			return err
		}
		return s.followFix(ctx, c, f)
	})
	return c, f, err
}

func checkMove(f *Fix, status casefix.Status, reason *string) error {
	if err := input.OptionalText("reason", reason, maxNote); err != nil {
		return err
	}
	from := fix.Status(f.Status)
	switch {
	case f.Status != status && f.SupersededAt != nil:
		return fault.Invalid("status", "A newer proposal superseded this fix. Propose it again to try it.")
	case f.Status != status && len(from.Next()) == 0:
		return fault.Invalid("status", "This fix is %s, which is final. Propose a new fix instead.", from)
	case f.Status != status && !from.MayBecome(fix.Status(status)):
		return fault.Invalid("status", "A fix that is %s can become one of %v, but not %s.", from, from.Next(), status)
	case status == casefix.StatusAPPLIED_PENDING && input.UnlessBlank(reason) == nil:
		return fault.Invalid("reason", "A pending fix needs a reason. Say what you are waiting for.")
	default:
		return nil
	}
}

func (s *Service) move(ctx context.Context, f *Fix, status casefix.Status, reason *string) (*Fix, error) {
	update, now := f.Update().SetStatus(status).SetUntried(status == casefix.StatusPROPOSED), s.Clock.Now()
	switch {
	case status == casefix.StatusAPPLIED_PENDING:
		update.SetPendingReason(*reason)
	case reason != nil:
		update.SetOutcomeReason(*reason)
	default:
		update.ClearOutcomeReason()
	}
	if f.AppliedAt == nil && fix.Status(status).Applied() {
		update.SetAppliedAt(now)
	}
	if f.VerifiedAt == nil && fix.Status(status).Verified() {
		update.SetVerifiedAt(now)
	}
	return update.Save(ctx)
}

// reasonOf returns the reason that goes with a fix's present status.
func reasonOf(f *Fix) string {
	if f.Status == casefix.StatusAPPLIED_PENDING {
		return optional.Value(f.PendingReason)
	}
	return optional.Value(f.OutcomeReason)
}

// followFix gives a case the status that a fix's new status implies.
func (s *Service) followFix(ctx context.Context, c *Case, f *Fix) error {
	if !fix.Status(f.Status).Applied() {
		return nil
	}
	if f.Status == casefix.StatusAPPLIED_SUCCESS {
		pending, err := s.DB.CaseFix.Query().Where(casefix.CaseID(c.ID), casefix.StatusEQ(casefix.StatusAPPLIED_PENDING)).Exist(ctx)
		if err != nil || pending {
			return err
		}
		return s.setStatus(ctx, c, caserecord.StatusSOLVED)
	}
	return s.setStatus(ctx, c, caserecord.StatusINVESTIGATING)
}
