// Package fix holds the life cycle of an attempt to fix a case.
package fix

import "slices"

// Status is how far a fix has got.
type Status string

// The statuses of a fix.
const (
	Proposed Status = "PROPOSED"
	// Pending means done, but not yet known to work.
	Pending   Status = "APPLIED_PENDING"
	Partial   Status = "APPLIED_PARTIAL"
	Success   Status = "APPLIED_SUCCESS"
	Failed    Status = "APPLIED_FAILED"
	Dismissed Status = "DISMISSED"
)

// Next lists the statuses that may follow s. An outcome is final.
func (s Status) Next() []Status {
	switch s {
	case Proposed:
		return []Status{Pending, Partial, Success, Failed, Dismissed}
	case Pending:
		return []Status{Partial, Success, Failed, Dismissed}
	case Partial:
		return []Status{Pending, Success, Failed, Dismissed}
	default:
		return []Status{}
	}
}

// MayBecome reports whether next may follow s.
func (s Status) MayBecome(next Status) bool { return slices.Contains(s.Next(), next) }

// Applied reports whether s says that someone carried the fix out.
func (s Status) Applied() bool { return s != Proposed && s != Dismissed }

// Verified reports whether s says that the outcome is known.
func (s Status) Verified() bool { return s == Success || s == Failed }
