package cad_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
)

const subscriptionFields = `partSubscription { id revisionPolicy pinnedRevision } ` + errorFields

var (
	followHead   = vars{"revisionPolicy": "LATEST"}
	withChildren = vars{"includeChildren": true}
)

func pinnedTo(number int) vars { return vars{"revisionPolicy": "PINNED", "pinnedRevision": number} }

func (e engineer) subscribe(kind, target string, more ...vars) *apptest.Response {
	return e.Do(`mutation($in: PartSubscriptionCreateInput!) { partSubscriptionCreate(input: $in) { `+subscriptionFields+` } }`,
		with(vars{"workstationId": e.desk, "type": kind, "target": target}, more))
}

func (e engineer) subscribed(kind, target string, more ...vars) string {
	e.t.Helper()
	return e.subscribe(kind, target, more...).Must().Get("partSubscription.id").String()
}

func (e engineer) changeSubscription(id string, in vars) *apptest.Response {
	return e.Do(`mutation($id: ID!, $in: PartSubscriptionUpdateInput!) { partSubscriptionUpdate(id: $id, input: $in) { `+subscriptionFields+` } }`,
		vars{"id": id, "in": in})
}

func versionsByPart(rows value) map[string]string {
	versions := map[string]string{}
	for _, row := range rows.Array() {
		versions[row.Get("item.partNumber").String()] = row.Get("version.id").String()
	}
	return versions
}

const resolvedFields = `nodes { item { partNumber } version { id } }`

func (e engineer) resolved() map[string]string {
	e.t.Helper()
	listed := e.Must(`query($id: ID!) { resolvedItems(workstationId: $id, first: 100) { totalCount `+resolvedFields+` } }`, vars{"id": e.desk})
	require.Len(e.t, listed.Get("nodes").Array(), int(listed.Get("totalCount").Int()))
	return versionsByPart(listed.Get("nodes"))
}

func (e engineer) resolvedBy(subscriptionID string) map[string]string {
	e.t.Helper()
	return versionsByPart(e.Must(`query($id: ID!) { node(id: $id) { ... on PartSubscription { items { `+resolvedFields+` } } } }`,
		vars{"id": subscriptionID}).Get("items.nodes"))
}

func TestEachPolicyResolvesToItsVersion(t *testing.T) {
	tm := newTeam(t)
	vic := tm.hire("Vic", "VIEWER")
	id := vic.subscribed("ITEM", " brk-100")
	resolvesTo := func(version string) {
		t.Helper()
		require.Equal(t, map[string]string{part: version}, vic.resolved())
		require.Equal(t, map[string]string{part: version}, vic.resolvedBy(id))
	}
	draft := tm.alice.committed([]byte("1"))
	resolvesTo("")
	older, newer := tm.admin.committed([]byte("2"), vars{"status": "RELEASED"}), tm.admin.committed([]byte("3"), vars{"status": "RELEASED"})
	head := tm.alice.pushed("MANUAL", []byte("4"))
	tm.alice.pushed("SKETCH_CLOSE", []byte("5"))
	resolvesTo(newer)
	tm.admin.setStatus(newer, "OBSOLETE").Must()
	resolvesTo(older)

	vic.changeSubscription(id, pinnedTo(1)).Must()
	resolvesTo(draft)
	requireText(t, vic.changeSubscription(id, vars{"paused": true}).Must(), "partSubscription.pinnedRevision", "1")
	require.Empty(t, vic.resolved())
	require.Empty(t, vic.resolvedBy(id))
	requireText(t, vic.changeSubscription(id, vars{"paused": false, "revisionPolicy": "LATEST"}).Must(), "partSubscription.pinnedRevision", "")
	resolvesTo(head)
	vic.byID("partSubscriptionDelete", id).Must()
	require.Empty(t, vic.resolved())
}

func TestBadSubscriptionsAreRefused(t *testing.T) {
	tm := newTeam(t, module(func(m *app.CADModule) { m.MaxSubscriptionsPerUser = 2 }))
	tm.alice.committed([]byte("1"))
	tm.bob.subscribe("ITEM", "unknown").RequireUserError("NOT_FOUND")
	tm.bob.subscribe("ITEM", part, pinnedTo(2)).RequireUserError("INVALID")
	tm.bob.subscribe("ITEM", part, vars{"revisionPolicy": "PINNED"}).RequireUserError("INVALID")
	tm.bob.subscribe("PROJECT", "Rig", pinnedTo(1)).RequireUserError("INVALID")

	id := tm.bob.subscribed("PROJECT", "Rig")
	tm.bob.changeSubscription(id, pinnedTo(1)).RequireUserError("INVALID")
	tm.bob.subscribe("PROJECT", " RIG ").RequireUserError("ALREADY_EXISTS")
	atDesk(t, tm.bob.Client, "laptop").subscribed("PROJECT", "Rig")
	tm.bob.subscribe("CATEGORY", "Rig").RequireUserError("LIMIT_EXCEEDED")

	const list = `query($id: ID!) { node(id: $id) { ... on Workstation { partSubscriptions { nodes { id } } } } }`
	requireText(t, tm.bob.Must(list, vars{"id": tm.bob.desk}), "partSubscriptions.nodes.#.id", `["`+id+`"]`)
	requireText(t, tm.admin.Must(list, vars{"id": tm.bob.desk}), "partSubscriptions", "")
	tm.admin.changeSubscription(id, followHead).RequireUserError("NOT_FOUND")
	tm.admin.byID("partSubscriptionDelete", id).RequireUserError("NOT_FOUND")
}

func TestItemBeatsProjectBeatsCategoryAndThenCautionWins(t *testing.T) {
	tm := newTeam(t)
	tm.alice.updateItem(part, vars{"category": "Parts", "projects": []string{"Rig", "Pump"}}).Must()
	released, head := tm.admin.committed([]byte("1"), vars{"status": "RELEASED"}), tm.alice.pushed("MANUAL", []byte("2"))
	for _, step := range []struct {
		kind, target, policy, want string
	}{
		{"CATEGORY", "parts", "LATEST_RELEASED", released},
		{"PROJECT", "rig", "LATEST", head},
		{"PROJECT", "pump", "LATEST_RELEASED", released},
		{"ITEM", part, "LATEST", head},
	} {
		tm.bob.subscribed(step.kind, step.target, vars{"revisionPolicy": step.policy})
		require.Equal(t, map[string]string{part: step.want}, tm.bob.resolved(), step)
	}
}

func TestChildrenAreIncludedAtAnyDepthEvenInACycle(t *testing.T) {
	tm := newTeam(t)
	want := map[string]string{"top": tm.addItem("top", "middle"), "middle": tm.addItem("middle", "leaf", "top"), "leaf": tm.addItem("leaf")}
	newerLeaf := tm.alice.pushed("MANUAL", linking("newer"), vars{"partNumber": "leaf"})
	tm.alice.subscribed("ITEM", "top")
	require.Equal(t, map[string]string{"top": want["top"]}, tm.alice.resolved())

	id := tm.bob.subscribed("ITEM", "top", pinnedTo(1), withChildren)
	require.Equal(t, want, tm.bob.resolved())
	require.Equal(t, want, tm.bob.resolvedBy(id))
	tm.bob.subscribed("ITEM", "leaf", followHead)
	require.Equal(t, newerLeaf, tm.bob.resolved()["leaf"])
}
