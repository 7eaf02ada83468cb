package posture

import (
	"cmp"
	"slices"
	"time"

	"github.com/lockstep/lockstep/internal/format/backups"
)

// tick is the resolution of stored times. A limit is passed one tick after it.
const tick = time.Microsecond

var backupReasonsWorstFirst = []Reason{NoBackupBasis, LatestBackupStale, LatestBackupDegraded, ScheduleFollowUp}

// Source is one thing that is backed up: a job on a machine.
type Source struct {
	Name    string
	History History
	// RetiredAt is nil unless someone retired the source.
	RetiredAt *time.Time
	// Schedule is nil unless one was declared.
	Schedule *Schedule
}

// Retired reports whether the source is left out. One that has run since it was
// retired counts again, so that retiring can never hide a new failure.
func (s Source) Retired() bool {
	return s.RetiredAt != nil && (s.History.Latest == nil || !s.History.Latest.At.After(*s.RetiredAt))
}

// Assess applies the rules of backup health to this source alone.
func (s Source) Assess(window time.Duration, now time.Time) Finding {
	finding := Finding{Source: s.Name, Posture: Healthy, ScheduleMissed: !now.Before(s.missedAt()), History: s.History}
	switch {
	case s.History.Usable == nil:
		finding.Posture, finding.Reason = Absent, NoBackupBasis
	case !now.Before(s.staleAt(window)):
		finding.Posture, finding.Reason = Stale, LatestBackupStale
	case s.History.Latest.Result != backups.Success:
		finding.Posture, finding.Reason = Degraded, LatestBackupDegraded
	case finding.ScheduleMissed:
		finding.Posture, finding.Reason = Degraded, ScheduleFollowUp
	}
	return finding
}

func (s Source) staleAt(window time.Duration) time.Time {
	if s.History.Usable == nil {
		return Never
	}
	return s.History.Usable.At.Add(window + tick)
}

func (s Source) missedAt() time.Time {
	if s.Schedule == nil || s.History.Latest == nil {
		return Never
	}
	return s.Schedule.missedAt(s.History.Latest.At)
}

func (f Facts) activeSources() []Source {
	return slices.DeleteFunc(slices.Clone(f.Sources), Source.Retired)
}

func (f Facts) assessBackups(now time.Time) Assessment {
	active := f.activeSources()
	if len(active) == 0 {
		return f.signed(Assessment{Family: BackupHealth, Posture: Absent, Reason: NoBackupBasis})
	}
	var findings []Finding
	for _, source := range active {
		if finding := source.Assess(f.Window, now); finding.Posture.IsConcern() {
			findings = append(findings, finding)
		}
	}
	if len(findings) == 0 {
		return Assessment{Family: BackupHealth, Posture: Healthy}
	}
	slices.SortFunc(findings, func(a, b Finding) int {
		return cmp.Or(
			cmp.Compare(slices.Index(backupReasonsWorstFirst, a.Reason), slices.Index(backupReasonsWorstFirst, b.Reason)),
			cmp.Compare(a.Source, b.Source),
		)
	})
	return f.signed(Assessment{Family: BackupHealth, Posture: findings[0].Posture, Reason: findings[0].Reason, Findings: findings})
}
