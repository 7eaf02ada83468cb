package posture

import "github.com/lockstep/lockstep/internal/format/backups"

var restoreReasons = map[backups.Result]Reason{
	backups.Warning: CompletedWithFollowUp,
	backups.Partial: RestorePartial,
	backups.Failed:  RestoreFailed,
}

func (f Facts) assessRecovery() Assessment {
	latest := f.Restores.Latest
	if latest == nil {
		return f.signed(Assessment{Family: RecoveryEvidence, Posture: Unvalidated, Reason: NoHistory})
	}
	if latest.Result == backups.Success {
		return Assessment{Family: RecoveryEvidence, Posture: NoRecentIssues}
	}
	finding := Finding{Source: latest.Source, Posture: Weakened, Reason: restoreReasons[latest.Result], History: f.Restores}
	return f.signed(Assessment{Family: RecoveryEvidence, Posture: Weakened, Reason: finding.Reason, Findings: []Finding{finding}})
}
