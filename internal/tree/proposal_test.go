package tree_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep/lockstep/internal/apptest"
)

const (
	proposalPayload = `{ proposal { id status reply } conflicts { id }` + problems + `}`

	propose = `mutation($id: ID!) { treeProposalCreate(forkId: $id, message: "Clearer") ` + proposalPayload + `}`
	accept  = `mutation($id: ID!, $resolutions: [TreeResolutionInput!]) {
		treeProposalAccept(id: $id, resolutions: $resolutions) ` + proposalPayload + `}`
	decline  = `mutation($id: ID!) { treeProposalDecline(id: $id, reply: "Not for us") ` + proposalPayload + `}`
	withdraw = `mutation($id: ID!) { treeProposalWithdraw(id: $id) ` + proposalPayload + `}`
)

func newProposal(c *apptest.Client, forkID string) vars {
	return vars{"id": c.Must(propose, vars{"id": forkID}).Get("proposal.id").String()}
}

func TestAProposalCrossesAccounts(t *testing.T) {
	team := newTeam(t)
	parent := newTree(team.author, vars{"visibility": "PUBLIC"})
	fork := newFork(team.stranger, parent)
	const watch = `subscription { accountEvents(types: ["tree_proposal.*"]) { type actor { name } } }`
	inbox, outbox := team.author.Watch(watch), team.stranger.Watch(watch)

	team.stranger.Do(propose, vars{"id": fork}).RequireUserError("INVALID")
	retitle(team.stranger, fork, "plug", "Power it")
	proposal := newProposal(team.stranger, fork)
	retitle(team.stranger, fork, "plug", "Power it up", "restart", "Not proposed")
	assert.False(t, inbox.Expect("tree_proposal.created").Get("actor").IsObject())

	const fields = `proposals(status: OPEN) { totalCount nodes { message author { name } fork { id } changes { after { title } } } }`
	assert.JSONEq(t, `{"totalCount": 1, "nodes": [{"message": "Clearer", "author": null, "fork": null, "changes": [{"after": {"title": "Power it"}}]}]}`,
		read(team.author, "tree", parent, fields).Get("proposals").Raw)
	assert.Equal(t, "Sam", read(team.stranger, "tree", parent, fields).Get("proposals.nodes.0.author.name").String())
	assert.Zero(t, read(team.editor, "tree", parent, fields).Get("proposals.totalCount").Int())

	team.editor.Do(accept, proposal).RequireUserError("NOT_FOUND")
	team.stranger.Do(accept, proposal).RequireUserError("FORBIDDEN")
	assert.Equal(t, map[string]int{"": 1, "STALE": 3}, apptest.Race(4, func(int) *apptest.Response { return team.author.Do(accept, proposal) }))
	outbox.Until("tree_proposal.accepted")
	assert.Equal(t, []string{"Is the display lit?", "Restart the spooler", "Queue cleared", "Power it"},
		list(read(team.author, "tree", parent, "nodes { title }"), "nodes.#.title"))

	// The fork's own change is no news to it, and is no conflict with its later edit.
	assert.False(t, hasUpdates(team.stranger, fork))
	team.stranger.Must(mergeParent, vars{"id": fork})
	assert.Equal(t, "Power it up", title(team.stranger, fork, "plug"))
}

func TestAnsweringProposals(t *testing.T) {
	team := newTeam(t)
	parent := newTree(team.author)
	fork := newFork(team.editor, parent)
	retitle(team.editor, fork, "done", "Ours")

	replaced, declined := newProposal(team.editor, fork), newProposal(team.editor, fork)
	team.author.Do(accept, replaced).RequireUserError("STALE")
	team.author.Do(withdraw, declined).RequireUserError("FORBIDDEN")
	assert.JSONEq(t, `["DECLINED", "Not for us"]`, team.admin.Must(decline, declined).Get("proposal.[status,reply]").Raw)
	assert.Equal(t, "WITHDRAWN", team.editor.Must(withdraw, newProposal(team.editor, fork)).Get("proposal.status").String())
	assert.Equal(t, "Queue cleared", title(team.author, parent, "done"))

	proposal := newProposal(team.editor, fork)
	retitle(team.author, parent, "done", "Theirs", "plug", "Kept")
	team.editor.Must(deleteTree, vars{"id": fork, "permanent": true})
	team.Advance(time.Hour)
	conflict := team.author.Do(accept, proposal).RequireUserError("MERGE_CONFLICT").Get("conflicts.0.id").String()
	proposal["resolutions"] = []vars{{"conflictId": conflict, "keep": "FORK"}}
	team.author.Must(accept, proposal)
	assert.Equal(t, "Ours", title(team.author, parent, "done"))
	assert.Equal(t, "Kept", title(team.author, parent, "plug"))
}
