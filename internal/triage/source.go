package triage

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/platform/audit"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/viewer"
	"github.com/lockstep/lockstep/internal/triage/posture"
)

const (
	maxSources          = 5000
	maxSourceLength     = 500
	maxScheduleLength   = 200
	defaultGraceMinutes = 120
	maxGraceMinutes     = 7 * 24 * 60
)

var errTooManySources = fault.New(fault.CodeLimitExceeded,
	"A tenant can have %d sources. Check that a source's name stays the same from run to run, or split the tenant.", maxSources)

// SourceChanges are changes to a source's schedule.
type SourceChanges struct {
	Schedule     input.Change[string]
	GraceMinutes input.Change[int]
}

// CreateSource declares a source before its first report.
func (s *Service) CreateSource(ctx context.Context, tenantID, name string, schedule *string, graceMinutes *int) (*Source, error) {
	var id string
	d, err := s.configure(ctx, "tenantId", tenantID, func(ctx context.Context, d *dossier) error {
		create := s.DB.BackupSource.Create().SetTenantID(tenantID).SetName(sourceName(name))
		if err := errors.Join(input.Name("name", name, maxSourceLength), setSchedule("", create.Mutation(), schedule, graceMinutes)); err != nil {
			return err
		}
		if slices.ContainsFunc(d.sources, func(row *ent.BackupSource) bool { return row.Name == sourceName(name) }) {
			return fault.New(fault.CodeAlreadyExists, "The tenant has a source named %q. Update that one.", sourceName(name)).At("name")
		}
		if len(d.sources) >= maxSources {
			return errTooManySources
		}
		created, err := create.Save(ctx)
		if err == nil {
			id = created.ID
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return d.source(id, s.Clock.Now()), nil
}

// UpdateSource declares, changes or removes a source's schedule.
func (s *Service) UpdateSource(ctx context.Context, id string, changes SourceChanges) (*Source, error) {
	return s.configureSource(ctx, id, "backup_source.updated", func(current *Source, update *ent.BackupSourceUpdateOne) error {
		return setSchedule("input.", update.Mutation(),
			changes.Schedule.ApplyOptional(current.Schedule), changes.GraceMinutes.ApplyOptional(&current.GraceMinutes))
	})
}

// RetireSource leaves a source out of its tenant's posture, until it runs again.
func (s *Service) RetireSource(ctx context.Context, id string) (*Source, error) {
	return s.configureSource(ctx, id, "backup_source.retired", func(current *Source, update *ent.BackupSourceUpdateOne) error {
		if current.Retired {
			return nil
		}
		at := s.Clock.Now()
		// A report from a clock that runs ahead must not count as a later run.
		if latest := current.Finding.History.Latest; latest != nil && latest.At.After(at) {
			at = latest.At
		}
		update.SetRetiredAt(at)
		return nil
	})
}

// ReinstateSource makes a retired source count again.
func (s *Service) ReinstateSource(ctx context.Context, id string) (*Source, error) {
	return s.configureSource(ctx, id, "backup_source.reinstated", func(_ *Source, update *ent.BackupSourceUpdateOne) error {
		update.ClearRetiredAt()
		return nil
	})
}

func (s *Service) configureSource(ctx context.Context, id, action string, change func(*Source, *ent.BackupSourceUpdateOne) error) (*Source, error) {
	if err := viewer.Check(ctx, viewer.RoleEditor); err != nil {
		return nil, err
	}
	found, err := s.Sources(ctx, []string{id})
	if err != nil {
		return nil, err
	}
	if len(found) == 0 {
		return nil, fault.NotFound("backup source").At("id")
	}
	d, err := s.configure(ctx, "id", found[0].TenantID, func(ctx context.Context, d *dossier) error {
		update := s.DB.BackupSource.UpdateOneID(id)
		if err := change(d.source(id, s.Clock.Now()), update); err != nil {
			return err
		}
		updated, err := update.Save(ctx)
		if err != nil {
			return err
		}
		return s.Audit.Record(ctx, action, id, audit.Details{"tenantId": d.tenant.ID, "name": updated.Name, "schedule": updated.Schedule})
	})
	if err != nil {
		return nil, err
	}
	return d.source(id, s.Clock.Now()), nil
}

// setSchedule checks a schedule and puts it into m. The prefix leads to its arguments.
func setSchedule(prefix string, m *ent.BackupSourceMutation, schedule *string, graceMinutes *int) error {
	grace := optional.Or(graceMinutes, defaultGraceMinutes)
	if err := errors.Join(
		checkRange(prefix+"graceMinutes", grace, maxGraceMinutes), input.OptionalName(prefix+"schedule", schedule, maxScheduleLength),
	); err != nil {
		return err
	}
	m.SetGraceMinutes(grace)
	if schedule == nil {
		m.ClearSchedule()
		return nil
	}
	expression := strings.TrimSpace(*schedule)
	if _, err := posture.ParseSchedule(expression, time.UTC, 0); err != nil {
		return fault.Invalid(prefix+"schedule", "The schedule cannot be used: %v. Write it like '0 22 * * 1-5'.", err)
	}
	m.SetSchedule(expression)
	return nil
}

// sourceName keeps letter case, which tells paths apart.
func sourceName(name string) string { return norm.NFC.String(strings.TrimSpace(name)) }
