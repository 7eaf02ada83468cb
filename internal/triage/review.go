package triage

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/lockstep/lockstep/ent/review"
	"github.com/lockstep/lockstep/internal/platform/audit"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
	"github.com/lockstep/lockstep/internal/triage/posture"
)

const maxNoteLength = 2000

// Target is a concern to mark.
type Target struct {
	TenantID string
	Family   posture.Family
	// ExpectedFingerprint, if set, is the concern that the reviewer saw.
	ExpectedFingerprint *string
}

// Mark replaces the active review of a concern.
func (s *Service) Mark(ctx context.Context, target Target, mark posture.Mark, note *string) (*Row, error) {
	rows, err := s.mark(ctx, []Target{target}, mark, note, func(int) string { return "" })
	if err != nil {
		return nil, err
	}
	return rows[0], nil
}

// MarkMany marks all of the concerns, or none.
func (s *Service) MarkMany(ctx context.Context, targets []Target, mark posture.Mark, note *string) ([]*Row, error) {
	if len(targets) > page.MaxSize {
		return nil, fault.New(fault.CodeLimitExceeded, "One call marks %d concerns. Send them in parts.", page.MaxSize).At("targets")
	}
	return s.mark(ctx, targets, mark, note, func(i int) string { return fmt.Sprintf("targets.%d.", i) })
}

// mark takes from prefix the path that leads to a target's arguments.
func (s *Service) mark(ctx context.Context, targets []Target, mark posture.Mark, note *string, prefix func(int) string) ([]*Row, error) {
	ids := list.Map(targets, func(t Target) string { return t.TenantID })
	note = input.UnlessBlank(note)
	var now time.Time
	after, err := s.write(ctx, ids, func(ctx context.Context, dossiers map[string]*dossier) error {
		now = s.Clock.Now()
		problems := []error{input.OptionalText("note", note, maxNoteLength)}
		for i, target := range targets {
			problems = append(problems, target.check(prefix(i), dossiers[target.TenantID], now))
		}
		if err := errors.Join(problems...); err != nil {
			return err
		}
		for _, target := range targets {
			if err := s.insertReview(ctx, dossiers[target.TenantID].row(target.Family, now), mark, note); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	noteDossiers(ctx, after)
	return list.Map(targets, func(t Target) *Row { return after[t.TenantID].row(t.Family, now) }), nil
}

func (t Target) check(prefix string, d *dossier, now time.Time) error {
	if d == nil {
		return fault.NotFound("tenant").At(prefix + "tenantId")
	}
	if err := checkNotArchived(prefix+"tenantId", d.tenant); err != nil {
		return err
	}
	current := d.facts.Assess(t.Family, now)
	if !current.Posture.IsConcern() {
		return fault.Invalid(prefix+"family", "%q has no concern about %s, so there is nothing to mark.", d.tenant.Name, t.Family.Label())
	}
	if t.ExpectedFingerprint != nil && *t.ExpectedFingerprint != current.Fingerprint {
		return fault.New(fault.CodeStale, "The %s of %q has changed since you read it. Read it again before you mark it.",
			t.Family.Label(), d.tenant.Name).At(prefix + "expectedFingerprint")
	}
	return nil
}

func (s *Service) insertReview(ctx context.Context, row *Row, mark posture.Mark, note *string) error {
	if _, err := s.resolveReview(ctx, row.Tenant.ID, row.Family, row.At); err != nil {
		return err
	}
	snapshot, err := convert[map[string]any](row.Snapshot())
	if err != nil {
		return err
	}
	created, err := s.DB.Review.Create().SetTenantID(row.Tenant.ID).SetFamily(review.Family(row.Family)).
		SetMark(review.Mark(mark)).SetNillableNote(note).SetFingerprint(row.Fingerprint).SetSnapshot(snapshot).
		SetReviewerID(viewer.UserID(ctx)).SetReviewedAt(row.At).Save(ctx)
	if err != nil {
		return err
	}
	return s.record(ctx, eventMarked, row.Tenant.ID, audit.Details{
		"reviewId": created.ID, "family": row.Family, "mark": mark, "posture": row.Posture, "reasonCode": row.Reason,
	})
}

// ClearMark resolves the active review of a family, if there is one.
func (s *Service) ClearMark(ctx context.Context, tenantID string, family posture.Family) (*Row, error) {
	d, err := s.writeOne(ctx, "tenantId", tenantID, func(ctx context.Context, _ *dossier) error {
		resolved, err := s.resolveReview(ctx, tenantID, family, s.Clock.Now())
		if err != nil || resolved == 0 {
			return err
		}
		return s.record(ctx, eventMarkCleared, tenantID, audit.Details{"family": family})
	})
	if err != nil {
		return nil, err
	}
	return d.row(family, s.Clock.Now()), nil
}

func (s *Service) resolveReview(ctx context.Context, tenantID string, family posture.Family, now time.Time) (int, error) {
	return s.DB.Review.Update().
		Where(review.TenantID(tenantID), review.FamilyEQ(review.Family(family)), review.ResolvedAtIsNil()).
		SetResolvedAt(now).Save(ctx)
}

// record writes both an audit entry and an event.
func (s *Service) record(ctx context.Context, action, tenantID string, details audit.Details) error {
	details["tenantId"] = tenantID
	if err := s.Audit.Record(ctx, action, tenantID, details); err != nil {
		return err
	}
	return s.Events.Record(ctx, event.Draft{Type: action, SubjectID: tenantID})
}
