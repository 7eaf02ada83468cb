package tree_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	forkCategory = `mutation($category: String!) { treeCategoryFork(category: $category, reason: "Ours") { trees { name forkReason }` + problems + `} }`
	mergeParent  = `mutation($id: ID!, $resolutions: [TreeResolutionInput!], $prefer: MergeSide) {
		treeMergeParent(id: $id, resolutions: $resolutions, prefer: $prefer) ` + treePayload + `}`
	acknowledge = `mutation($id: ID!) { treeAcknowledgeParent(id: $id) ` + treePayload + `}`
)

func hasUpdates(c *apptest.Client, forkID string) bool {
	return read(c, "tree", forkID, "hasParentUpdates").Get("hasParentUpdates").Bool()
}

func title(c *apptest.Client, treeID, key string) string {
	return read(c, "tree", treeID, "nodes { key title }").Get(`nodes.#(key=="` + key + `").title`).String()
}

func TestAForkIsTheForkersOwn(t *testing.T) {
	team := newTeam(t)
	parent := newTree(team.author, vars{"visibility": "PUBLIC"})
	retitle(team.author, parent, "done", "Fixed")

	team.viewer.Do(forkTree, vars{"id": parent}).RequireUserError("FORBIDDEN")
	team.stranger.Do(forkTree, vars{"id": newTree(team.author)}).RequireUserError("NOT_FOUND")
	team.stranger.Do(forkTree, vars{"id": parent, "reason": strings.Repeat("é", 256)}).RequireUserError("INVALID")
	reason := strings.Repeat("é", 255)
	fork := team.stranger.Must(forkTree, vars{"id": parent, "reason": reason}).Get("tree.id").String()
	assert.JSONEq(t, `{"version": 1, "visibility": "PRIVATE", "parent": {"id": "`+parent+`"}, "parentVersion": 2, "forkReason": "`+reason+`",
		"hasParentUpdates": false, "parentDiff": [], "author": {"account": {"id": "`+team.stranger.AccountID+`"}}}`,
		read(team.stranger, "tree", fork, "version visibility parent { id } parentVersion forkReason hasParentUpdates parentDiff { key } author { account { id } }").Raw)

	retitle(team.stranger, fork, "done", "Fixed", "plug", "Ours")
	retitle(team.author, parent, "done", "Theirs")
	assert.Equal(t, "Plug it in", title(team.author, parent, "plug"))
	assert.Equal(t, "Fixed", title(team.stranger, fork, "done"))
	assert.Equal(t, []string{"Fixed", "Ours"}, list(read(team.stranger, "tree", fork, "parentDiff { after { title } }"), "parentDiff.#.after.title"))

	local := newFork(team.editor, parent)
	forks := func(c *apptest.Client) []string {
		found := read(c, "tree", parent, "forks { totalCount nodes { id } }")
		assert.Equal(t, found.Get("forks.nodes.#").Int(), found.Get("forks.totalCount").Int())
		return list(found, "forks.nodes.#.id")
	}
	assert.Empty(t, forks(team.author))
	assert.Equal(t, []string{local}, forks(team.editor))
	update(team.stranger, fork, vars{"visibility": "PUBLIC"}).Must()
	assert.Equal(t, []string{fork}, forks(team.author))
}

func TestForkingACategory(t *testing.T) {
	team := newTeam(t)
	newTree(team.author, vars{"name": "One", "category": "Printing"})
	newTree(team.stranger, vars{"name": "Two", "category": "printing ", "visibility": "PUBLIC"})
	newTree(team.author, vars{"name": "Private", "category": "Printing", "visibility": "PRIVATE"})
	newTree(team.author, vars{"name": "Elsewhere", "category": "Network"})

	assert.JSONEq(t, `[{"name": "One", "forkReason": "Ours"}, {"name": "Two", "forkReason": "Ours"}]`,
		team.editor.Must(forkCategory, vars{"category": "PRINTING"}).Get("trees").Raw)
	team.editor.Do(forkCategory, vars{"category": "Printing"}).RequireUserError("NOT_FOUND")
}

func TestAForkOutlivesItsParent(t *testing.T) {
	team := newTeam(t)
	parent := newTree(team.author)
	fork := newFork(team.editor, parent)
	update(team.author, parent, vars{"name": "Renamed"}).Must()
	assert.False(t, hasUpdates(team.editor, fork))
	retitle(team.author, parent, "done", "Fixed")
	assert.True(t, hasUpdates(team.editor, fork))

	requireAlone := func() {
		t.Helper()
		assert.JSONEq(t, `{"parent": null, "parentDiff": null, "hasParentUpdates": false, "root": {"key": "power"}}`,
			read(team.editor, "tree", fork, "parent { id } parentDiff { key } hasParentUpdates root { key }").Raw)
		team.editor.Do(mergeParent, vars{"id": fork}).RequireUserError("NOT_FOUND")
	}
	update(team.author, parent, vars{"visibility": "PRIVATE"}).Must()
	requireAlone()
	update(team.author, parent, vars{"visibility": "TEAM"}).Must()

	team.author.Must(deleteTree, vars{"id": parent})
	requireAlone()
	const bin = `{ trees(deleted: true) { nodes { id } } }`
	assert.False(t, read(team.author, "tree", parent, "id").IsObject())
	assert.Equal(t, []string{parent}, list(team.author.Must(bin), "nodes.#.id"))
	assert.Empty(t, list(team.editor.Must(bin), "nodes.#.id"))
	team.editor.Do(restoreTree, vars{"id": parent}).RequireUserError("NOT_FOUND")
	team.author.Must(restoreTree, vars{"id": parent})
	assert.True(t, hasUpdates(team.editor, fork))

	team.author.Must(deleteTree, vars{"id": parent})
	team.author.Must(deleteTree, vars{"id": parent, "permanent": true})
	team.author.Do(restoreTree, vars{"id": parent}).RequireUserError("NOT_FOUND")
	team.Advance(time.Hour)
	requireAlone()
	versions, err := team.App.Platform.DB.TreeVersion.Query().Count(viewer.AcrossAccounts(t.Context()))
	require.NoError(t, err)
	assert.Equal(t, 1, versions, "only the fork's own version is left")
}

func TestMergingTheParent(t *testing.T) {
	team := newTeam(t)
	parent := newTree(team.author)
	fork := newFork(team.editor, parent)
	retitle(team.editor, fork, "plug", "Ours", "done", "Our end")
	retitle(team.author, parent, "restart", "Theirs", "done", "Their end")

	refused := team.editor.Do(mergeParent, vars{"id": fork}).RequireUserError("MERGE_CONFLICT")
	assert.Contains(t, refused.Get("userErrors.0.message").String(), `title of node "done"`)
	assert.JSONEq(t, `[["done", "TITLE", "Queue cleared", "Our end", "Their end"]]`, refused.Get("conflicts.#.[nodeKey,field,base,fork,parent]").Raw)
	assert.Equal(t, "Restart the spooler", title(team.editor, fork, "restart"), "nothing changes while a conflict is open")

	resolutions := []vars{{"conflictId": refused.Get("conflicts.0.id").String(), "keep": "FORK"}}
	merged := team.editor.Must(mergeParent, vars{"id": fork, "resolutions": resolutions}).Get("tree")
	assert.Equal(t, []string{"Is the display lit?", "Theirs", "Our end", "Ours"}, list(merged, "nodes.#.title"))
	assert.JSONEq(t, `[3, 2, false]`, merged.Get("[version,parentVersion,hasParentUpdates]").Raw)

	// The settled conflict does not come back, and a merge that changes nothing makes no version.
	assert.EqualValues(t, 3, team.editor.Must(mergeParent, vars{"id": fork}).Get("tree.version").Int())
	retitle(team.author, parent, "restart", "Theirs", "done", "Their last word")
	team.editor.Must(mergeParent, vars{"id": fork, "prefer": "PARENT"})
	assert.Equal(t, "Their last word", title(team.editor, fork, "done"))
}

func TestAcknowledgingKeepsTheUpdateForLater(t *testing.T) {
	team := newTeam(t)
	parent := newTree(team.author)
	fork := newFork(team.editor, parent)
	update(team.editor, fork, vars{"visibility": "TEAM"}).Must()
	retitle(team.author, parent, "done", "Fixed")

	for _, mutation := range []string{acknowledge, mergeParent, propose} {
		team.author.Do(mutation, vars{"id": fork}).RequireUserError("FORBIDDEN")
	}
	assert.JSONEq(t, `[1, false]`, team.editor.Must(acknowledge, vars{"id": fork}).Get("tree.[version,hasParentUpdates]").Raw)
	assert.Equal(t, "Queue cleared", title(team.editor, fork, "done"))

	retitle(team.author, parent, "done", "Fixed", "plug", "Power it")
	assert.True(t, hasUpdates(team.editor, fork))
	team.editor.Must(mergeParent, vars{"id": fork})
	assert.Equal(t, "Fixed", title(team.editor, fork, "done"))
}
