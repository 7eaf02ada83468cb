package cad_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
)

func (e engineer) updateItem(partNumber string, in vars) *apptest.Response {
	return e.Do(`mutation($id: ID!, $in: ItemUpdateInput!) { itemUpdate(id: $id, input: $in) { item { name path category projects } `+errorFields+` } }`,
		vars{"id": e.itemNamed(partNumber, "id").Get("id").String(), "in": in})
}

func TestPartNumbersAndPathsAreUniqueInAnAccount(t *testing.T) {
	tm := newTeam(t)
	created := tm.alice.createItem(vars{"partNumber": " Öl-1 ", "projects": []string{"Pump", " pump", "Rig"}}).Must()
	requireText(t, created, "item.partNumber", "Öl-1", "item.name", "Öl-1", "item.path", "Öl-1", "item.projects", `["Pump","Rig"]`)
	requireText(t, tm.bob.itemNamed("o\u0308L-1", "partNumber"), "partNumber", "Öl-1")

	taken := tm.bob.createItem(vars{"partNumber": "öl-1", "path": "other"}).RequireUserError("ALREADY_EXISTS")
	requireText(t, taken, "userErrors.0.field.1", "partNumber")
	tm.alice.createItem(vars{"partNumber": "A", "path": `parts\Axis.FCStd`}).Must()
	taken = tm.bob.createItem(vars{"partNumber": "B", "path": "PARTS/./axis.fcstd"}).RequireUserError("ALREADY_EXISTS")
	requireText(t, taken, "userErrors.0.field.1", "path")
	requireText(t, tm.bob.Must(`{ itemByPath(path: "Parts/AXIS.fcstd") { path } }`), "path", "parts/Axis.FCStd")

	stranger := atDesk(t, tm.SignUp("Sam"), "desk")
	require.Equal(t, "null", stranger.item("id").Raw)
	stranger.createItem(vars{"partNumber": part}).Must()
	tm.hire("Vic", "VIEWER").createItem(vars{"partNumber": "V"}).RequireUserError("FORBIDDEN")
}

func TestAPathStaysInsideTheWorkingFolder(t *testing.T) {
	tm := newTeam(t)
	for _, path := range []string{"../up", "a/../../up", "/etc/passwd", `C:\x`, `\\host\share`, "dir/", ".", "", "a\x00b", "a\nb"} {
		tm.alice.createItem(vars{"partNumber": "X", "path": path}).RequireUserError("INVALID")
	}
	tm.alice.createItem(vars{"partNumber": "../up"}).RequireUserError("INVALID")
	tm.alice.Do(`query($p: String!) { item(partNumber: $p) { id } }`, vars{"p": "a\x00"}).RequireError("INVALID")
}

func TestInAnUpdateAbsentStaysAndNullClears(t *testing.T) {
	tm := newTeam(t)
	tm.alice.updateItem(part, vars{"name": "Bracket", "category": "Parts", "projects": []string{"Rig"}}).Must()
	requireText(t, tm.alice.updateItem(part, vars{"path": "b.step"}).Must(),
		"item.name", "Bracket", "item.category", "Parts", "item.projects.0", "Rig", "item.path", "b.step")
	requireText(t, tm.alice.updateItem(part, vars{"name": nil, "category": nil, "projects": nil}).Must(),
		"item.name", part, "item.category", "", "item.projects.#", "0")
}

func TestItemsAreFilteredAndPagedBothWays(t *testing.T) {
	const list = `query($first: Int, $after: String, $last: Int, $before: String, $project: String, $category: String, $search: String) {
		items(first: $first, after: $after, last: $last, before: $before, project: $project, category: $category, search: $search) {
			totalCount edges { node { partNumber } } pageInfo { hasNextPage hasPreviousPage startCursor endCursor } } }`
	const names = "edges.#.node.partNumber"
	tm := newTeam(t)
	for _, name := range []string{"d", "C", "E_1", "E%2"} {
		tm.alice.createItem(vars{"partNumber": name, "category": "Cat " + name, "projects": []string{"Rig"}}).Must()
	}
	first := tm.bob.Must(list, vars{"first": 2})
	requireText(t, first, names, `["BRK-100","C"]`, "totalCount", "5", "pageInfo.hasNextPage", "true")
	rest := tm.bob.Must(list, vars{"after": first.Get("pageInfo.endCursor").String()})
	requireText(t, rest, names, `["d","E%2","E_1"]`, "pageInfo.hasNextPage", "false", "pageInfo.hasPreviousPage", "true")
	requireText(t, tm.bob.Must(list, vars{"last": 1, "before": rest.Get("pageInfo.startCursor").String()}),
		names, `["C"]`, "pageInfo.hasPreviousPage", "true")

	requireText(t, tm.bob.Must(list, vars{"project": " RIG"}), "totalCount", "4")
	requireText(t, tm.bob.Must(list, vars{"category": "cat D"}), names, `["d"]`)
	requireText(t, tm.bob.Must(list, vars{"search": "e_"}), names, `["E_1"]`)
	tm.bob.Do(list, vars{"first": 101}).RequireError("INVALID")
	tm.bob.Do(list, vars{"after": "nonsense"}).RequireError("INVALID")
}

func TestStatementsDependOnShapeAndNotOnRows(t *testing.T) {
	const screen = `{ items { nodes { partNumber head { id }
		editSessions { user { name } workstation { name } } revisions(first: 5) { nodes { number author { name } } } } } }`
	const links = `{ items { nodes { children { totalCount nodes { name } } usedIn { nodes { name } } dag { nodes { key } }
		checkpoints { totalCount nodes { item { name } } } } } }`
	tm := newTeam(t)
	fill := func(from, to int) (int, int) {
		for i := from; i < to; i++ {
			named := vars{"partNumber": fmt.Sprint("P-", i)}
			tm.alice.createItem(named).Must()
			tm.alice.committed(bracket.AddLink("Link", fmt.Sprint("P-", i+1), "Body").Bytes(), named)
			tm.alice.pushed("SKETCH_CLOSE", bracket.Bytes(), named)
			tm.alice.lock("SKETCH", "Sketch", named)
		}
		return tm.CountStatements(func() { tm.bob.Must(screen) }), tm.CountStatements(func() { tm.bob.Must(links) })
	}
	fewScreen, fewLinks := fill(0, 2)
	manyScreen, manyLinks := fill(2, 12)
	require.Equal(t, 7, fewScreen)
	require.Equal(t, fewScreen, manyScreen)
	require.Equal(t, fewLinks, manyLinks)
}

func TestNodeFindsEachTypeOnlyInItsAccount(t *testing.T) {
	const nodes = `query($ids: [ID!]!) { nodes(ids: $ids) { __typename } }`
	tm := newTeam(t)
	revision, checkpoint := tm.alice.committed([]byte("1")), tm.alice.pushed("MANUAL", []byte("2"))
	lock := tm.alice.lock("SKETCH", "Sketch")
	ids := vars{"ids": []string{
		tm.alice.item("id").Get("id").String(), tm.alice.desk, revision, checkpoint, lock, tm.bob.requested(lock),
		tm.alice.subscribed("ITEM", part), "itm_unknown", "nonsense",
	}}
	requireText(t, tm.alice.Must(nodes, ids), "#", "9",
		"#.__typename", `["Item","Workstation","Revision","Checkpoint","EditSession","Handoff","PartSubscription"]`)
	requireText(t, tm.SignUp("Sam").Must(nodes, ids), "#.__typename", "[]")
	tm.Anonymous().Do(nodes, ids).RequireError("UNAUTHENTICATED")
}

func TestTheModuleCanBeTurnedOff(t *testing.T) {
	alice := engineer{t: t, Client: apptest.Start(t, module(func(m *app.CADModule) { m.Enabled = false })).SignUp("Alice")}
	alice.Do(`{ items { totalCount } }`).RequireError("MODULE_DISABLED")
	alice.createItem(vars{"partNumber": part}).RequireError("MODULE_DISABLED")
	alice.acquire("SKETCH", "Sketch").RequireError("MODULE_DISABLED")
	alice.Subscribe(itemEvents, vars{"p": part}).RequireError("MODULE_DISABLED")
	alice.Must(`{ viewer { id } }`)
}
