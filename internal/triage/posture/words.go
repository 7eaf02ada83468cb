package posture

import (
	"fmt"
	"time"

	"github.com/lockstep/lockstep/internal/format/backups"
)

var endings = map[backups.Result]string{
	backups.Success: "succeeded",
	backups.Warning: "finished with warnings",
	backups.Partial: "was partial",
	backups.Failed:  "failed",
}

// Label names the family in a sentence.
func (f Family) Label() string {
	if f == RecoveryEvidence {
		return "recovery evidence"
	}
	return "backup health"
}

// Describe says in one line why the tenant has this posture.
func (a Assessment) Describe(now time.Time) string {
	switch {
	case a.Posture == Healthy:
		return "Every source has a recent, successful backup."
	case a.Posture == NoRecentIssues:
		return "The latest restore succeeded."
	case a.Posture == Unvalidated:
		return "No real restore has been reported."
	case len(a.Findings) == 0:
		return "There is no active backup source."
	case len(a.Findings) == 1:
		return a.Findings[0].Describe(now)
	default:
		return fmt.Sprintf("%s In all, %d sources are affected.", a.Findings[0].Describe(now), len(a.Findings))
	}
}

// Describe says in one sentence how the source stands.
func (f Finding) Describe(now time.Time) string {
	of := ""
	if f.Source != "" {
		of = " of " + f.Source
	}
	latest := f.History.Latest
	switch {
	case latest == nil:
		return fmt.Sprintf("No backup%s has been reported.", of)
	case f.Posture == Absent:
		return fmt.Sprintf("No backup%s has ever succeeded.", of)
	case f.Posture == Stale:
		return fmt.Sprintf("The last good backup%s was %s.", of, ago(f.History.Usable.At, now))
	case f.Reason == ScheduleFollowUp:
		return fmt.Sprintf("The scheduled backup%s did not run; the last was %s.", of, ago(latest.At, now))
	case f.Posture == Weakened:
		return fmt.Sprintf("The latest restore%s %s %s.", of, endings[latest.Result], ago(latest.At, now))
	default:
		return fmt.Sprintf("The latest backup%s %s %s.", of, endings[latest.Result], ago(latest.At, now))
	}
}

func ago(then, now time.Time) string {
	switch hours := int(now.Sub(then).Hours()); {
	case hours < 1:
		return "within the last hour"
	case hours == 1:
		return "an hour ago"
	case hours < 72:
		return fmt.Sprintf("%d hours ago", hours)
	default:
		return fmt.Sprintf("%d days ago", hours/24)
	}
}
