package tree_test

import (
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
)

const (
	reopenRun  = `mutation($id: ID!) { runReopen(id: $id) ` + runPayload + `}`
	removeStep = `mutation($id: ID!, $step: ID!) { runStepRemove(id: $id, customStepId: $step) ` + runPayload + `}`
	saveAsTree = `mutation($id: ID!) { runSaveAsTree(id: $id, name: "With extras") {
		tree { name visibility parent { id } nodes { key title body nextKey options { nextKey } } }` + problems + `} }`
)

func TestWalkingATree(t *testing.T) {
	team := newTeam(t)
	c, tree := team.viewer, newTree(team.author)
	run := c.Must(startRun, vars{"id": tree, "key": "once"}).Get("run.id").String()
	assert.Equal(t, run, c.Must(startRun, vars{"id": tree, "key": "once"}).Get("run.id").String())

	c.Do(stepBack, vars{"id": run, "from": "power"}).RequireUserError("INVALID")
	answer(c, run, "power", nil).RequireUserError("INVALID")
	assert.Contains(t, answer(c, run, "power", "maybe").RequireUserError("INVALID").Raw, "yes, no")
	assert.Equal(t, map[string]int{"": 6}, apptest.Race(6, func(int) *apptest.Response { return answer(c, run, "power", "no") }))
	answer(c, run, "power", "yes").RequireUserError("STALE")
	answer(c, run, "plug", nil).RequireUserError("INVALID")
	assert.Equal(t, map[string]int{"": 1, "STALE": 2}, apptest.Race(3, func(int) *apptest.Response { return c.Do(stepBack, vars{"id": run, "from": "plug"}) }))

	team.Advance(time.Hour)
	c.Must(advanceRun, vars{"id": run, "from": "power", "option": "yes", "notes": " Lit, dimly\n"})
	answer(c, run, "restart", "yes").RequireUserError("INVALID")
	walked := answer(c, run, "restart", nil).Must().Get("run")
	assert.JSONEq(t, `[["power", {"label": "Yes"}, " Lit, dimly\n"], ["restart", null, null]]`, walked.Get("answers.#.[node.key,option,notes]").Raw)
	assert.WithinDuration(t, team.Clock.Now(), walked.Get("answers.0.answeredAt").Time(), 10*time.Minute)

	ending := vars{"id": run, "outcome": "RESOLVED", "notes": "Done"}
	c.Must(completeRun, ending)
	c.Must(completeRun, ending)
	c.Do(completeRun, vars{"id": run, "outcome": "ESCALATED"}).RequireUserError("INVALID")
	c.Do(stepBack, vars{"id": run, "from": "done"}).RequireUserError("INVALID")
	insert(c, run, vars{"type": "ACTION", "content": "Late"}).RequireUserError("INVALID")
	assert.JSONEq(t, `{"outcome": "RESOLVED", "outcomeNotes": "Done"}`, read(c, "run", run, "outcome outcomeNotes").Raw)
	assert.Empty(t, list(c.Must(`{ runs(open: true) { nodes { id } } }`), "nodes.#.id"))

	c.Must(reopenRun, vars{"id": run})
	assert.Equal(t, []string{run}, list(c.Must(`{ runs(open: true) { nodes { id } } }`), "nodes.#.id"))
}

func TestWhoReadsAndChangesARun(t *testing.T) {
	team := newTeam(t)
	tree := newTree(team.author, vars{"visibility": "PUBLIC"})
	run := newRun(team.editor, tree)
	for c, refusal := range map[*apptest.Client]string{team.admin: "FORBIDDEN", team.author: "NOT_FOUND", team.stranger: "NOT_FOUND"} {
		reads := c == team.admin
		assert.Equal(t, reads, read(c, "run", run, "id").IsObject())
		assert.Equal(t, reads, read(c, "node", run, "id").IsObject())
		assert.Equal(t, reads, read(c, "tree", tree, "runs { totalCount }").Get("runs.totalCount").Bool())
		assert.Equal(t, reads, c.Must(`{ runs { totalCount } }`).Get("totalCount").Bool())
		answer(c, run, "power", "yes").RequireUserError(refusal)
		insert(c, run, vars{"type": "ACTION", "content": "x"}).RequireUserError(refusal)
		c.Do(completeRun, vars{"id": run, "outcome": "RESOLVED"}).RequireUserError(refusal)
		c.Do(deleteRun, vars{"id": run}).RequireUserError(refusal)
	}
	team.author.Do(saveAsTree, vars{"id": run}).RequireUserError("NOT_FOUND")
	team.editor.Must(deleteRun, vars{"id": run})
	assert.False(t, read(team.editor, "run", run, "id").IsObject())
}

func TestARunSurvivesItsTree(t *testing.T) {
	team := newTeam(t)
	tree := newTree(team.author, vars{"visibility": "PUBLIC"})
	run := newRun(team.stranger, tree)
	update(team.author, tree, vars{"name": "Other", "nodes": []vars{{"key": "new", "type": "SOLUTION", "title": "New"}}}).Must()
	answer(team.stranger, run, "power", "yes").Must()
	team.author.Must(deleteTree, vars{"id": tree, "permanent": true})
	team.Advance(time.Hour)

	answer(team.stranger, run, "restart", nil).Must()
	assert.JSONEq(t, `{"tree": null, "treeName": "Printer offline", "treeVersion": 1, "currentNode": {"title": "Queue cleared"}}`,
		read(team.stranger, "run", run, "tree { id } treeName treeVersion currentNode { title }").Raw)
	assert.False(t, team.stranger.Must(saveAsTree, vars{"id": run}).Get("tree.parent").IsObject())
}

func TestCustomSteps(t *testing.T) {
	team := newTeam(t)
	c, tree := team.editor, newTree(team.author)
	run, fork := newRun(c, tree), newFork(c, tree)
	for _, bad := range []vars{{}, {"type": "ACTION"}, {"type": "ACTION", "content": " "}, {"stepId": "stp_x", "content": "x"}} {
		insert(c, run, bad).RequireUserError("INVALID")
	}
	insert(c, run, vars{"treeId": fork, "nodeKey": "missing"}).RequireUserError("NOT_FOUND")
	insert(c, run, vars{"treeId": newFork(team.author, tree), "nodeKey": "plug"}).RequireUserError("NOT_FOUND")

	insert(c, run, vars{"type": "DECISION", "content": "Any paper?", "notes": "Plenty"}).Must()
	answer(c, run, "power", "yes").Must()
	insert(c, run, vars{"treeId": fork, "nodeKey": "plug"}).Must()
	steps := c.Must(stepBack, vars{"id": run, "from": "restart"}).Get("run.customSteps")
	assert.JSONEq(t, `[["DECISION", "Any paper?", "Plenty", "AD_HOC", null, "power"], ["SOLUTION", "Plug it in", null, "FORKED_TREE", "`+fork+`", "restart"]]`,
		steps.Get("#.[type,content,notes,source,sourceTreeId,insertedAfterNodeKey]").Raw)
	assert.WithinDuration(t, team.Clock.Now(), steps.Get("0.insertedAt").Time(), 10*time.Minute)

	removal := vars{"id": run, "step": steps.Get("0.id").String()}
	assert.Equal(t, []string{"Plug it in"}, list(c.Must(removeStep, removal), "run.customSteps.#.content"))
	c.Do(removeStep, removal).RequireUserError("NOT_FOUND")
}

func TestExportingAndSavingARun(t *testing.T) {
	team := newTeam(t)
	c, tree := team.editor, newTree(team.author)
	run := newRun(c, tree)
	typeStep(c, run, "Check the <b>fuse</b>\nIt is behind the tray")
	c.Must(advanceRun, vars{"id": run, "from": "power", "option": "yes", "notes": "Dimly"})
	answer(c, run, "restart", nil).Must()
	c.Must(completeRun, vars{"id": run, "outcome": "WORKAROUND", "notes": "Until Monday"})

	exports := read(team.admin, "run", run, "text: export(format: TEXT) md: export(format: MARKDOWN) html: export(format: HTML) ticket: export(format: TICKET_NOTES)")
	for format, step := range map[string]string{"text": "2. Check the <b>fuse</b>", "md": `\<b\>fuse`, "html": "&lt;b&gt;fuse", "ticket": "[added] Check"} {
		export := exports.Get(format).String()
		assert.Regexp(t, `(?s)Printer offline.*Workaround.*Until Monday.*display lit.*Yes.*Dimly.*`+regexp.QuoteMeta(step)+
			`.*behind the tray.*Restart the spooler.*Queue cleared`, export)
		assert.NotContains(t, export, "Plug it in")
	}

	saved := c.Must(saveAsTree, vars{"id": run}).Get("tree")
	assert.JSONEq(t, `["With extras", "PRIVATE", "`+tree+`"]`, saved.Get("[name,visibility,parent.id]").Raw)
	assert.Equal(t, []string{"custom-1", "plug"}, list(saved, "nodes.0.options.#.nextKey"))
	assert.JSONEq(t, `["custom-1", "Check the <b>fuse</b>", "It is behind the tray", "restart"]`, saved.Get("nodes.4.[key,title,body,nextKey]").Raw)
	team.viewer.Do(saveAsTree, vars{"id": newRun(team.viewer, tree)}).RequireUserError("FORBIDDEN")
}

func TestARunCanGoRoundALoop(t *testing.T) {
	team := newTeam(t)
	nodes := printer()
	nodes[0]["body"], nodes[1]["nextKey"] = "Look at the panel", "power"
	run := newRun(team.author, newTree(team.author, vars{"nodes": nodes}))
	for range 2 {
		answer(team.author, run, "power", "yes").Must()
		answer(team.author, run, "restart", nil).Must()
	}
	export := read(team.author, "run", run, "export(format: TEXT)").Get("export").String()
	assert.Equal(t, 3, strings.Count(export, "Is the display lit?"))
	assert.Equal(t, 1, strings.Count(export, "Look at the panel"))
}

func TestStats(t *testing.T) {
	team := newTeam(t)
	tree := newTree(team.author)
	for _, outcome := range []string{"RESOLVED", "ESCALATED", "UNRESOLVED", "ESCALATED"} {
		run := newRun(team.editor, tree)
		answer(team.editor, run, "power", "yes").Must()
		team.editor.Must(completeRun, vars{"id": run, "outcome": outcome})
	}
	newRun(team.viewer, tree)
	team.Advance(25 * time.Hour)
	team.author.SignInAgain()
	newRun(team.author, tree)

	stats := read(team.author, "tree", tree, `stats { runCount openCount outcomes { outcome count }
		stuckNodes { node { title } unresolvedCount abandonedCount } }`).Get("stats")
	assert.JSONEq(t, `[6, 2]`, stats.Get("[runCount,openCount]").Raw)
	assert.JSONEq(t, `[["RESOLVED", 1], ["ESCALATED", 2], ["WORKAROUND", 0], ["UNRESOLVED", 1]]`, stats.Get("outcomes.#.[outcome,count]").Raw)
	assert.JSONEq(t, `[["Restart the spooler", 3, 0], ["Is the display lit?", 0, 1]]`,
		stats.Get("stuckNodes.#.[node.title,unresolvedCount,abandonedCount]").Raw)
}

func TestTheDemo(t *testing.T) {
	s := apptest.Start(t)
	require.NoError(t, s.App.SeedDemo(t.Context()))
	alice := s.SignIn("alice@example.com", app.DemoPassword)

	trees := alice.Must(`{ trees { nodes { export(format: JSON) } } }`).Get("nodes.#.export").Array()
	require.Len(t, trees, 3)
	for _, export := range trees {
		again := alice.Upload(importTree, vars{"file": nil}, "variables.file", "tree.json", []byte(export.String())).Must()
		assert.Empty(t, list(again, "warnings"), again.Get("tree.name").String())
	}
	link := alice.Must(`{ myShares { nodes { url } } }`).Get("nodes.0.url").String()
	assert.Contains(t, string(s.Anonymous().HTTP(http.MethodGet, link, nil).Body), "Try again on a phone hotspot")
}
