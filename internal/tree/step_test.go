package tree_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	updateStep  = `mutation($id: ID!, $in: StepUpdateInput!) { stepUpdate(id: $id, input: $in) ` + stepPayload + `}`
	rateStep    = `mutation($id: ID!, $rating: Int) { stepRate(id: $id, rating: $rating) ` + stepPayload + `}`
	promoteStep = `mutation($key: String!) { stepPromote(input: {key: $key}) ` + stepPayload + `}`
	stepUses    = `query($id: ID) { stepUses(stepId: $id) { totalCount nodes { stepId user { name } run { id } } } }`
)

func TestTheLibrary(t *testing.T) {
	team := newTeam(t)
	shared := newStep(team.author, vars{"category": "Network", "tags": []string{"Windows"}})
	private := newStep(team.author, vars{"title": "Check the hosts file", "content": "It overrides DNS", "visibility": "PRIVATE"})
	public := newStep(team.stranger, vars{"title": "Use dig", "content": "Ask the DNS server", "visibility": "PUBLIC"})

	find := func(c *apptest.Client, arguments string) []string {
		return list(c.Must(`{ steps(`+arguments+`) { nodes { id } } }`), "nodes.#.id")
	}
	assert.Equal(t, []string{shared, private, public}, find(team.author, `search: "dns"`))
	assert.Equal(t, []string{shared, public}, find(team.editor, `search: "dns"`))
	assert.Equal(t, []string{shared}, find(team.editor, `category: "network", tag: "windows"`))
	assert.JSONEq(t, `{"author": null, "canEdit": false}`, read(team.author, "step", public, "author { name } canEdit").Raw)
	assert.False(t, read(team.stranger, "node", shared, "id").IsObject())
	insert(team.editor, newRun(team.editor, newTree(team.editor)), vars{"stepId": private}).RequireUserError("NOT_FOUND")

	change := vars{"id": shared, "in": vars{"content": "Run resolvectl flush-caches"}}
	team.viewer.Do(createStep, vars{"in": vars{"type": "ACTION", "title": "x", "content": "x"}}).RequireUserError("FORBIDDEN")
	team.editor.Do(updateStep, change).RequireUserError("FORBIDDEN")
	team.admin.Do(deleteStep, vars{"id": public}).RequireUserError("FORBIDDEN")
	team.author.Do(updateStep, vars{"id": shared, "in": vars{"content": " "}}).RequireUserError("INVALID")
	team.admin.Must(updateStep, change)
	assert.Equal(t, []string{shared}, find(team.editor, `search: "resolvectl", tag: "windows"`))
}

func TestOneRatingForEachUser(t *testing.T) {
	team := newTeam(t)
	id := newStep(team.author, vars{"visibility": "PUBLIC"})
	rate := func(c *apptest.Client, rating any) string {
		return c.Must(rateStep, vars{"id": id, "rating": rating}).Get("step.[ratingAverage,ratingCount,myRating]").Raw
	}
	assert.Equal(t, map[string]int{"": 6}, apptest.Race(6, func(int) *apptest.Response { return team.viewer.Do(rateStep, vars{"id": id, "rating": 1}) }))
	assert.JSONEq(t, `[5, 1, 5]`, rate(team.viewer, 5))
	assert.JSONEq(t, `[3.5, 2, 2]`, rate(team.stranger, 2))
	assert.JSONEq(t, `[2, 1, null]`, rate(team.viewer, nil))
	assert.JSONEq(t, `[null, 0, null]`, rate(team.stranger, nil))
	for _, rating := range []int{0, 6} {
		team.viewer.Do(rateStep, vars{"id": id, "rating": rating}).RequireUserError("INVALID")
	}
}

func TestInsertingALibraryStep(t *testing.T) {
	team := newTeam(t)
	step, tree := newStep(team.author, vars{"visibility": "PUBLIC"}), newTree(team.author, vars{"visibility": "PUBLIC"})
	run := newRun(team.viewer, tree)
	uses := func() int64 { return read(team.author, "step", step, "usageCount").Get("usageCount").Int() }

	assert.Equal(t, map[string]int{"": 5}, apptest.Race(5, func(int) *apptest.Response { return insert(team.viewer, run, vars{"stepId": step}) }))
	assert.Equal(t, map[string]int{"": 5}, apptest.Race(5, func(int) *apptest.Response {
		return insert(team.viewer, run, vars{"stepId": step, "idempotencyKey": "once"})
	}))
	insert(team.stranger, newRun(team.stranger, tree), vars{"stepId": step}).Must()
	insert(team.editor, run, vars{"stepId": step}).RequireUserError("NOT_FOUND")
	assert.EqualValues(t, 7, uses())

	team.author.Must(updateStep, vars{"id": step, "in": vars{"content": "Changed"}})
	team.author.Must(deleteStep, vars{"id": step})
	assert.False(t, read(team.author, "step", step, "id").IsObject())
	insert(team.viewer, run, vars{"stepId": step}).RequireUserError("NOT_FOUND")
	kept := read(team.viewer, "run", run, "customSteps { title content source sourceStepId }").Get("customSteps").Array()
	require.Len(t, kept, 6)
	assert.JSONEq(t, `{"title": "Flush DNS", "content": "Run ipconfig /flushdns", "source": "STEP_LIBRARY", "sourceStepId": "`+step+`"}`, kept[0].Raw)

	log := team.author.Must(stepUses, vars{"id": step})
	assert.EqualValues(t, 6, log.Get("totalCount").Int(), "the account's own uses outlive the step")
	assert.JSONEq(t, `{"stepId": "`+step+`", "user": {"name": "Dave"}, "run": null}`, log.Get("nodes.0").Raw)
	assert.JSONEq(t, `[{"content": "Run ipconfig /flushdns", "step": null}]`,
		read(team.editor, "run", newRun(team.editor, tree), "suggestedSteps { content step { id } }").Get("suggestedSteps").Raw)
}

func TestAnInsertionThatFailsCountsNothing(t *testing.T) {
	team := newTeam(t)
	step, run := newStep(team.author), newRun(team.author, newTree(team.author))
	// A full run refuses the copy only after the use has been logged and counted.
	rows := team.App.Platform.DB.RunEntry
	require.NoError(t, rows.MapCreateBulk(make([]int, 500), func(row *ent.RunEntryCreate, i int) {
		row.SetRunID(run).SetPosition(i).SetNodeKey("power").SetCreatedAt(team.Clock.Now())
	}).Exec(viewer.InAccount(t.Context(), team.author.AccountID)))

	insert(team.author, run, vars{"stepId": step}).RequireUserError("LIMIT_EXCEEDED")
	assert.Zero(t, read(team.author, "step", step, "usageCount").Get("usageCount").Int())
	assert.Zero(t, team.author.Must(stepUses).Get("totalCount").Int())
}

func TestRecurringStepsArePromoted(t *testing.T) {
	team := newTeam(t)
	tree := newTree(team.author, vars{"visibility": "PUBLIC"})
	for c, contents := range map[*apptest.Client][]string{
		team.author:   {"clear  the TRAY", "Reboot", "Only here", "Only here"},
		team.viewer:   {" Clear the\ttray\n", "reboot"},
		team.stranger: {"Only here", "Reboot"},
	} {
		run := newRun(c, tree)
		for _, content := range contents {
			typeStep(c, run, content)
		}
	}
	typeStep(team.editor, newRun(team.editor, tree), "Clear the tray")

	const recurring = `{ recurringSteps { key content runCount } }`
	team.viewer.Do(recurring).RequireError("FORBIDDEN")
	found := team.editor.Must(recurring)
	assert.Equal(t, []string{"3", "2"}, list(found, "#.runCount"))
	key := vars{"key": found.Get("0.key").String()}

	team.stranger.Do(promoteStep, vars{"key": found.Get("1.key").String()}).RequireUserError("NOT_FOUND")
	assert.Equal(t, map[string]int{"": 1, "ALREADY_EXISTS": 3}, apptest.Race(4, func(int) *apptest.Response { return team.editor.Do(promoteStep, key) }))
	assert.Equal(t, []string{"Clear the tray"}, list(team.viewer.Must(`{ steps { nodes { title } } }`), "nodes.#.title"))
	assert.Equal(t, []string{"2"}, list(team.editor.Must(recurring), "#.runCount"))
}

func TestSuggestions(t *testing.T) {
	team := newTeam(t)
	tree, step := newTree(team.author, vars{"visibility": "PUBLIC"}), newStep(team.author)
	first, second := newRun(team.author, tree), newRun(team.editor, tree)
	typeStep(team.author, first, "Check the fuse")
	insert(team.author, first, vars{"stepId": step}).Must()
	insert(team.author, first, vars{"stepId": newStep(team.author, vars{"content": "Secret", "visibility": "PRIVATE"})}).Must()
	typeStep(team.editor, second, "Check the fuse")
	answer(team.editor, second, "power", "yes").Must()
	typeStep(team.editor, second, "At another node")
	typeStep(team.stranger, newRun(team.stranger, tree), "In another account")
	typeStep(team.editor, newRun(team.editor, newTree(team.editor)), "In another tree")

	run := newRun(team.viewer, tree)
	suggested := func() string {
		return read(team.viewer, "run", run, "suggestedSteps { content runCount step { id } }").Get("suggestedSteps.#.[content,runCount,step]").Raw
	}
	assert.JSONEq(t, `[["Check the fuse", 2, null], ["Run ipconfig /flushdns", 1, {"id": "`+step+`"}]]`, suggested())
	insert(team.viewer, run, vars{"stepId": step}).Must()
	assert.JSONEq(t, `[["Check the fuse", 2, null]]`, suggested())
	answer(team.viewer, run, "power", "yes").Must()
	assert.JSONEq(t, `[["At another node", 1, null]]`, suggested())
}

func TestAStepPastedFromATerminalIsPromotedUnderItsFirstLine(t *testing.T) {
	team := newTeam(t)
	id := newTree(team.author)
	for range 2 {
		typeStep(team.author, newRun(team.author, id), "\x1b[32m$\x1b[0m ipconfig\t/flushdns\nThen try again")
	}
	key := team.author.Must(`{ recurringSteps { key } }`).Get("0.key").String()
	assert.Equal(t, "$ ipconfig /flushdns", team.author.Must(promoteStep, vars{"key": key}).Get("step.title").String())
}
