package cases_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/job"
	"github.com/lockstep/lockstep/internal/platform/llm/llmtest"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// process replaces the team's server with one in a process of its own, and returns Ann on that.
func (tm *team) process() (*client, *apptest.Process) {
	tm.Stop()
	c := tm.Config
	server := apptest.Serve(tm.t, "--data", c.Data, "--database-url", c.DatabaseURL, "--redis-url", c.RedisURL,
		"--llm-provider", c.LLMProvider, "--llm-url", c.LLMURL, "--llm-api-key", c.LLMAPIKey,
		"--llm-model", c.LLMModel, "--llm-cheap-model", c.LLMCheapModel, "--llm-foreground-timeout", c.LLMForegroundTimeout.String())
	return tm.ann.On(server.Served()), server
}

// restart brings the team's own server back, after a pause.
func (tm *team) restart(pause time.Duration) {
	tm.Clock.Jump(pause)
	tm.Server = tm.Node()
	tm.ann, tm.bob = tm.ann.On(tm.Server), tm.bob.On(tm.Server)
}

func TestKillingTheServerMidAnswerLosesNothingAndAnswersOnce(t *testing.T) {
	tm := newModelTeam(t, "anthropic")
	id := open(tm.ann, "Outage")
	cursor := tm.ann.Must(`{ events { cursor } }`).Get("cursor").String()
	tm.model.Script(llmtest.Silence(), says("First answer.", vars{"findings": []string{"A fact"}}), says("Second answer."))

	ann, server := tm.process()
	for _, question := range []string{"First?", "Second?"} {
		ask(ann, id, question)
	}
	tm.model.AwaitCalls(1)
	server.Kill()
	tm.restart(job.Lease)

	events := tm.ann.Subscribe(watchCase, vars{"id": id, "after": cursor})
	answered := []string{events.Until("case.answered").Get("casePartId").String(), events.Until("case.answered").Get("casePartId").String()}
	c := show(tm.ann, id)
	assert.Equal(t, answered, texts(c, "conversation.nodes.#.id"))
	assert.JSONEq(t, `[["First?", "Second?"], ["First answer.", "Second answer."], ["A fact"], 2]`,
		c.Get(`[conversation.nodes.#.question,conversation.nodes.#.answer,findings.#.text,timeline.nodes.#(type=="case.answered")#|#]`).Raw)
	assert.Len(t, tm.model.Calls(), 3)
}

func TestKillingTheServerMidAssessmentLeavesItToRules(t *testing.T) {
	tm := newModelTeam(t, "openai")
	id := open(tm.ann, "Outage")
	tm.model.Script(llmtest.Silence())

	ann, server := tm.process()
	failed := make(chan error)
	go func() {
		_, err := ann.Try(t.Context(), fmt.Sprintf(`mutation { caseEscalate(id: %q, reason: "Stuck") { %s } }`, id, errs))
		failed <- err
	}()
	tm.model.AwaitCalls(1)
	server.Kill()
	require.Error(t, <-failed)
	tm.restart(0)

	assert.Equal(t, []string{"Outage"}, queue(tm.bob))
	tm.Advance(5 * time.Minute)
	assert.Equal(t, "RULES", show(tm.bob, id).Get("escalation.assessment.generatedBy").String())
	assert.Len(t, tm.model.Calls(), 1)
}

func TestAnAnswerThatOutlivesItsLeaseIsNotStoredTwice(t *testing.T) {
	tm := newModelTeam(t, "openai")
	id, gate := open(tm.ann, "Outage"), make(chan struct{})
	tm.model.Script(says("From the stalled attempt.").After(gate), says("From the second attempt."), says("Next."))
	asked := ask(tm.ann, id, "Why?")
	tm.model.AwaitCalls(1)
	apptest.Eventually(t, "another attempt takes over", func() bool {
		// The stalled attempt may renew its lease before it is taken.
		now := tm.Clock.Now()
		j, err := tm.App.Platform.DB.Job.Query().Only(viewer.AcrossAccounts(t.Context()))
		if err != nil || j.Attempts > 1 {
			return true
		}
		if j.DueAt.After(now) {
			tm.Advance(j.DueAt.Sub(now))
		}
		return false
	})
	tm.settled(tm.ann, asked)
	close(gate)
	tm.answer(tm.ann, id, "Next?")
	assert.JSONEq(t, `["From the second attempt.", 2]`, show(tm.ann, id).Get(`[conversation.nodes.0.answer,timeline.nodes.#(type=="case.answered")#|#]`).Raw)
}
