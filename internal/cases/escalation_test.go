package cases_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/llm/llmtest"
)

func draft(c *client, id, audience string) *apptest.Response {
	return call(c, "text generatedBy case { id }", `escalationDraft(id: %q, audience: %s)`, id, audience)
}

func TestEscalatingMakesOneModelCallOutsideAnyTransaction(t *testing.T) {
	eachProvider(t, func(t *testing.T, tm *team) {
		id, gate, nodes := open(tm.ann, "Outage"), make(chan struct{}), []*apptest.Server{tm.Server, tm.Node()}
		attach(tm.ann, id, "db.log", dbLog)
		events := tm.ann.Watch(watchCase, vars{"id": id})
		tm.model.Script(assesses("The database ran out of connections.").After(gate))
		answered := make(chan []*apptest.Response)
		go func() {
			answered <- apptest.Together(4, func(i int) *apptest.Response {
				return escalation(tm.ann.On(nodes[i%2]), `caseEscalate(id: %q, reason: "I am stuck")`, id)
			})
		}()

		// While the model thinks, the escalation is stored and the case can be written to.
		tm.model.AwaitCalls(1)
		stored := events.Expect("escalation.created").Get("subjectId").String()
		assert.Equal(t, "null", node(tm.bob, stored, "Escalation", escalationFields).Get("assessment").Raw)
		change(tm.ann, `caseUpdate(id: %q, input: {priority: HIGH})`, id).Must()
		close(gate)

		for _, answer := range <-answered {
			assert.Equal(t, stored, answer.Must().Get("escalation.id").String())
			assert.JSONEq(t, `{"summaryProse": "The database ran out of connections.", "whatWeKnow": ["Connections ran out"], "likelyCause": "A leak in the pool",
				"suggestedSteps": ["Count the connections"], "confidence": "MEDIUM", "generatedBy": "MODEL"}`, answer.Must().Get("escalation.assessment").Raw)
		}
		assert.Equal(t, []string{stored, id}, texts(events.Until("escalation.assessment_ready"), "[subjectId,caseId]"))
		escalation(tm.ann, `caseEscalate(id: %q, reason: "Another reason")`, id).RequireUserError("ALREADY_EXISTS")
		require.Len(t, tm.model.Calls(), 1)
		assert.Regexp(t, `(?s)too many clients.*I am stuck`, tm.model.Calls()[0].Prompt())
	})
}

func TestWhenTheModelFailsRulesAssess(t *testing.T) {
	tm := newModelTeam(t, "anthropic")
	for i, reply := range []llmtest.Reply{llmtest.Status(500), llmtest.RateLimited(1), llmtest.Refusal(), llmtest.Truncated(), llmtest.Text("{}"), assesses(" ")} {
		id := open(tm.ann, "Outage")
		attach(tm.ann, id, "db.log", dbLog)
		setFix(tm.ann, propose(tm.ann, id, "Restart"), "APPLIED_FAILED", "same error").Must()
		tm.model.Script(reply)
		a := escalation(tm.ann, `caseEscalate(id: %q, reason: "I am stuck")`, id).Must().Get("escalation.assessment")
		assert.JSONEq(t, `["RULES", "LOW", null]`, a.Get("[generatedBy,confidence,likelyCause]").Raw)
		assert.Regexp(t, `I am stuck.*db.log line 4.*too many clients.*“Restart” did not work: same error`, a.Get("summaryProse").String())
		assert.Len(t, tm.model.Calls(), i+1)
	}
}

func TestWhenTheModelIsSlowRulesAssess(t *testing.T) {
	tm := newModelTeam(t, "openai", func(c *app.Config) { c.LLMForegroundTimeout = 100 * time.Millisecond })
	tm.model.Script(llmtest.Silence())
	e := escalation(tm.ann, `caseEscalate(id: %q, reason: "I am stuck")`, open(tm.ann, "Outage")).Must()
	assert.Equal(t, "RULES", e.Get("escalation.assessment.generatedBy").String())
}

func TestAnEscalationLeadsWithThePendingFix(t *testing.T) {
	tm := newModelTeam(t, "openai")
	tm.model.Script(assesses("The model forgot it."), llmtest.Refusal())
	for _, writer := range []string{"MODEL", "RULES"} {
		id := open(tm.ann, "Backups fail")
		setFix(tm.ann, propose(tm.ann, id, "Grow the disk"), "APPLIED_PENDING", "tonight's backup").Must()
		a := node(tm.bob, escalate(tm.ann, id), "Escalation", escalationFields).Get("assessment")
		assert.Equal(t, writer, a.Get("generatedBy").String())
		assert.Regexp(t, `^The fix “Grow the disk” is applied but provisional.*Awaiting: tonight's backup`, a.Get("summaryProse").String())
	}
}

func TestDraftsAreMadeOnceByTheCheapModel(t *testing.T) {
	tm := newModelTeam(t, "anthropic")
	tm.model.Script(assesses("The pool leaks."))
	id, nodes := escalate(tm.ann, open(tm.ann, "Outage")), []*apptest.Server{tm.Server, tm.Node()}
	assert.Equal(t, []string{"The pool leaks.", "MODEL"}, texts(draft(tm.bob, id, "TICKET_NOTES").Must(), "[text,generatedBy]"))
	require.Len(t, tm.model.Calls(), 1)

	for i, audience := range []string{"CLIENT_UPDATE", "EMAIL_DRAFT"} {
		gate := make(chan struct{})
		time.AfterFunc(200*time.Millisecond, func() { close(gate) })
		tm.model.Script(llmtest.JSON(vars{"text": "For " + audience}).After(gate))
		answers := apptest.Together(6, func(i int) *apptest.Response { return draft(tm.ann.On(nodes[i%2]), id, audience) })
		tm.Advance(time.Hour)
		for _, answer := range append(answers, draft(tm.bob, id, audience)) {
			assert.Equal(t, []string{"For " + audience, "MODEL"}, texts(answer.Must(), "[text,generatedBy]"))
		}
		require.Len(t, tm.model.Calls(), i+2)
		assert.Equal(t, "cheap", tm.model.Calls()[i+1].Model)
		assert.Contains(t, tm.model.Calls()[i+1].Prompt(), "The pool leaks.")
	}
}

func TestAFailedDraftIsStoodInForAndTriedAgainLater(t *testing.T) {
	tm := newModelTeam(t, "openai")
	tm.model.Script(assesses("Host db7 leaks."), llmtest.Status(500), llmtest.JSON(vars{"text": "Dear client"}))
	caseID := open(tm.ann, "Outage")
	setFix(tm.ann, propose(tm.ann, caseID, "Restart"), "APPLIED_PENDING", "Monday's load").Must()
	id := escalate(tm.ann, caseID)
	for _, answer := range apptest.Together(4, func(int) *apptest.Response { return draft(tm.ann, id, "EMAIL_DRAFT") }) {
		assert.Equal(t, "RULES", answer.Must().Get("generatedBy").String())
		assert.Regexp(t, `(?s)^Subject: Update on Outage.*provisional`, answer.Must().Get("text").String())
		assert.NotContains(t, answer.Must().Raw, "db7")
	}
	assert.Len(t, tm.model.Calls(), 2)
	tm.Advance(2 * time.Minute)
	assert.Equal(t, "Dear client", draft(tm.ann, id, "EMAIL_DRAFT").Must().Get("text").String())
}
