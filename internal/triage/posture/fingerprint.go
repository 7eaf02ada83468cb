package posture

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
)

// signed gives a concern its fingerprint. Reviews store fingerprints, so any
// change to what is hashed turns every review into "changed since review".
func (f Facts) signed(concern Assessment) Assessment {
	text := fmt.Appendf(nil, "%s %s %s\n", concern.Family, concern.Posture, concern.Reason)
	for _, finding := range concern.Findings {
		text = fmt.Appendf(text, "%q %s %t %q\n", finding.Source, finding.Reason, finding.ScheduleMissed, keyOf(finding.clearedBy()))
	}
	if concern.Family == BackupHealth {
		text = fmt.Appendf(text, "resets %d\n", f.Resets)
		if len(concern.Findings) == 0 {
			text = fmt.Appendf(text, "%q\n", keyOf(f.lastUsableBackup()))
		}
	}
	sum := sha256.Sum256(text)
	concern.Fingerprint = hex.EncodeToString(sum[:16])
	return concern
}

// clearedBy returns the last run after which the source was free of this
// trouble. A backup with warnings ends staleness, but nothing else.
func (f Finding) clearedBy() *Run {
	if f.Posture == Stale {
		return f.History.Usable
	}
	return f.History.Clean
}

// lastUsableBackup tells a tenant whose sources were all retired from the same
// tenant before it had any.
func (f Facts) lastUsableBackup() *Run {
	var last *Run
	for _, source := range f.Sources {
		if usable := source.History.Usable; usable != nil && usable.Supersedes(last) {
			last = usable
		}
	}
	return last
}

func keyOf(run *Run) string {
	if run == nil {
		return ""
	}
	return run.Key
}
