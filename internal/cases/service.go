// Package cases holds investigations: their evidence, conversation, fixes and escalations.
package cases

import (
	"context"
	"slices"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/schema"
	"github.com/lockstep/lockstep/internal/cases/assist"
	"github.com/lockstep/lockstep/internal/platform"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

type (
	// Case is an investigation.
	Case = ent.CaseRecord
	// Exchange is a question and its answer.
	Exchange = ent.CaseExchange
	// Attachment is a file of evidence.
	Attachment = ent.CaseAttachment
	// Finding is an established fact.
	Finding = ent.CaseFinding
	// Task is something to do or to find out.
	Task = ent.CaseTask
	// Fix is an attempt to fix a case.
	Fix = ent.CaseFix
	// Escalation is a request that someone else take a case on.
	Escalation = ent.CaseEscalation
	// Template is a preset for a kind of case.
	Template = ent.CaseTemplate
)

// Limits on text, in characters.
const (
	maxTitle    = 200
	maxFileName = 255
	maxNote     = 4000
	maxText     = 100_000
)

// Limits on what one case holds.
const (
	maxAttachmentBytes  = 100 << 20
	maxAttachments      = 100
	maxCollaborators    = 50
	maxPendingExchanges = 100
	// maxListed bounds each of the findings, tasks, fixes and linked runs.
	maxListed = 500
)

// full is the fault for a case that holds all it can of something.
func full(limit int, things, remedy string) error {
	return fault.New(fault.CodeLimitExceeded, "A case holds at most %d %s. %s", limit, things, remedy)
}

const (
	byModel schema.GeneratedBy = "MODEL"
	byRules schema.GeneratedBy = "RULES"

	defaultPriority schema.Priority = "MEDIUM"
)

// rank orders priorities, 0 for the highest.
func rank(p schema.Priority) int { return slices.Index(p.Values(), string(p)) }

// Config is the operator's choices about the assistant.
type Config struct {
	// Model is nil on a server that has none.
	Model *assist.Model
	// ForegroundTimeout bounds the model calls that a caller waits for: assessments and drafts.
	ForegroundTimeout time.Duration
}

// Service is the case domain.
type Service struct {
	*platform.Platform
	config Config
	others Neighbours
	// reading has a slot for each large file being reduced to patterns, which bounds the memory used.
	reading chan struct{}
}

// New returns the domain, with its jobs and guards registered.
func New(p *platform.Platform, config Config, others Neighbours) *Service {
	s := &Service{Platform: p, config: config, others: others, reading: make(chan struct{}, 2)}
	p.Events.Guard("case", s.guardEvent)
	p.Events.Guard("escalation", s.guardEvent)
	p.Events.Guard("case_template", func(ctx context.Context, _ *event.Event) (bool, error) {
		return viewer.Check(ctx, viewer.RoleViewer) == nil, nil
	})
	p.Files.AddReferrer(s.refersToFile)
	p.Jobs.Handle(jobAnswer, s.answer)
	p.Jobs.Handle(jobRead, s.readAttachment)
	p.Jobs.Handle(jobSweep, s.sweepFiles)
	p.Jobs.Every("finish abandoned assessments", 15*time.Second, s.finishAbandonedAssessments)
	p.Jobs.Every("return lapsed claims", time.Minute, s.returnLapsedClaims)
	return s
}
