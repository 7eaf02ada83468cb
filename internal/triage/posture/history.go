package posture

import (
	"cmp"
	"slices"
	"time"

	"github.com/lockstep/lockstep/internal/format/backups"
)

var bestFirst = []backups.Result{backups.Success, backups.Warning, backups.Partial, backups.Failed}

// Run is one real backup or restore.
type Run struct {
	// Key is the report's identity, which no import order changes.
	Key    string         `json:"key"`
	Result backups.Result `json:"result"`
	At     time.Time      `json:"at"`
	Source string         `json:"source,omitempty"`
}

// Supersedes reports whether r counts as later than other, which may be nil. Of
// two runs that ended at the same instant, the worse one counts as later.
func (r Run) Supersedes(other *Run) bool {
	return other == nil || cmp.Or(
		r.At.Compare(other.At),
		cmp.Compare(slices.Index(bestFirst, r.Result), slices.Index(bestFirst, other.Result)),
		cmp.Compare(r.Key, other.Key),
	) > 0
}

// History keeps the three runs that the rules look at, out of any number. A run
// is nil if there has been none.
type History struct {
	Latest *Run `json:"latest,omitempty"`
	// Usable is the latest run that succeeded, with or without warnings.
	Usable *Run `json:"usable,omitempty"`
	// Clean is the latest run that succeeded without warnings.
	Clean *Run `json:"clean,omitempty"`
}

// Add takes a run into account. Neither order nor repeats affect the outcome.
func (h *History) Add(run Run) {
	if run.Supersedes(h.Latest) {
		h.Latest = &run
	}
	if (run.Result == backups.Success || run.Result == backups.Warning) && run.Supersedes(h.Usable) {
		h.Usable = &run
	}
	if run.Result == backups.Success && run.Supersedes(h.Clean) {
		h.Clean = &run
	}
}
