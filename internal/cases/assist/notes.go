package assist

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep/lockstep/internal/cases/evidence"
	"github.com/lockstep/lockstep/internal/cases/fix"
)

const maxListed = 10

// awaited says which fixes are pending and on what. It is empty when none is.
func awaited(b *Brief) string {
	var sentences []string
	for _, f := range b.fixes(fix.Pending) {
		sentences = append(sentences, fmt.Sprintf("The fix “%s” is applied but provisional: it is not yet known to work. Awaiting: %s",
			gist(f.Title, 200), sentence(gist(f.Reason, 1000))))
	}
	return strings.Join(sentences, "\n")
}

// attempts lists the fixes that were tried and have a result.
func attempts(b *Brief) (list []string) {
	results := map[fix.Status]string{fix.Partial: "helped in part", fix.Success: "worked", fix.Failed: "did not work"}
	for _, f := range b.Fixes {
		result, tried := results[f.Status]
		if !tried {
			continue
		}
		if f.Reason != "" {
			result += ": " + gist(f.Reason, 300)
		}
		list = append(list, sentence(fmt.Sprintf("The fix “%s” %s", gist(f.Title, 200), result)))
	}
	return last(list, maxListed)
}

func last[T any](list []T, n int) []T { return list[max(0, len(list)-n):] }

// nextSteps recommends what to do next, from the open fixes, questions and tasks.
func nextSteps(b *Brief) []string {
	steps := []string{}
	for _, f := range b.fixes(fix.Pending) {
		steps = append(steps, fmt.Sprintf("Verify the fix “%s”: %s", gist(f.Title, 200), gist(f.Reason, 300)))
	}
	if b.Solved {
		return steps
	}
	for _, f := range b.fixes(fix.Proposed) {
		steps = append(steps, fmt.Sprintf("Try the proposed fix “%s”", gist(f.Title, 200)))
	}
	for _, q := range b.OpenQuestions {
		steps = append(steps, "Find out: "+gist(q, 300))
	}
	for _, task := range b.OpenTasks {
		steps = append(steps, gist(task, 300))
	}
	return steps[:min(len(steps), maxListed)]
}

// Recommendations are the nextSteps or, for an unsolved case that has none, the way on from where it stands.
func Recommendations(b *Brief) []string {
	switch steps := nextSteps(b); {
	case len(steps) > 0 || b.Solved:
		return steps
	case len(b.fixes(fix.Success)) > 0:
		return []string{"Mark the case as solved, or say what is still wrong"}
	case len(attempts(b)) > 0 && !b.Escalated:
		return []string{"Propose another fix, or escalate the case"}
	case len(b.Findings) > 0:
		return []string{"Look into this, and propose a fix: " + gist(b.Findings[0], 300)}
	default:
		return []string{"Ask a question about the evidence, or add a finding"}
	}
}

// ResolutionNote is the note for a ticket. While a fix is pending it calls the
// outcome provisional, whatever the case's status.
func ResolutionNote(b *Brief) string {
	outcome := "Open: no fix has been verified."
	switch pending, worked := awaited(b), b.fixes(fix.Success); {
	case pending != "":
		outcome = pending + "\nKeep this matter open until then."
	case b.Solved && len(worked) > 0:
		outcome = fmt.Sprintf("Resolved by the fix “%s”, which was verified.", gist(worked[len(worked)-1].Title, 200))
	case b.Solved:
		outcome = "Marked as solved, with no verified fix on record."
	case len(worked) > 0:
		outcome = "Open: a fix worked, but the case has not been marked as solved."
	}
	var findings []string
	for _, f := range last(b.Findings, maxListed) {
		findings = append(findings, gist(f, 400))
	}
	return paragraphs(outcome, "Problem: "+gist(b.Title, 200), bullets("Findings:", findings), bullets("Tried:", attempts(b)))
}

// RulesAssessment assesses an escalation from the record alone. It names no cause.
func RulesAssessment(b *Brief, reason string) Assessment {
	prose := []string{fmt.Sprintf("“%s” (%s priority) was escalated: %s", gist(b.Title, 200), strings.ToLower(b.Priority), sentence(gist(reason, 1000)))}
	var known, steps []string
	for _, e := range telling(b.Excerpts) {
		if e.Reason != evidence.Problem || len(known) == maxFindings {
			continue
		}
		if known = append(known, finding(e)); len(known) == 1 {
			prose = append(prose, "The leading evidence is "+sentence(known[0]))
			steps = append(steps, fmt.Sprintf("Read %s around line %d", Shorten(e.File.Name, 80), e.Lines[0].Number))
		}
	}
	if len(known) == 0 {
		prose, steps = append(prose, nothingFound(b)), append(steps, RequestForEvidence)
	}
	tried := attempts(b)
	if len(tried) == 0 && awaited(b) == "" {
		prose = append(prose, "No fix has been tried.")
	}
	for _, f := range last(b.Findings, maxListed) {
		known = append(known, gist(f, 400))
	}
	for _, reply := range last(b.Replies, maxListed) {
		known = append(known, gist(reply.Question, 200)+" "+gist(reply.Answer, 200))
	}
	if b.Origin != "" {
		known = append(known, gist(b.Origin, 600))
	}
	return Assessment{
		SummaryProse:   paragraphs(awaited(b), strings.Join(append(prose, tried...), " ")),
		WhatWeKnow:     storableList(slices.Concat(known, tried), 2*maxListed),
		SuggestedSteps: storableList(append(nextSteps(b), steps...), maxListed),
		Confidence:     Low,
	}
}

// Audience is whom a draft is for.
type Audience string

// The audiences of a draft.
const (
	TicketNotes  Audience = "TICKET_NOTES"
	ClientUpdate Audience = "CLIENT_UPDATE"
	EmailDraft   Audience = "EMAIL_DRAFT"
)

// RulesDraft tells a client where things stand. It leaves out the log lines and
// the reason for escalating, which were written for colleagues.
func RulesDraft(b *Brief, audience Audience) string {
	title := gist(b.Title, 200)
	text := fmt.Sprintf("We are working on “%s” and have escalated it for further investigation.", title)
	if len(b.fixes(fix.Pending)) > 0 {
		text += " We have made a change, which is provisional until we have confirmed that it works."
	}
	text += " We will update you as soon as we know more."
	if audience == EmailDraft {
		return paragraphs("Subject: Update on "+title, "Hello,", text, "Kind regards,")
	}
	return text
}
