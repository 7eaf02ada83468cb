package model

import (
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/jobreport"
	"github.com/lockstep/lockstep/ent/review"
	"github.com/lockstep/lockstep/internal/platform/page"
)

// The entities of the triage domain.
type (
	Tenant    = ent.Tenant
	JobReport = ent.JobReport
	Review    = ent.Review
)

// The enums of the triage domain.
type (
	ConcernFamily = review.Family
	ReviewMark    = review.Mark
	JobKind       = jobreport.Kind
	JobResult     = jobreport.Result
)

// The lists of the triage domain.
type (
	TenantConnection       = page.Connection[*Tenant]
	TenantEdge             = page.Edge[*Tenant]
	BackupSourceConnection = page.Connection[*BackupSource]
	BackupSourceEdge       = page.Edge[*BackupSource]
	JobReportConnection    = page.Connection[*JobReport]
	JobReportEdge          = page.Edge[*JobReport]
	ReviewConnection       = page.Connection[*Review]
	ReviewEdge             = page.Edge[*Review]
	TriageRowConnection    = page.Connection[*TriageRow]
	TriageRowEdge          = page.Edge[*TriageRow]
)

// Posture is how a tenant or source stands.
type Posture string

// BackupSource is a source, and how it stands now.
type BackupSource struct {
	ID              string
	Tenant          *Tenant
	Name            string
	Posture         *Posture
	ReasonCode      *string
	LastResult      *JobResult
	LastFinishedAt  *time.Time
	LastSucceededAt *time.Time
	Schedule        *string
	GraceMinutes    int
	RetiredAt       *time.Time
}

// NodeID returns the source's ID.
func (s *BackupSource) NodeID() string { return s.ID }
