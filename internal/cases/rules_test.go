package cases_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/llm/llmtest"
)

func TestWithNoModelTheFirstAnswerPointsAtTheFailingLines(t *testing.T) {
	tm := newTeam(t)
	created := tm.ann.Upload(`mutation($in: CaseCreateInput!) { caseCreate(input: $in) { case { id conversation { nodes { id } } }`+errs+`} }`,
		vars{"in": vars{"question": "Why can't the shop connect?", "files": []any{nil}}}, "variables.in.files.0", "db.log", []byte(dbLog)).Must()
	e := tm.settled(tm.ann, created.Get("case.conversation.nodes.0.id").String())

	assert.JSONEq(t, `["ANSWERED", "ANSWER", "RULES", [4, 7, 8], "db.log"]`, e.Get("[status,kind,generatedBy,citations.#.line,citations.0.attachment.name]").Raw)
	assert.Equal(t, strings.Split(dbLog, "\n")[3], e.Get("citations.0.text").String())
	assert.Contains(t, e.Get("answer").String(), "db.log line 4 (FATAL, 2 times from 2026-03-02 09:15:11 to 2026-03-02 09:15:14 UTC)")
	assert.Contains(t, e.Get("answer").String(), "No model wrote this answer")

	id := created.Get("case.id").String()
	tm.answer(tm.ann, id, "And what else?")
	c := show(tm.ann, id)
	assert.JSONEq(t, `["INVESTIGATING", ["RULES", "RULES"], []]`, c.Get("[status,findings.#.generatedBy,fixes]").Raw)
	assert.Contains(t, c.Get("summary").String(), "too many clients")
	assert.Contains(t, c.Get("recommendedActions.0").String(), "propose a fix: db.log line 4")

	change(tm.ann, `caseUpdate(id: %q, input: {summary: "My own words"})`, id).Must()
	tm.answer(tm.ann, id, "Anything new?")
	assert.Equal(t, "My own words", show(tm.ann, id).Get("summary").String())
}

func TestWithNoEvidenceTheAnswerAsksForSome(t *testing.T) {
	tm := newTeam(t)
	id := open(tm.ann, "Outage")
	events := tm.ann.Watch(watchCase, vars{"id": id})
	asked := call(tm.ann, "exchange { id status answer context priority } case { priority }",
		`caseAsk(id: %q, question: "Why?", priority: CRITICAL, context: "Since the upgrade")`, id).Must()
	assert.JSONEq(t, `["PENDING", null, "Since the upgrade", "CRITICAL", "CRITICAL"]`,
		asked.Get("[exchange.status,exchange.answer,exchange.context,exchange.priority,case.priority]").Raw)
	exchangeID := asked.Get("exchange.id").String()
	assert.Equal(t, []string{id, id, exchangeID}, texts(events.Until("case.answered"), "[subjectId,caseId,casePartId]"))

	assert.JSONEq(t, `["NEEDS_MORE_DATA", []]`, exchange(tm.ann, exchangeID).Get("[kind,citations]").Raw)
	assert.JSONEq(t, `[true, 1]`, show(tm.ann, id).Get("[needsMoreInfo,openTasks.#]").Raw)
	attach(tm.ann, id, "db.log", dbLog)
	assert.JSONEq(t, `[false, 0]`, show(tm.ann, id).Get("[needsMoreInfo,openTasks.#]").Raw)
}

func TestAnswersNameSolvedCasesOnlyToThoseWhoMaySeeThem(t *testing.T) {
	tm := newTeam(t)
	solve := func(c *client, title, fix string) string {
		id := open(c, title)
		attach(c, id, "db.log", dbLog)
		tm.answer(c, id, "Why?")
		setFix(c, propose(c, id, fix), "APPLIED_SUCCESS", "").Must()
		return id
	}
	earlier := solve(tm.ann, "Payroll stopped", "Raise max_connections")
	solve(tm.eve, "Eve's secret", "Eve's fix")
	change(tm.ann, `caseUpdate(id: %q, input: {status: SOLVED})`, open(tm.ann, "Printer jam")).Must()

	id := open(tm.ann, "Shop is down")
	attach(tm.ann, id, "db.log", dbLog)
	e := tm.answer(tm.ann, id, "What now?")
	assert.Equal(t, []string{earlier}, texts(e, "related.#.id"))
	assert.Contains(t, e.Get("answer").String(), "Solved case “Payroll stopped”, fixed by “Raise max_connections”")

	escalate(tm.ann, id)
	assert.NotContains(t, show(tm.bob, id).Raw, "Payroll")
}

func TestRulesAdviseEscalatingAfterTwoFailedFixes(t *testing.T) {
	tm := newTeam(t)
	id := open(tm.ann, "Outage")
	attach(tm.ann, id, "db.log", dbLog)
	for _, want := range []string{"ANSWER", "ESCALATION_ADVISED"} {
		setFix(tm.ann, propose(tm.ann, id, "Restart"), "APPLIED_FAILED", "").Must()
		assert.Equal(t, want, tm.answer(tm.ann, id, "What now?").Get("kind").String())
	}
	assert.Equal(t, []string{"Propose another fix, or escalate the case"}, texts(show(tm.ann, id), "recommendedActions"))
}

func TestPastThePlansCapRulesAnswer(t *testing.T) {
	tm := newModelTeam(t, "openai", func(c *app.Config) { c.DefaultPlan = "pro" })
	require.NoError(t, tm.App.Platform.DB.Plan.UpdateOneID("PRO").SetMaxModelCasesPerMonth(2).Exec(t.Context()))
	tm.model.Handle(func(llmtest.Call) llmtest.Reply { return says("From the model") })
	ids, asked := make([]string, 6), make([]string, 6)
	apptest.Together(len(ids), func(i int) *apptest.Response {
		ids[i] = open(tm.ann, "Outage")
		asked[i] = ask(tm.ann, ids[i], "Why?")
		return nil
	})
	by := map[string][]string{}
	for i, id := range ids {
		writer := tm.settled(tm.ann, asked[i]).Get("generatedBy").String()
		by[writer] = append(by[writer], id)
	}
	require.Len(t, by["MODEL"], 2)
	require.Len(t, tm.model.Calls(), 2)

	assert.Equal(t, "MODEL", tm.answer(tm.ann, by["MODEL"][0], "More?").Get("generatedBy").String(), "a case counts once")
	call(tm.ann, "", `casePurge(id: %q)`, by["MODEL"][0]).Must()
	capped := by["RULES"][0]
	assert.Contains(t, tm.answer(tm.ann, capped, "More?").Get("answer").String(), "monthly cap", "a purge refunds nothing")
	assert.Equal(t, "RULES", draft(tm.ann, escalate(tm.ann, capped), "EMAIL_DRAFT").Must().Get("generatedBy").String())
	assert.Len(t, tm.model.Calls(), 3)
	assert.EqualValues(t, 2, tm.ann.Must(`{ viewer { account { usage { modelCasesThisMonth } } } }`).Get("account.usage.modelCasesThisMonth").Int())

	tm.Advance(31 * 24 * time.Hour)
	tm.ann.SignInAgain()
	assert.Equal(t, "MODEL", tm.answer(tm.ann, capped, "And now?").Get("generatedBy").String())
}

func TestAnAnswerSaysWhatItDidNotRead(t *testing.T) {
	tm := newTeam(t)
	id := open(tm.ann, "Outage")
	for n := range 30 {
		call(tm.ann, "", `caseAttach(id: %q, name: "%d.log", fileHash: %q)`, id, n, tm.ann.PutFile([]byte("INFO fine\n"))).Must()
	}
	packed := gzipped(t, []byte(dbLog))
	upload(tm.ann, id, "db.log.gz", packed[:len(packed)-12]).Must()
	answer := tm.answer(tm.ann, id, "Why?").Get("answer").String()
	assert.Contains(t, answer, "db.log.gz: the gzip data is damaged")
	assert.Contains(t, answer, "Only the newest 30 of the 31 attachments were read.")
}

func TestAnAnswerNeverAsksForTheFileThatCameBeforeIt(t *testing.T) {
	tm := newTeam(t)
	hash := tm.ann.PutFile([]byte(dbLog))
	for range 20 {
		id := open(tm.ann, "Outage")
		asked := tm.ann.Must(fmt.Sprintf(`mutation { caseAsk(id: %q, question: "Why?") { exchange { id } }
			caseAttach(id: %[1]q, name: "db.log", fileHash: %q) { case { id } } }`, id, hash)).Get("exchange.id").String()
		kind, c := tm.settled(tm.ann, asked).Get("kind").String(), show(tm.ann, id)
		order := texts(c, "timeline.nodes.#.type")
		assert.Equal(t, slices.Index(order, "case.attachment_added") < slices.Index(order, "case.answered"), kind == "ANSWER")
		assert.False(t, c.Get("needsMoreInfo").Bool())
	}
}
