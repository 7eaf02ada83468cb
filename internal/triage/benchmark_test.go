package triage_test

import (
	"cmp"
	"context"
	"fmt"
	"testing"
	"time"

	"entgo.io/ent/dialect"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/format/backups"
	"github.com/lockstep/lockstep/internal/platform/viewer"
	"github.com/lockstep/lockstep/internal/triage"
	"github.com/lockstep/lockstep/internal/triage/posture"
)

const (
	portfolioTenants = 10_000
	portfolioDays    = 365
)

// BenchmarkMorning asks for the summary, the first page and its total in one
// request, as an editor. No tenant has a restore, so every one has a concern.
func BenchmarkMorning(b *testing.B) {
	owner := newDesk(b)
	owner.server.App.Platform.Jobs.Close()
	fillPortfolio(b, owner)
	d := owner.colleague("Bob", "EDITOR")
	for _, morning := range []struct {
		name          string
		hours, atRisk int
	}{{"fifth_at_risk", 0, portfolioTenants / 5}, {"all_at_risk", 48, portfolioTenants}} {
		d.wait(morning.hours)
		b.Run(morning.name, func(b *testing.B) {
			statements := d.server.CountStatements(func() {
				for b.Loop() {
					answer := d.Do(morningQuery)
					require.EqualValues(b, morning.atRisk, answer.Must().Get("affectedTotal").Int())
					require.EqualValues(b, morning.atRisk+portfolioTenants, answer.Get("data.triageRows.totalCount").Int())
				}
			})
			b.ReportMetric(float64(statements)/float64(b.N), "statements/op")
		})
	}
}

// fillPortfolio sends each tenant its last two nights through the service. The
// nights before those are the same for all, and are copied from the first in SQL.
func fillPortfolio(b *testing.B, d *desk) {
	service, database, now := d.server.App.Domains.Triage, d.server.App.Platform.DB, d.ago(1)
	night := func(daysAgo int, result backups.Result) backups.Report {
		return backups.Report{Kind: backups.Backup, Result: result, Source: "Nightly / FILES01", FinishedAt: now.Add(-time.Duration(daysAgo) * 24 * time.Hour)}
	}
	ctx := viewer.With(context.Background(), viewer.Viewer{AccountID: d.AccountID, UserID: d.ID, Role: viewer.RoleOwner})
	onPostgres := func(ctx context.Context, statement string) {
		if database.Dialect() == dialect.Postgres {
			_, err := database.ExecContext(ctx, statement)
			require.NoError(b, err)
		}
	}
	// The next test to use this schema would otherwise delete the rows one by one.
	b.Cleanup(func() { onPostgres(ctx, "TRUNCATE tenants CASCADE") })
	const analyze = "ANALYZE tenants, tenant_outlooks, backup_sources, reviews, job_reports" // As autovacuum would.
	var first string
	for start := 0; start < portfolioTenants; start += 500 {
		require.NoError(b, database.InTx(ctx, func(ctx context.Context) error {
			for i := start; i < start+500; i++ {
				tenant, err := service.CreateTenant(ctx, triage.TenantSettings{Name: fmt.Sprintf("Tenant %05d", i*7919%portfolioTenants)})
				require.NoError(b, err)
				result := backups.Success
				if i%5 == 0 {
					result = backups.Failed
				}
				_, err = service.AddReports(ctx, tenant.ID, []backups.Report{night(1, backups.Success), night(0, result)})
				require.NoError(b, err)
				if i%10 == 0 {
					_, err = service.Mark(ctx, triage.Target{TenantID: tenant.ID, Family: posture.BackupHealth}, posture.MarkReviewed, nil)
					require.NoError(b, err)
				}
				first = cmp.Or(first, tenant.ID)
			}
			return nil
		}))
		onPostgres(ctx, analyze)
	}
	var year []backups.Report
	for daysAgo := 2; daysAgo < portfolioDays; daysAgo++ {
		year = append(year, night(daysAgo, backups.Success))
	}
	_, err := service.AddReports(ctx, first, year)
	require.NoError(b, err)
	require.NoError(b, database.InTx(ctx, func(ctx context.Context) error {
		onPostgres(ctx, "SET LOCAL session_replication_role = replica") // Saves checking each copy's foreign keys.
		_, err := database.ExecContext(ctx, `
		INSERT INTO job_reports (id, account_id, tenant_id, "key", kind, result, finished_at, source, dry_run, received_at)
		SELECT 'rpt_' || substr(t.id, 5) || r."key", r.account_id, t.id, r."key", r.kind, r.result, r.finished_at, r.source, r.dry_run, r.received_at
		FROM tenants t CROSS JOIN job_reports r WHERE t.id <> $1 AND r.tenant_id = $1 AND r.finished_at <= $2
		ORDER BY t.id`, first, year[0].FinishedAt)
		return err
	}))
	require.Equal(b, portfolioTenants*portfolioDays, database.JobReport.Query().CountX(ctx))
	onPostgres(ctx, analyze)
}
