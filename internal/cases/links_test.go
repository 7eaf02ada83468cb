package cases_test

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/llm/llmtest"
)

func newTree(c *client, name, visibility string) string {
	return call(c, "tree { id }", `treeCreate(input: {name: %q, visibility: %s, nodes: [
		{key: "a", type: ACTION, title: "Ping the host", nextKey: "b"}, {key: "b", type: SOLUTION, title: "Done"}]})`, name, visibility).Must().Get("tree.id").String()
}

func TestACaseStartsFromARunAndStartsOne(t *testing.T) {
	tm := newTeam(t)
	tree := newTree(tm.bob, "Host is down", "TEAM")
	first := call(tm.ann, "run { id }", `runStart(treeId: %q)`, tree).Must().Get("run.id").String()
	call(tm.ann, "", `runAdvance(id: %q, fromNodeKey: "a", notes: "No reply")`, first).Must()
	change(tm.bob, `caseCreate(input: {runId: %q})`, first).RequireUserError("NOT_FOUND")

	c := change(tm.ann, `caseCreate(input: {runId: %q})`, first).Must().Get("case")
	id := c.Get("id").String()
	assert.Equal(t, "Host is down", c.Get("title").String())
	assert.Regexp(t, `(?s)Ping the host.*No reply`, c.Get("origin").String())

	const start = `caseRunStart(caseId: %q, treeId: %q, idempotencyKey: "k")`
	call(tm.bob, "", start, id, tree).RequireUserError("NOT_FOUND")
	second := call(tm.ann, "run { id }", start, id, tree).Must().Get("run.id").String()
	assert.Equal(t, second, call(tm.ann, "run { id }", start, id, tree).Must().Get("run.id").String())

	links := func(c *client) string {
		return node(c, id, "Case", `originRun { id } runs { id }`).Get("[originRun.id,runs.#.id]").Raw
	}
	assert.JSONEq(t, fmt.Sprintf(`[%q, [%q]]`, first, second), links(tm.ann))
	for _, run := range []string{first, second} {
		assert.Equal(t, []string{id}, texts(node(tm.ann, run, "Run", `cases { nodes { id } }`), "cases.nodes.#.id"))
		assert.JSONEq(t, `{"totalCount": 0, "nodes": []}`, node(tm.olga, run, "Run", `cases { totalCount nodes { id } }`).Get("cases").Raw, "an admin reads the run, not the case")
	}
	escalate(tm.ann, id)
	assert.JSONEq(t, `[[]]`, links(tm.bob), "an editor reads the case, not its runs")

	call(tm.ann, "", `runDelete(id: %q)`, first).Must()
	assert.JSONEq(t, fmt.Sprintf(`[[%q]]`, second), links(tm.ann))
	assert.Contains(t, show(tm.ann, id).Get("origin").String(), "No reply")
	call(tm.ann, "", `casePurge(id: %q)`, id).Must()
	assert.True(t, sees(tm.ann, second))
}

func TestACaseStartsFromATriageRow(t *testing.T) {
	tm := newTeam(t)
	tenant := call(tm.olga, "tenant { id }", `tenantCreate(name: "Acme")`).Must().Get("tenant.id").String()
	call(tm.olga, "", `jobReportsAdd(tenantId: %q, reports: [{kind: BACKUP, result: SUCCESS, source: "files", finishedAt: %q}])`,
		tenant, tm.Clock.Now().Add(-72*time.Hour).Format(time.RFC3339)).Must()
	const create = `caseCreate(input: {triageRow: {tenantId: %q, family: BACKUP_HEALTH}})`
	c := change(tm.bob, create, tenant).Must().Get("case")
	id := c.Get("id").String()
	assert.Equal(t, "Acme: backup health is stale", c.Get("title").String())
	assert.Regexp(t, `(?s)latest_backup_stale.*files`, c.Get("origin").String())

	const row = `triageRow { family posture tenant { name } }`
	assert.Equal(t, []string{"BACKUP_HEALTH", "STALE", "Acme"}, texts(node(tm.bob, id, "Case", row), "triageRow.[family,posture,tenant.name]"))
	back := func(c *client) string {
		return node(c, tenant, "Tenant", `cases { totalCount } health: triage(family: BACKUP_HEALTH) { cases { totalCount } }
			recovery: triage(family: RECOVERY_EVIDENCE) { cases { totalCount } }`).Get("[cases.totalCount,health.cases.totalCount,recovery.cases.totalCount]").Raw
	}
	assert.Equal(t, "[1,1,0]", back(tm.bob))
	assert.Equal(t, "[0,0,0]", back(tm.eve))

	call(tm.olga, "", `tenantSetMembers(id: %q, userIds: [%q])`, tenant, tm.eve.ID).Must()
	assert.Equal(t, "null", node(tm.bob, id, "Case", row).Get("triageRow").Raw)
	change(tm.bob, create, tenant).RequireUserError("NOT_FOUND")
}

func TestRulesAnswersNameMatchingTreesAndSteps(t *testing.T) {
	tm := newTeam(t)
	matching := newTree(tm.bob, "VPN tunnel drops", "TEAM")
	newTree(tm.bob, "Printer jams", "TEAM")
	call(tm.bob, "", `stepCreate(input: {type: ACTION, title: "Order toner", content: "Remote staff order their own"})`).Must()
	newTree(tm.bob, "Private VPN notes", "PRIVATE")
	call(tm.bob, "", `stepCreate(input: {type: ACTION, title: "Renew the VPN certificate", content: "Use the portal"})`).Must()

	e := tm.answer(tm.bob, open(tm.bob, "Remote staff cut off"), "Why does the VPN keep dropping?")
	assert.Equal(t, []string{"TREE", "STEP"}, texts(e, "related.#.kind"))
	assert.Contains(t, e.Get("answer").String(), "- Tree “VPN tunnel drops”\n- Step “Renew the VPN certificate”")

	call(tm.bob, "", `treeDelete(id: %q)`, matching).Must()
	assert.NotContains(t, exchange(tm.bob, e.Get("id").String()).Raw, "tunnel")
}

func TestALogsStrayWordMatchesNoTree(t *testing.T) {
	tm := newTeam(t)
	newTree(tm.bob, "Mail clients lose their settings", "TEAM")
	newTree(tm.bob, "PostgreSQL says: sorry, too many clients", "TEAM")
	id := open(tm.bob, "Outage")
	attach(tm.bob, id, "db.log", dbLog)
	assert.Equal(t, []string{"PostgreSQL says: sorry, too many clients"}, texts(tm.answer(tm.bob, id, "Why?"), "related.#.title"))
}

func TestRelatedRecordsAreFoundHoweverTheirWordsAreSpelled(t *testing.T) {
	for _, c := range []struct{ name, written, asked string }{
		{"accents", "Vérifier le câble du réseau", "réseau câble"},
		{"accents as a Mac's file names have them", "Vérifier le câble du réseau", "re\u0301seau ca\u0302ble"},
		{"a letter that folds to two", "Die Größe der Straße prüfen", "Größe Straße"},
		{"identifiers", "Raise max_connections on 10.0.0.7", "max_connections 10.0.0.7"},
	} {
		t.Run(c.name, func(t *testing.T) {
			tm := newTeam(t)
			call(tm.bob, "", `stepCreate(input: {type: ACTION, title: "Routine", content: "%s"})`, c.written).Must()
			call(tm.bob, "", `stepCreate(input: {type: ACTION, title: "Chore", content: "Look at 10.0.0.71 and at max_connections2"})`).Must()
			call(tm.bob, "", `caseUpdate(id: %q, input: {status: SOLVED, summary: "%s"})`, open(tm.bob, "Earlier"), c.written).Must()
			assert.Equal(t, []string{"Earlier", "Routine"}, texts(tm.answer(tm.bob, open(tm.bob, "Help"), c.asked), "related.#.title"))
		})
	}
}

func shareLink(c *client, id string) *apptest.Response {
	return call(c, "share { url }", `shareCreate(input: {targetIds: [%q]})`, id)
}

func TestAShareLinkShowsACaseLiveWithoutItsAttachments(t *testing.T) {
	tm := newModelTeam(t, "openai")
	tm.model.Script(llmtest.Refusal(), assesses("For colleagues only."), says("The pool is too small.\n> FATAL: sorry, too many clients already", vars{
		"citations": []vars{{"file": 1, "line": 4, "quote": "sorry"}}, "findings": []string{"Logins fail at noon"},
	}))
	id := open(tm.bob, "Shop <b>outage</b>")
	attach(tm.bob, id, "db.log", dbLog)
	byRules := tm.answer(tm.bob, id, "Is password=hunter2 wrong?").Get("id").String()
	change(tm.bob, `exchangeRetry(id: %q, withoutModel: true)`, byRules).Must()
	tm.settled(tm.bob, byRules)
	shareLink(tm.eve, id).RequireUserError("NOT_FOUND")
	claim(tm.eve, escalate(tm.bob, id)).Must()
	shareLink(tm.eve, id).RequireUserError("FORBIDDEN")
	link := shareLink(tm.bob, id).Must().Get("share.url").String()

	tm.answer(tm.bob, id, "What now?")
	setFix(tm.bob, propose(tm.bob, id, "Grow the pool"), "APPLIED_PENDING", "Tomorrow at noon").Must()
	for _, accept := range []string{"text/html", "application/json"} {
		shown := string(tm.Anonymous().HTTP(http.MethodGet, link, nil, "Accept", accept).RequireStatus(http.StatusOK).Body)
		for _, wanted := range []string{"Awaiting verification", "Grow the pool", "Tomorrow at noon", "The pool is too small.", "Logins fail at noon"} {
			assert.Contains(t, shown, wanted)
		}
		for _, hidden := range []string{"db.log", "too many clients", "café_orders", "hunter2", "colleagues", "I am stuck", tm.bob.Email, id, "<b>outage"} {
			assert.NotContains(t, shown, hidden)
		}
	}
	assert.Equal(t, []string{link}, texts(node(tm.bob, id, "Case", `shares { nodes { url } }`), "shares.nodes.#.url"))
}

func TestALinkShowsManyCasesInAFixedNumberOfStatements(t *testing.T) {
	tm := newTeam(t)
	statements := func(titles ...string) int {
		var ids []string
		for _, title := range titles {
			ids = append(ids, open(tm.bob, title))
			ask(tm.bob, ids[len(ids)-1], "About "+title)
		}
		link := tm.bob.Must(`mutation($ids: [ID!]!) { shareCreate(input: {targetIds: $ids}) { share { url } } }`, vars{"ids": ids}).Get("share.url").String()
		return tm.CountStatements(func() {
			shown := tm.Anonymous().HTTP(http.MethodGet, link, nil, "Accept", "application/json")
			for i, title := range titles {
				assert.Equal(t, []string{"About " + title}, apptest.Strings(shown.Get(fmt.Sprintf("items.%d.sections.0.entries.#.title", i))))
			}
		})
	}
	assert.Equal(t, statements("DNS"), statements("Mail", "VPN", "Printer"))
}

func TestALinkShowsTheLast200Questions(t *testing.T) {
	tm := newTeam(t)
	id := open(tm.bob, "Long")
	var asked []string
	for n := 1; n <= 201; n++ {
		asked = append(asked, fmt.Sprint(n))
		if e := ask(tm.bob, id, fmt.Sprint(n)); n%100 == 0 {
			tm.settled(tm.bob, e) // Only 100 may be unanswered.
		}
	}
	shown := tm.Anonymous().HTTP(http.MethodGet, shareLink(tm.bob, id).Must().Get("share.url").String(), nil, "Accept", "application/json")
	assert.Equal(t, asked[1:], apptest.Strings(shown.Get("items.0.sections.0.entries.#.title")))
}

func TestPurgeAndTransferEndACasesLinks(t *testing.T) {
	tm := newTeam(t)
	purged, transferred := open(tm.bob, "Purged"), open(tm.bob, "Transferred")
	links := []string{shareLink(tm.bob, purged).Must().Get("share.url").String(), shareLink(tm.bob, transferred).Must().Get("share.url").String()}
	call(tm.bob, "", `casePurge(id: %q)`, purged).Must()
	call(tm.olga, "", `caseTransfer(id: %q, toUserId: %q)`, transferred, tm.eve.ID).Must()
	for _, link := range links {
		tm.Anonymous().HTTP(http.MethodGet, link, nil).RequireStatus(http.StatusNotFound)
	}
	assert.Zero(t, tm.bob.Must(`{ myShares { totalCount } }`).Get("totalCount").Int())
}
