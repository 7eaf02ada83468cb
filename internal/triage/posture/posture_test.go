package posture_test

import (
	"fmt"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep/lockstep/internal/format/backups"
	"github.com/lockstep/lockstep/internal/triage/posture"
)

var noon = time.Date(2025, time.March, 10, 12, 0, 0, 0, time.UTC)

func run(result backups.Result, hoursAgo int) posture.Run {
	return posture.Run{Key: fmt.Sprint(result, hoursAgo), Result: result, At: noon.Add(-time.Duration(hoursAgo) * time.Hour)}
}

func source(name string, runs ...posture.Run) posture.Source {
	s := posture.Source{Name: name}
	for _, r := range runs {
		s.History.Add(r)
	}
	return s
}

func facts(sources ...posture.Source) posture.Facts {
	return posture.Facts{Window: 26 * time.Hour, Sources: sources}
}

func TestTheWindowIncludesItsEnd(t *testing.T) {
	f := facts(source("nas", run(backups.Success, 26)))
	assert.Equal(t, posture.Healthy, f.Assess(posture.BackupHealth, noon).Posture)
	assert.Equal(t, posture.Stale, f.Assess(posture.BackupHealth, noon.Add(time.Microsecond)).Posture)
}

func TestTheWorseOfTwoSimultaneousRunsIsTheLatest(t *testing.T) {
	good, bad := run(backups.Success, 1), run(backups.Failed, 1)
	assert.Equal(t, &bad, source("nas", good, bad).History.Latest)
	assert.Equal(t, &bad, source("nas", bad, good).History.Latest)
}

// Stored reviews depend on these values.
func TestFingerprintsNeverChange(t *testing.T) {
	f := facts(source("nas", run(backups.Success, 20), run(backups.Failed, 1)))
	assert.Equal(t, "0e6a82573cdd14e5f091d26c31dd55ac", f.Assess(posture.BackupHealth, noon).Fingerprint)
	assert.Equal(t, "798a08cf0aa6d9b843cdbb6307da1a46", f.Assess(posture.RecoveryEvidence, noon).Fingerprint)
}

func TestSchedules(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	require.NoError(t, err)
	weekdays, err := posture.ParseSchedule("0 22 * * 1-5", berlin, time.Hour)
	require.NoError(t, err)
	friday := time.Date(2025, time.March, 28, 21, 30, 0, 0, time.UTC)
	assert.Equal(t, time.Date(2025, time.March, 31, 20, 0, 0, 0, time.UTC), weekdays.NextRun(friday), "Monday, in summer time")

	for expression, message := range map[string]string{
		"nightly":    "not a cron expression",
		"0 0 30 2 *": "never comes",
		"TZ=UTC":     "names a time zone",
	} {
		_, err := posture.ParseSchedule(expression, time.UTC, 0)
		assert.ErrorContains(t, err, message)
	}
}

func TestDescriptions(t *testing.T) {
	for want, f := range map[string]posture.Facts{
		"There is no active backup source.":                            facts(),
		"No backup of nas has been reported.":                          facts(source("nas")),
		"The last good backup was 4 days ago.":                         facts(source("", run(backups.Warning, 100), run(backups.Failed, 1))),
		"The latest backup of nas finished with warnings an hour ago.": facts(source("nas", run(backups.Warning, 1))),
		"No backup of web has ever succeeded. In all, 2 sources are affected.": facts(
			source("nas", run(backups.Success, 30)), source("web", run(backups.Failed, 1))),
	} {
		assert.Equal(t, want, f.Assess(posture.BackupHealth, noon).Describe(noon))
	}
}

func drawSource(t *rapid.T, name string) posture.Source {
	results := rapid.SampledFrom([]backups.Result{backups.Success, backups.Warning, backups.Failed})
	s := source(name, run(backups.Success, rapid.IntRange(0, 40).Draw(t, "success")))
	if rapid.IntRange(0, 9).Draw(t, "never succeeded") == 9 {
		s = source(name)
	}
	s.History.Add(run(results.Draw(t, "result"), rapid.IntRange(0, 40).Draw(t, "hours")))
	if rapid.Bool().Draw(t, "scheduled") {
		var err error
		s.Schedule, err = posture.ParseSchedule("0 */12 * * *", time.UTC, 2*time.Hour)
		require.NoError(t, err)
	}
	if rapid.IntRange(0, 5).Draw(t, "retired") == 5 {
		s.RetiredAt = new(noon.Add(-10 * time.Hour))
	}
	return s
}

func TestOutlookAgreesWithTheRulesAtEveryHour(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := facts(drawSource(t, "a"), drawSource(t, "b"), drawSource(t, "c"))
		seen := f.Assess(posture.BackupHealth, noon.Add(time.Duration(rapid.IntRange(0, 30).Draw(t, "marked"))*time.Hour))
		review := &posture.Review{Mark: posture.MarkReviewed, Fingerprint: seen.Fingerprint, Snapshot: seen.Snapshot()}
		if rapid.Bool().Draw(t, "changed") {
			f.Sources[0] = drawSource(t, "a")
		}
		outlook := f.Outlook(posture.BackupHealth, review)

		for hour := range 40 {
			now := noon.Add(time.Duration(hour) * time.Hour)
			want := f.Assess(posture.BackupHealth, now)
			require.Equal(t, want.Posture.IsConcern(), !now.Before(outlook.ConcernAt))
			if !want.Posture.IsConcern() {
				continue
			}
			got := outlook.Concern
			if !now.Before(outlook.StaleAt) {
				got = posture.Stale
			}
			require.Equal(t, want.Posture, got)
			require.Equal(t, want.State(review) == posture.Reviewed, !now.Before(outlook.MarkedFrom) && now.Before(outlook.MarkedUntil))
			justBefore := f.NextChange(posture.BackupHealth, now).Add(-time.Microsecond)
			require.Equal(t, want.Fingerprint, f.Assess(posture.BackupHealth, justBefore).Fingerprint)
		}
	})
}
