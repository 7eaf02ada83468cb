// Package assist writes about a case: answers, assessments and notes. Each has
// a form made by a model and a form made by rules. It knows no database.
package assist

import (
	"github.com/lockstep/lockstep/internal/cases/evidence"
	"github.com/lockstep/lockstep/internal/cases/fix"
	"github.com/lockstep/lockstep/internal/platform/llm"
)

// Brief is what is known of a case.
type Brief struct {
	Title    string
	Status   string
	Priority string
	Summary  string
	// Origin describes the template, run or triage row that the case began from.
	Origin    string
	Solved    bool
	Escalated bool
	// Turns, Findings and Fixes are oldest first.
	Turns         []Turn
	Findings      []string
	Fixes         []Fix
	OpenQuestions []string
	OpenTasks     []string
	// Replies are the assistant's questions that someone has answered.
	Replies []Turn
	// Gaps says in sentences what evidence was not read.
	Gaps     []string
	Files    []*evidence.File
	Excerpts []evidence.Excerpt
}

// Turn is a question and its answer, which is empty if there is none yet.
type Turn struct{ Question, Context, Answer string }

// Fix is an attempt at a fix. Reason goes with its present status.
type Fix struct {
	Title  string
	Status fix.Status
	Reason string
}

func (b *Brief) fixes(status fix.Status) (found []Fix) {
	for _, f := range b.Fixes {
		if f.Status == status {
			found = append(found, f)
		}
	}
	return found
}

// Kind is what an answer does.
type Kind string

// The kinds of answer.
const (
	KindAnswer            Kind = "ANSWER"
	KindPlan              Kind = "PLAN"
	KindClarification     Kind = "CLARIFICATION"
	KindConfirmation      Kind = "CONFIRMATION"
	KindSolution          Kind = "SOLUTION"
	KindNeedsMoreData     Kind = "NEEDS_MORE_DATA"
	KindEscalationAdvised Kind = "ESCALATION_ADVISED"
)

// Answer is a reply to a question, with what it adds to the case.
type Answer struct {
	Kind      Kind
	Text      string
	Citations []Citation
	// Unverified counts the citations dropped because the file did not bear them out.
	Unverified int
	Findings   []string
	Tasks      []string
	Questions  []string
	// FixTitle is empty when the answer proposes no fix.
	FixTitle, FixDescription string
	Summary                  string
}

// Citation is a line as the file has it.
type Citation struct {
	AttachmentID string
	Line         int
	Text         string
}

// Confidence is how sure an assessment is of its cause.
type Confidence string

// The degrees of confidence.
const (
	Low    Confidence = "LOW"
	Medium Confidence = "MEDIUM"
	High   Confidence = "HIGH"
)

// Assessment hands a case to whoever picks it up.
type Assessment struct {
	SummaryProse   string     `json:"summaryProse" jsonschema:"Three to six plain sentences for a senior engineer: the problem, what was tried, where it stands."`
	WhatWeKnow     []string   `json:"whatWeKnow" jsonschema:"Established facts, with file and line where there is one."`
	LikelyCause    string     `json:"likelyCause" jsonschema:"Empty unless the evidence supports one."`
	SuggestedSteps []string   `json:"suggestedSteps" jsonschema:"What to do next, in order."`
	Confidence     Confidence `json:"confidence"`
}

// Model is a language model and how much it may be given to read.
type Model struct {
	Client *llm.Client
	// PromptTokens bounds a prompt, instructions included.
	PromptTokens int
}

// MinPromptTokens is the least that leaves room for evidence.
const MinPromptTokens = 2000
