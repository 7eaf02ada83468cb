package tree_test

import (
	"maps"
	"testing"

	"github.com/lockstep/lockstep/internal/apptest"
)

type vars = apptest.Vars

const problems = ` userErrors { code message field } `

const (
	treePayload = `{ tree { id name version visibility hasParentUpdates parentVersion nodes { key title } }
		warnings { code message } conflicts { id nodeKey field base fork parent }` + problems + `}`
	runPayload = `{ run { id outcome currentNode { key } answers { node { key } option { label } notes answeredAt }
		customSteps { id type title content notes source sourceStepId sourceTreeId insertedAt insertedAfterNodeKey } }` + problems + `}`
	stepPayload = `{ step { id title content usageCount ratingAverage ratingCount myRating }` + problems + `}`

	createTree  = `mutation($in: TreeCreateInput!) { treeCreate(input: $in) ` + treePayload + `}`
	updateTree  = `mutation($id: ID!, $in: TreeUpdateInput!) { treeUpdate(id: $id, input: $in) ` + treePayload + `}`
	deleteTree  = `mutation($id: ID!, $permanent: Boolean! = false) { treeDelete(id: $id, permanent: $permanent) { deletedId` + problems + `} }`
	restoreTree = `mutation($id: ID!) { treeRestore(id: $id) ` + treePayload + `}`
	forkTree    = `mutation($id: ID!, $reason: String) { treeFork(id: $id, reason: $reason) ` + treePayload + `}`
	startRun    = `mutation($id: ID!, $key: String) { runStart(treeId: $id, idempotencyKey: $key) ` + runPayload + `}`
	advanceRun  = `mutation($id: ID!, $from: String!, $option: String, $notes: String) {
		runAdvance(id: $id, fromNodeKey: $from, optionKey: $option, notes: $notes) ` + runPayload + `}`
	stepBack    = `mutation($id: ID!, $from: String!) { runStepBack(id: $id, fromNodeKey: $from) ` + runPayload + `}`
	insertStep  = `mutation($id: ID!, $in: RunStepInsertInput!) { runStepInsert(id: $id, input: $in) ` + runPayload + `}`
	completeRun = `mutation($id: ID!, $outcome: RunOutcome!, $notes: String) { runComplete(id: $id, outcome: $outcome, notes: $notes) ` + runPayload + `}`
	deleteRun   = `mutation($id: ID!) { runDelete(id: $id) { deletedId` + problems + `} }`
	createStep  = `mutation($in: StepCreateInput!) { stepCreate(input: $in) ` + stepPayload + `}`
	deleteStep  = `mutation($id: ID!) { stepDelete(id: $id) { deletedId` + problems + `} }`
)

// team is an account with one member of each kind, and the owner of another account.
type team struct {
	*apptest.Server

	admin, author, editor, viewer, stranger *apptest.Client
}

func newTeam(t *testing.T) team {
	t.Helper()
	s := apptest.Start(t)
	admin := s.SignUp("Ada")
	return team{s, admin, admin.Invite("Alice", "EDITOR"), admin.Invite("Bob", "EDITOR"), admin.Invite("Dave", "VIEWER"), s.SignUp("Sam")}
}

// printer returns a tree's nodes, with titles replaced by pairs of key and title.
func printer(titles ...string) []vars {
	nodes := []vars{
		{"key": "power", "type": "DECISION", "title": "Is the display lit?", "options": []vars{
			{"key": "yes", "label": "Yes", "nextKey": "restart"}, {"key": "no", "label": "No", "nextKey": "plug"},
		}},
		{"key": "restart", "type": "ACTION", "title": "Restart the spooler", "nextKey": "done"},
		{"key": "done", "type": "SOLUTION", "title": "Queue cleared"},
		{"key": "plug", "type": "SOLUTION", "title": "Plug it in"},
	}
	for _, node := range nodes {
		for i := 0; i < len(titles); i += 2 {
			if node["key"] == titles[i] {
				node["title"] = titles[i+1]
			}
		}
	}
	return nodes
}

func treeInput(fields ...vars) vars {
	in := vars{"name": "Printer offline", "nodes": printer()}
	for _, more := range fields {
		maps.Copy(in, more)
	}
	return vars{"in": in}
}

func newTree(c *apptest.Client, fields ...vars) string {
	return c.Must(createTree, treeInput(fields...)).Get("tree.id").String()
}

func update(c *apptest.Client, treeID string, in vars) *apptest.Response {
	return c.Do(updateTree, vars{"id": treeID, "in": in})
}

func retitle(c *apptest.Client, treeID string, titles ...string) {
	update(c, treeID, vars{"nodes": printer(titles...)}).Must()
}

func newFork(c *apptest.Client, treeID string) string {
	return c.Must(forkTree, vars{"id": treeID}).Get("tree.id").String()
}

func newRun(c *apptest.Client, treeID string) string {
	return c.Must(startRun, vars{"id": treeID}).Get("run.id").String()
}

func newStep(c *apptest.Client, fields ...vars) string {
	in := vars{"type": "ACTION", "title": "Flush DNS", "content": "Run ipconfig /flushdns"}
	for _, more := range fields {
		maps.Copy(in, more)
	}
	return c.Must(createStep, vars{"in": in}).Get("step.id").String()
}

func insert(c *apptest.Client, runID string, in vars) *apptest.Response {
	return c.Do(insertStep, vars{"id": runID, "in": in})
}

func typeStep(c *apptest.Client, runID, content string) {
	insert(c, runID, vars{"type": "ACTION", "content": content}).Must()
}

func answer(c *apptest.Client, runID, from string, option any) *apptest.Response {
	return c.Do(advanceRun, vars{"id": runID, "from": from, "option": option})
}

// read returns fields of a tree, step or run.
func read(c *apptest.Client, kind, id, fields string) apptest.Value {
	return c.Must(`query($id: ID!) { `+kind+`(id: $id) { `+fields+` } }`, vars{"id": id})
}

func list(value apptest.Value, path string) []string { return apptest.Strings(value.Get(path)) }
