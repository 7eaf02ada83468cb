package cases_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep/lockstep/internal/apptest"
)

func TestANewCaseHasDefaultsAndTakesItsTitleFromTheFirstQuestion(t *testing.T) {
	tm := newTeam(t)
	c := change(tm.ann, `caseCreate(input: {})`).Must().Get("case")
	id := c.Get("id").String()
	assert.JSONEq(t, `["Untitled case", "ACTIVE", "MEDIUM", "Ann", "OPENED", true, false, 0]`,
		c.Get("[title,status,priority,owner.name,progress.stage,canUpload,needsMoreInfo,conversationCount]").Raw)
	assert.Equal(t, []string{"ASK", "ATTACH", "UPDATE", "PROPOSE_FIX", "START_RUN", "SOLVE", "ESCALATE", "INVITE", "ARCHIVE", "PURGE"}, texts(c, "availableActions"))

	ask(tm.ann, id, "  Why does password=hunter2 fail?\nIt began at noon.")
	ask(tm.ann, id, "Another question")
	assert.Equal(t, "Why does password=[REDACTED] fail?", show(tm.ann, id).Get("title").String())

	long := strings.Repeat("größer ", 40)
	c = change(tm.ann, `caseCreate(input: {question: %q, priority: HIGH})`, long).Must().Get("case")
	assert.Equal(t, strings.Repeat("größer ", 10)+"größer…", c.Get("title").String())
	assert.Equal(t, long, c.Get("conversation.nodes.0.question").String())
	assert.Equal(t, "HIGH", c.Get("priority").String())
}

func TestATitleMadeFromTerminalOutputCanBeSavedAgain(t *testing.T) {
	tm := newTeam(t)
	id := call(tm.ann, "case { id }", `caseCreate(input: {})`).Must().Get("case.id").String()
	ask(tm.ann, id, "\x1b[1;31merror:\x1b[0m\tdisk\afull\r\nWhy?")
	title := show(tm.ann, id).Get("title").String()
	assert.Equal(t, "error: disk full", title)
	tm.ann.Must(`mutation($id: ID!, $title: String) { caseUpdate(id: $id, input: {title: $title, priority: HIGH}) {`+errs+`} }`, vars{"id": id, "title": title})
}

func TestRetriesWithAKeyReturnTheFirstResult(t *testing.T) {
	tm := newTeam(t)
	created := apptest.Together(4, func(int) *apptest.Response {
		return call(tm.ann, "case { id }", `caseCreate(input: {title: "Once", idempotencyKey: "k"})`)
	})
	id := created[0].Must().Get("case.id").String()
	asked := apptest.Together(4, func(int) *apptest.Response {
		return call(tm.ann, "case { id } exchange { id }", `caseAsk(id: %q, question: "Why?", idempotencyKey: "k")`, id)
	})
	for i := range created {
		assert.Equal(t, created[0].Must().Raw, created[i].Must().Raw)
		assert.Equal(t, asked[0].Must().Raw, asked[i].Must().Raw)
	}
	assert.JSONEq(t, `[{"conversationCount": 1}]`, tm.ann.Must(`{ cases { nodes { conversationCount } } }`).Get("nodes").Raw)
}

func TestBadInputIsNamedAndChangesNothing(t *testing.T) {
	tm := newTeam(t)
	id := open(tm.ann, "Outage")
	before := show(tm.ann, id).Raw
	for mutation, field := range map[string]string{
		`caseUpdate(id: %q, input: {title: " ", priority: LOW})`:                 "title",
		`caseUpdate(id: %q, input: {title: "` + strings.Repeat("é", 201) + `"})`: "title",
		`caseUpdate(id: %q, input: {title: "New", status: ARCHIVED})`:            "status",
		`caseAsk(id: %q, question: "\n")`:                                        "question",
		`caseAsk(id: %q, question: "a\u0000b")`:                                  "question",
		`caseEscalate(id: %q, reason: "")`:                                       "reason",
		`fixPropose(caseId: %q, title: "two\nlines")`:                            "title",
		`caseTaskAdd(caseId: %q, text: "")`:                                      "text",
		`caseFindingAdd(caseId: %q, text: "")`:                                   "text",
	} {
		refused := change(tm.ann, mutation, id).RequireUserError("INVALID")
		assert.Contains(t, texts(refused, "userErrors.0.field"), field, mutation)
		assert.False(t, refused.Get("case").IsObject())
	}
	assert.Equal(t, before, show(tm.ann, id).Raw)
}

func TestTheTimelineSaysWhoChangedWhat(t *testing.T) {
	tm := newTeam(t)
	id := open(tm.ann, "Outage")
	change(tm.ann, `caseCollaboratorAdd(id: %q, userId: %q)`, id, tm.bob.ID).Must()
	change(tm.bob, `caseUpdate(id: %q, input: {title: "Database outage", summary: "Began at noon", status: STALLED})`, id).Must()
	c := change(tm.ann, `caseUpdate(id: %q, input: {priority: HIGH, status: STALLED})`, id).Must().Get("case")

	assert.Equal(t, "Began at noon", c.Get("summary").String(), "an absent field stays")
	assert.Equal(t, []string{"case.created", "case.collaborator_added", "case.updated", "case.status_changed", "case.updated"}, texts(c, "timeline.nodes.#.type"))
	assert.Equal(t, []string{"Ann", "Ann", "Bob", "Bob", "Ann"}, texts(c, "timeline.nodes.#.actor.name"))
	assert.JSONEq(t, `{"from": "Outage", "to": "Database outage"}`, c.Get("timeline.nodes.2.details.title").Raw)
	assert.Equal(t, "null", change(tm.ann, `caseUpdate(id: %q, input: {summary: null})`, id).Must().Get("case.summary").Raw)
}

func TestAnArchivedCaseIsReadOnlyUntilRestored(t *testing.T) {
	tm := newTeam(t)
	id := open(tm.ann, "Outage")
	change(tm.ann, `caseUpdate(id: %q, input: {status: SOLVED})`, id).Must()
	c := change(tm.ann, `caseArchive(id: %q)`, id).Must().Get("case")
	assert.JSONEq(t, `["ARCHIVED", false, ["RESTORE", "PURGE"]]`, c.Get("[status,canUpload,availableActions]").Raw)

	change(tm.ann, `caseAsk(id: %q, question: "Why?")`, id).RequireUserError("INVALID")
	upload(tm.ann, id, "db.log", []byte(dbLog)).RequireUserError("INVALID")
	assert.Equal(t, "SOLVED", change(tm.ann, `caseRestore(id: %q)`, id).Must().Get("case.status").String())
	attach(tm.ann, id, "db.log", dbLog)
}

func TestPurgeDeletesTheCaseAndOnlyItsOwnFiles(t *testing.T) {
	tm := newTeam(t)
	id, other := open(tm.ann, "Outage"), open(tm.ann, "Other")
	private := change(tm.ann, `caseAttach(id: %q, name: "a.log", fileHash: %q)`, id, tm.ann.PutFile([]byte("ERROR private\n"))).Must().Get("case.attachments.nodes.0.id").String()
	link := node(tm.ann, private, "Attachment", "file { downloadUrl }").Get("file.downloadUrl").String()
	attach(tm.ann, id, "db.log", dbLog)
	shared := attach(tm.ann, other, "db.log", dbLog).Get("file.downloadUrl").String()
	asked := tm.answer(tm.ann, id, "Why?").Get("id").String()
	escalate(tm.ann, id)
	events := tm.ann.Watch(watchCase, vars{"id": id})

	assert.Equal(t, id, call(tm.ann, "deletedId", `casePurge(id: %q)`, id).Must().Get("deletedId").String())
	assert.Equal(t, id, events.Until("case.purged").Get("caseId").String())
	assert.Equal(t, "complete", events.Message().Get("type").String())
	for _, gone := range []string{id, private, asked} {
		assert.False(t, sees(tm.ann, gone))
	}
	assert.Empty(t, queue(tm.bob))
	apptest.Eventually(t, "the file is gone", func() bool { return tm.Anonymous().HTTP(http.MethodGet, link, nil).Status == http.StatusNotFound })
	assert.Equal(t, dbLog, string(tm.Anonymous().HTTP(http.MethodGet, shared, nil).Body))
	assert.Len(t, tm.olga.Must(`{ viewer { account { auditLog(action: "case.purged") { nodes { id } } } } }`).Get("account.auditLog.nodes").Array(), 1)
}

func TestACaseOutlivesItsOwnersLogins(t *testing.T) {
	tm := newTeam(t)
	id := open(tm.ann, "Outage")
	attach(tm.ann, id, "db.log", dbLog)
	tm.answer(tm.ann, id, "Why?")
	before := show(tm.ann, id).Raw
	call(tm.ann, "deletedId", `signOut`).Must()
	tm.Advance(400 * 24 * time.Hour)
	tm.ann.SignInAgain()
	assert.Equal(t, before, show(tm.ann, id).Raw)
	assert.Equal(t, "4", tm.answer(tm.ann, id, "And now?").Get("citations.0.line").Raw)
}

func TestListByStatusPriorityAndText(t *testing.T) {
	tm := newTeam(t)
	change(tm.ann, `caseUpdate(id: %q, input: {priority: HIGH, summary: "The STRASSE office"})`, open(tm.ann, "VPN drops")).Must()
	change(tm.ann, `caseArchive(id: %q)`, open(tm.ann, "Old VPN")).Must()
	disk := open(tm.ann, "Disk 100% full")
	tm.answer(tm.ann, disk, "Is it the backup?")
	tm.answer(tm.ann, disk, "Or the Café uploads?")
	open(tm.bob, "Bob's VPN")

	for filter, want := range map[string][]string{
		`first: 9`:                          {"Disk 100% full", "VPN drops"},
		`status: [ARCHIVED, ACTIVE]`:        {"Old VPN", "VPN drops"},
		`status: [INVESTIGATING]`:           {"Disk 100% full"},
		`priority: [HIGH]`:                  {"VPN drops"},
		`search: " vpn straße "`:            {"VPN drops"},
		`search: "CAFE\u0301"`:              {"Disk 100% full"},
		`search: "%"`:                       {"Disk 100% full"},
		`search: "v_n"`:                     {},
		`search: "vpn", priority: [LOW]`:    {},
		`search: "vpn", status: [ARCHIVED]`: {"Old VPN"},
	} {
		assert.Equal(t, want, texts(tm.ann.Must(`{ cases(`+filter+`) { nodes { title } } }`), "nodes.#.title"), filter)
	}
}

func TestOneQueryRendersManyScreensInAFixedNumberOfStatements(t *testing.T) {
	tm := newTeam(t)
	fill := func() {
		id := open(tm.ann, "Too many clients")
		change(tm.ann, `caseCollaboratorAdd(id: %q, userId: %q)`, id, tm.eve.ID).Must()
		attach(tm.ann, id, "db.log", dbLog)
		tm.answer(tm.ann, id, "Why?")
		change(tm.ann, `caseTaskAdd(caseId: %q, text: "Count them")`, id).Must()
		claim(tm.bob, escalate(tm.ann, id)).Must()
		setFix(tm.ann, propose(tm.ann, id, "Restart"), "APPLIED_SUCCESS", "").Must()
	}
	count := func() int {
		return tm.CountStatements(func() { tm.ann.Must(`{ cases(first: 10) { nodes { ` + screen + ` } } }`) })
	}
	fill()
	fill()
	few := count()
	for range 4 {
		fill()
	}
	// Members are loaded once for each kind of row that names one not seen yet, and the order varies.
	assert.InDelta(t, few, count(), 2)
}

func TestTasksAndQuestionsNameTheirCase(t *testing.T) {
	tm := newTeam(t)
	id := open(tm.ann, "Outage")
	change(tm.ann, `caseTaskAdd(caseId: %q, text: "Check the disk")`, id).Must()
	c := change(tm.ann, `caseTaskAdd(caseId: %q, text: "Since when?", kind: QUESTION)`, id).Must().Get("case")
	assert.Equal(t, []string{id, id}, texts(c, "[openQuestions.0.caseId,openTasks.0.case.id]"))
	assert.True(t, c.Get("needsMoreInfo").Bool())
	assert.Equal(t, []string{"Find out: Since when?", "Check the disk"}, texts(c, "recommendedActions"))

	question := c.Get("openQuestions.0.id").String()
	change(tm.ann, `caseTaskSetStatus(id: %q, status: DONE)`, question).RequireUserError("INVALID")
	c = change(tm.ann, `caseTaskSetStatus(id: %q, status: DONE, response: "Noon")`, question).Must().Get("case")
	assert.JSONEq(t, `[false, [], 1, 2]`, c.Get("[needsMoreInfo,openQuestions,progress.doneTaskCount,progress.taskCount]").Raw)

	finding := change(tm.ann, `caseFindingAdd(caseId: %q, text: "The disk is fine")`, id).Must().Get("case.findings.0")
	assert.JSONEq(t, `["The disk is fine", "Ann", null]`, finding.Get("[text,author.name,generatedBy]").Raw)
	assert.Empty(t, change(tm.ann, `caseFindingRemove(id: %q)`, finding.Get("id").String()).Must().Get("case.findings").Array())
}

func TestACaseStartsFromATemplate(t *testing.T) {
	tm := newTeam(t)
	const create = `caseTemplateCreate(input: {name: %q, title: "VPN trouble", description: "See the runbook", priority: HIGH, tasks: ["Ping"], questions: ["Which site?"]})`
	call(tm.ann, "", create, "VPN").RequireUserError("FORBIDDEN")
	template := call(tm.bob, "template { id }", create, "VPN").Must().Get("template.id").String()
	call(tm.eve, "", create, " vpn ").RequireUserError("ALREADY_EXISTS")
	call(tm.SignUp("Stranger"), "", `caseCreate(input: {templateId: %q})`, template).RequireUserError("NOT_FOUND")

	c := change(tm.ann, `caseCreate(input: {templateId: %q})`, template).Must().Get("case")
	id := c.Get("id").String()
	assert.Equal(t, []string{"VPN trouble", "HIGH", "See the runbook", "Ping", "Which site?"}, texts(c, "[title,priority,origin,openTasks.0.text,openQuestions.0.text]"))
	own := change(tm.bob, `caseCreate(input: {templateId: %q, title: "Mine", priority: LOW})`, template).Must()
	assert.Equal(t, []string{"Mine", "LOW"}, texts(own, "case.[title,priority]"))
	assert.Equal(t, template, node(tm.ann, id, "Case", "template { id }").Get("template.id").String())
	assert.Equal(t, []string{id}, texts(tm.ann.Must(`{ caseTemplates { nodes { cases { nodes { id } } } } }`), "nodes.0.cases.nodes.#.id"))

	updated := call(tm.eve, "template { name title priority tasks questions }", `caseTemplateUpdate(id: %q, input: {title: null, tasks: null})`, template).Must()
	assert.JSONEq(t, `{"name": "VPN", "title": null, "priority": "HIGH", "tasks": [], "questions": ["Which site?"]}`, updated.Get("template").Raw)
	call(tm.bob, "", `caseTemplateDelete(id: %q)`, template).Must()
	assert.JSONEq(t, `{"title": "VPN trouble", "template": null}`, node(tm.ann, id, "Case", "title template { id }").Raw)
}

func TestAdminsGetCountsAndTimeToSolve(t *testing.T) {
	tm := newTeam(t)
	ids := []string{open(tm.ann, "A"), open(tm.ann, "B"), open(tm.ann, "C")}
	escalate(tm.bob, open(tm.bob, "D"))
	open(tm.SignUp("Stranger"), "Elsewhere")
	for i, hours := range []time.Duration{1, 1, 7} {
		tm.Advance(hours * time.Hour)
		change(tm.ann, `caseUpdate(id: %q, input: {status: SOLVED})`, ids[i]).Must()
	}
	change(tm.ann, `caseArchive(id: %q)`, ids[0]).Must()

	const stats = `query($since: Time) { caseStats(since: $since) {
		totalCount waitingCount solvedCount medianSecondsToSolve meanSecondsToSolve byStatus { status count } byPriority { count } } }`
	got := tm.olga.Must(stats)
	assert.JSONEq(t, `[4, 1, 3, [1, 0, 2, 0, 1], [0, 0, 4, 0]]`, got.Get("[totalCount,waitingCount,solvedCount,byStatus.#.count,byPriority.#.count]").Raw)
	assert.InDelta(t, 2*3600, got.Get("medianSecondsToSolve").Float(), 600)
	assert.InDelta(t, 4*3600, got.Get("meanSecondsToSolve").Float(), 600)
	assert.JSONEq(t, `[0, null]`, tm.olga.Must(stats, vars{"since": tm.Clock.Now()}).Get("[totalCount,meanSecondsToSolve]").Raw)
	tm.bob.Do(stats).RequireError("FORBIDDEN")
}
