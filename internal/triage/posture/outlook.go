package posture

import (
	"slices"
	"time"
)

// Always and Never lie before and after every instant that a report can have.
var (
	Always = time.Unix(0, 0).UTC()
	Never  = time.Date(9999, time.January, 1, 0, 0, 0, 0, time.UTC)
)

// Outlook says how posture and review state will unfold if nothing more is
// written. Time alone only makes things worse, so a few instants describe the
// whole future, and a database can filter, sort and count by comparing them
// with the time of the query.
type Outlook struct {
	// From ConcernAt there is a concern. Its posture is Concern until StaleAt.
	ConcernAt time.Time
	Concern   Posture
	StaleAt   time.Time
	// The active review's fingerprint is the current one from MarkedFrom up to,
	// but not including, MarkedUntil.
	MarkedFrom, MarkedUntil time.Time
}

// Outlook works out the future of one family under its active review, which may be nil.
func (f Facts) Outlook(family Family, active *Review) Outlook {
	outlook := Outlook{ConcernAt: Never, Concern: Degraded, StaleAt: Never, MarkedFrom: Never, MarkedUntil: Never}
	bounds := slices.Concat([]time.Time{Always}, f.deadlines(family), []time.Time{Never})

	if initial := f.Assess(family, Always).Posture; initial.IsConcern() {
		outlook.ConcernAt, outlook.Concern = Always, initial
	} else {
		outlook.ConcernAt = bounds[1]
	}
	if family == BackupHealth && outlook.Concern != Absent {
		for _, source := range f.activeSources() {
			outlook.StaleAt = earliest(outlook.StaleAt, source.staleAt(f.Window))
		}
	}
	if active == nil {
		return outlook
	}
	// Each deadline that passes shows in the fingerprint, so the review can only
	// match while exactly as many have passed as when it was made.
	passed := active.Snapshot.StaleSources + active.Snapshot.MissedSchedules
	if passed+1 < len(bounds) && f.Assess(family, bounds[passed]).Fingerprint == active.Fingerprint {
		outlook.MarkedFrom, outlook.MarkedUntil = bounds[passed], bounds[passed+1]
	}
	return outlook
}

// NextChange returns the first instant after now at which time alone changes
// the assessment, or Never.
func (f Facts) NextChange(family Family, now time.Time) time.Time {
	for _, deadline := range f.deadlines(family) {
		if deadline.After(now) {
			return deadline
		}
	}
	return Never
}

// deadlines lists, in order, when each source goes stale or misses its schedule.
func (f Facts) deadlines(family Family) []time.Time {
	if family != BackupHealth {
		return nil
	}
	var deadlines []time.Time
	for _, source := range f.activeSources() {
		deadlines = append(deadlines, source.staleAt(f.Window), source.missedAt())
	}
	deadlines = slices.DeleteFunc(deadlines, Never.Equal)
	slices.SortFunc(deadlines, time.Time.Compare)
	return deadlines
}

func earliest(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}
