package triage

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"maps"
	"strings"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/format/backups"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/viewer"
	"github.com/lockstep/lockstep/internal/triage/posture"
)

const (
	maxExternalIDLength = 500
	// A report from the future would keep its source fresh, and hide every
	// failure until then. This much is allowed for clocks that disagree.
	maxClockLead = time.Hour
	earliestYear = 1990
)

// Added says what came of sending reports.
type Added struct {
	Tenant        *ent.Tenant
	New, Repeated int
	Warnings      []string
}

// AddReports adds all of the reports to a tenant, or none.
func (s *Service) AddReports(ctx context.Context, tenantID string, reports []backups.Report) (*Added, error) {
	if err := viewer.Check(ctx, viewer.RoleEditor); err != nil {
		return nil, err
	}
	if len(reports) > backups.MaxReports {
		return nil, fault.New(fault.CodeLimitExceeded, "One call takes %d reports. Send them in parts.", backups.MaxReports).At("reports")
	}
	for i, report := range reports {
		if problem := s.checkReport(report); problem != nil {
			return nil, fault.Invalid(fmt.Sprintf("reports.%d.%s", i, problem.Field[0]), "Report %d: %s", i+1, problem.Message)
		}
	}
	return s.add(ctx, tenantID, reports)
}

// ImportReports adds all of the reports in a file to a tenant, or none. Times
// with no zone are in timeZone, or if that is nil, in the tenant's.
func (s *Service) ImportReports(ctx context.Context, tenantID string, file io.Reader, timeZone *string, order backups.DateOrder) (*Added, error) {
	if err := viewer.Check(ctx, viewer.RoleEditor); err != nil {
		return nil, err
	}
	t, err := s.Tenant(ctx, tenantID)
	if err != nil {
		return nil, err
	}
	if t == nil {
		return nil, fault.NotFound("tenant").At("tenantId")
	}
	zone, err := loadZone("timeZone", optional.Or(timeZone, t.TimeZone))
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(io.LimitReader(file, backups.MaxBytes+1))
	if err != nil {
		return nil, fmt.Errorf("read the upload: %w", err)
	}
	parsed, err := backups.Parse(data, backups.Options{Zone: zone, DateOrder: order})
	if err != nil {
		return nil, fault.Invalid("file", "Nothing was imported: %v.", err)
	}
	for _, report := range parsed.Reports {
		if problem := s.checkReport(report); problem != nil {
			return nil, fault.Invalid("file", "Nothing was imported: %s: %s", report.Place, problem.Message)
		}
	}
	added, err := s.add(ctx, tenantID, parsed.Reports)
	if err != nil {
		return nil, err
	}
	added.Warnings = parsed.Warnings
	return added, nil
}

func (s *Service) checkReport(report backups.Report) *fault.Error {
	finished := report.FinishedAt.UTC().Format(time.RFC3339)
	if report.FinishedAt.After(s.Clock.Now().Add(maxClockLead)) {
		return fault.Invalid("finishedAt", "it finishes at %s, which is in the future. Check the time zone and the machine's clock.", finished)
	}
	if report.FinishedAt.Year() < earliestYear {
		return fault.Invalid("finishedAt", "it finishes at %s, which is before %d. Check the machine's clock.", finished, earliestYear)
	}
	problem, _ := errors.AsType[*fault.Error](errors.Join(
		input.Text("source", report.Source, maxSourceLength), input.Text("externalId", report.ExternalID, maxExternalIDLength),
	))
	return problem
}

// incoming is a report in the form in which it is stored.
type incoming struct {
	posture.Run
	kind       backups.Kind
	externalID string
	dryRun     bool
}

func newIncoming(report backups.Report) incoming {
	in := incoming{
		Run:  posture.Run{Result: report.Result, At: report.FinishedAt.UTC().Truncate(time.Microsecond), Source: sourceName(report.Source)},
		kind: report.Kind, externalID: strings.TrimSpace(report.ExternalID), dryRun: report.DryRun,
	}
	identity := fmt.Appendf(nil, "%s %q %t %q", in.kind, in.Source, in.dryRun, in.externalID)
	if in.externalID == "" {
		identity = fmt.Appendf(identity, " %s %d", in.Result, in.At.UnixMicro())
	}
	sum := sha256.Sum256(identity)
	in.Key = hex.EncodeToString(sum[:16])
	return in
}

func (s *Service) add(ctx context.Context, tenantID string, reports []backups.Report) (*Added, error) {
	distinct := make(map[string]incoming, len(reports))
	for _, report := range reports {
		in := newIncoming(report)
		if other, seen := distinct[in.Key]; !seen || in.Supersedes(&other.Run) {
			distinct[in.Key] = in
		}
	}
	var added int
	d, err := s.writeOne(ctx, "tenantId", tenantID, func(ctx context.Context, d *dossier) (err error) {
		if err := checkNotArchived("tenantId", d.tenant); err != nil {
			return err
		}
		added, err = s.store(ctx, d, maps.Clone(distinct))
		return err
	})
	if err != nil {
		return nil, err
	}
	return &Added{Tenant: d.tenant, New: added, Repeated: len(reports) - added}, nil
}
