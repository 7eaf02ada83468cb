// Package posture holds the rules of triage as pure functions: what a tenant's
// reports say at a given instant, and whether a review still applies.
package posture

import (
	"slices"
	"time"
)

// Family is a kind of concern that is reviewed on its own.
type Family string

// The families of concern.
const (
	BackupHealth     Family = "BACKUP_HEALTH"
	RecoveryEvidence Family = "RECOVERY_EVIDENCE"
)

// Families lists every family.
var Families = []Family{BackupHealth, RecoveryEvidence}

// Posture is how a tenant stands in one family.
type Posture string

// The postures of backup health, then those of recovery evidence.
const (
	Absent   Posture = "ABSENT"
	Stale    Posture = "STALE"
	Degraded Posture = "DEGRADED"
	Healthy  Posture = "HEALTHY"

	Weakened       Posture = "WEAKENED"
	Unvalidated    Posture = "UNVALIDATED"
	NoRecentIssues Posture = "NO_RECENT_ISSUES"
)

// Ranks are stored, so changing this order needs a migration.
var worstFirst = []Posture{Absent, Stale, Degraded, Weakened, Unvalidated, Healthy, NoRecentIssues}

// Rank orders postures across families. The worst has rank zero.
func (p Posture) Rank() int {
	return slices.Index(worstFirst, p)
}

// IsConcern reports whether the posture calls for a review.
func (p Posture) IsConcern() bool {
	return p != Healthy && p != NoRecentIssues
}

// Reason is the stable code that says why a posture is a concern.
type Reason string

// The reasons of backup health, then those of recovery evidence.
const (
	NoBackupBasis        Reason = "no_backup_basis"
	LatestBackupStale    Reason = "latest_backup_stale"
	LatestBackupDegraded Reason = "latest_backup_degraded"
	ScheduleFollowUp     Reason = "schedule_follow_up"

	NoHistory             Reason = "no_history"
	RestoreFailed         Reason = "failed"
	RestorePartial        Reason = "partial"
	CompletedWithFollowUp Reason = "completed_with_follow_up"
)

// Facts are all that the rules need to know of a tenant.
type Facts struct {
	// Window is how long a successful backup stays fresh.
	Window   time.Duration
	Sources  []Source
	Restores History
	// Resets counts the times that a setting, and not a report, ended the
	// concern about backup health: a source retired, a window widened.
	Resets int
}

// Assessment is how a tenant stands in one family at one instant.
type Assessment struct {
	Family  Family
	Posture Posture
	// Reason and Fingerprint are empty when there is no concern.
	Reason      Reason
	Fingerprint string
	// Findings has an entry for each affected source, the worst first.
	Findings []Finding
}

// Finding is how one source stands.
type Finding struct {
	Source         string
	Posture        Posture
	Reason         Reason
	ScheduleMissed bool
	History        History
}

// Assess applies the rules of a family to the facts.
func (f Facts) Assess(family Family, now time.Time) Assessment {
	if family == RecoveryEvidence {
		return f.assessRecovery()
	}
	return f.assessBackups(now)
}
