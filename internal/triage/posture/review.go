package posture

// Mark is what a reviewer said of a concern.
type Mark string

// The marks.
const (
	MarkReviewed       Mark = "REVIEWED"
	MarkFollowUpNeeded Mark = "FOLLOW_UP_NEEDED"
)

// State says whether a concern still needs someone to look at it.
type State string

// The states of a concern.
const (
	NotReviewed        State = "NOT_REVIEWED"
	Reviewed           State = State(MarkReviewed)
	FollowUpNeeded     State = State(MarkFollowUpNeeded)
	ChangedSinceReview State = "CHANGED_SINCE_REVIEW"
)

// Review is a mark on the concern that had a certain fingerprint.
type Review struct {
	Mark        Mark
	Fingerprint string
	Snapshot    Snapshot
}

// Snapshot records what was reviewed, in codes and counts alone.
type Snapshot struct {
	Family          Family  `json:"family"`
	Posture         Posture `json:"posture"`
	Reason          Reason  `json:"reasonCode"`
	AffectedSources int     `json:"affectedSources"`
	StaleSources    int     `json:"staleSources"`
	MissedSchedules int     `json:"missedSchedules"`
}

// Snapshot summarises the assessment for a review.
func (a Assessment) Snapshot() Snapshot {
	snapshot := Snapshot{Family: a.Family, Posture: a.Posture, Reason: a.Reason, AffectedSources: len(a.Findings)}
	for _, finding := range a.Findings {
		if finding.Posture == Stale {
			snapshot.StaleSources++
		}
		if finding.ScheduleMissed {
			snapshot.MissedSchedules++
		}
	}
	return snapshot
}

// State returns the concern's state under the active review, which may be nil.
// It is empty when there is no concern.
func (a Assessment) State(active *Review) State {
	switch {
	case !a.Posture.IsConcern():
		return ""
	case active == nil:
		return NotReviewed
	case active.Fingerprint != a.Fingerprint:
		return ChangedSinceReview
	default:
		return State(active.Mark)
	}
}
