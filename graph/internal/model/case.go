package model

import (
	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/caseattachment"
	"github.com/lockstep/lockstep/ent/caseescalation"
	"github.com/lockstep/lockstep/ent/caseexchange"
	"github.com/lockstep/lockstep/ent/casefix"
	"github.com/lockstep/lockstep/ent/caserecord"
	"github.com/lockstep/lockstep/ent/casetask"
	"github.com/lockstep/lockstep/ent/schema"
	"github.com/lockstep/lockstep/internal/platform/page"
)

// The entities of the case domain.
type (
	Case         = ent.CaseRecord
	CaseChange   = ent.CaseChange
	CaseFinding  = ent.CaseFinding
	CaseTask     = ent.CaseTask
	CaseTemplate = ent.CaseTemplate
	Exchange     = ent.CaseExchange
	Attachment   = ent.CaseAttachment
	LogPattern   = ent.LogPattern
	Fix          = ent.CaseFix
	Escalation   = ent.CaseEscalation
)

// The enums of the case domain.
type (
	Priority         = schema.Priority
	GeneratedBy      = schema.GeneratedBy
	CaseStatus       = caserecord.Status
	CaseTaskKind     = casetask.Kind
	CaseTaskStatus   = casetask.Status
	ExchangeStatus   = caseexchange.Status
	AnswerKind       = caseexchange.Kind
	AttachmentKind   = caseattachment.Kind
	AttachmentStatus = caseattachment.Status
	FixStatus        = casefix.Status
	EscalationStatus = caseescalation.Status
	Confidence       = caseescalation.Confidence
)

// The lists of the case domain.
type (
	CaseConnection         = page.Connection[*Case]
	CaseEdge               = page.Edge[*Case]
	CaseChangeConnection   = page.Connection[*CaseChange]
	CaseChangeEdge         = page.Edge[*CaseChange]
	CaseTemplateConnection = page.Connection[*CaseTemplate]
	CaseTemplateEdge       = page.Edge[*CaseTemplate]
	ExchangeConnection     = page.Connection[*Exchange]
	ExchangeEdge           = page.Edge[*Exchange]
	AttachmentConnection   = page.Connection[*Attachment]
	AttachmentEdge         = page.Edge[*Attachment]
	LogPatternConnection   = page.Connection[*LogPattern]
	LogPatternEdge         = page.Edge[*LogPattern]
	FixConnection          = page.Connection[*Fix]
	FixEdge                = page.Edge[*Fix]
	EscalationConnection   = page.Connection[*Escalation]
	EscalationEdge         = page.Edge[*Escalation]
)
