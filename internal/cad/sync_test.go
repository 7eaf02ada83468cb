package cad_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
)

const syncDiff = `query($id: ID!, $after: String) { syncDiff(workstationId: $id, after: $after) {
	nodes { action item { partNumber path } version { id author { name } file { hash } ... on Checkpoint { context } } }
	pageInfo { hasNextPage endCursor } } }`

func (e engineer) report(files ...vars) *apptest.Response {
	return e.Do(`mutation($id: ID!, $files: [LocalFileInput!]!) { syncReport(workstationId: $id, files: $files) { `+errorFields+` } }`,
		vars{"id": e.desk, "files": append([]vars{}, files...)})
}

func (e engineer) ack(versionIDs ...string) *apptest.Response {
	return e.Do(`mutation($id: ID!, $versions: [ID!]!) { syncAck(workstationId: $id, versionIds: $versions) { `+errorFields+` } }`,
		vars{"id": e.desk, "versions": append([]string{}, versionIDs...)})
}

func holding(content string) vars {
	return vars{"partNumber": part, "fileHash": apptest.Hash([]byte(content))}
}

// requireDiff requires the diff's first page to hold these actions.
func (e engineer) requireDiff(actions ...string) value {
	e.t.Helper()
	diff := e.Must(syncDiff, vars{"id": e.desk})
	require.Equal(e.t, append([]string{}, actions...), strs(diff.Get("nodes.#.action")))
	return diff.Get("nodes.0")
}

func TestADiffGoesFromDownloadThroughUpdateToRemoval(t *testing.T) {
	tm := newTeam(t)
	subscription := tm.bob.subscribed("ITEM", part, followHead)
	tm.bob.requireDiff()
	first := tm.alice.pushed("BODY_CLOSE", []byte("1"))
	requireText(t, tm.bob.requireDiff("DOWNLOAD"), "version.id", first, "version.context", "BODY_CLOSE", "version.author.name", "Alice")

	second := tm.alice.pushed("MANUAL", []byte("2")) // Published while the first is being fetched.
	tm.bob.ack(first).Must()
	requireText(t, tm.bob.requireDiff("UPDATE"), "version.id", second)
	tm.bob.ack(second).Must()
	tm.bob.requireDiff()
	tm.bob.report(vars{"partNumber": part}).Must()
	tm.bob.requireDiff("DOWNLOAD")
	tm.bob.report(holding("1")).Must() // Any published version is unmodified.
	tm.bob.requireDiff("UPDATE")

	tm.bob.changeSubscription(subscription, vars{"paused": true}).Must()
	tm.bob.requireDiff()
	tm.bob.byID("partSubscriptionDelete", subscription).Must()
	requireText(t, tm.bob.requireDiff("REMOVE"), "version", "")
	tm.bob.report(vars{"partNumber": part}).Must()
	tm.bob.requireDiff()
}

func TestADiffAgreesWithWhatAnyMixOfSubscriptionsResolvesTo(t *testing.T) {
	tm := newTeam(t)
	tm.alice.updateItem(part, vars{"category": "Parts", "projects": []string{"Rig"}}).Must()
	contents := []string{"pinned", "released", "head"}
	versions := []string{
		tm.alice.committed([]byte(contents[0])),
		tm.admin.committed([]byte(contents[1]), vars{"status": "RELEASED"}),
		tm.alice.pushed("MANUAL", []byte(contents[2])),
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 60 {
		var subscriptions []string
		covered := false
		for _, to := range [][2]string{{"ITEM", part}, {"PROJECT", "Rig"}, {"CATEGORY", "Parts"}, {"PROJECT", "Other"}} {
			if random.IntN(2) == 0 {
				continue
			}
			policies := []vars{{}, followHead}
			if to[0] == "ITEM" {
				policies = append(policies, pinnedTo(1))
			}
			id := tm.bob.subscribed(to[0], to[1], policies[random.IntN(len(policies))])
			tm.bob.changeSubscription(id, vars{"paused": random.IntN(4) == 0}).Must()
			subscriptions, covered = append(subscriptions, id), covered || to[1] != "Other"
		}
		wanted := tm.bob.resolved()[part]
		for i, content := range contents {
			tm.bob.report(holding(content)).Must()
			switch {
			case !covered:
				tm.bob.requireDiff("REMOVE")
			case wanted == "" || wanted == versions[i]:
				tm.bob.requireDiff()
			default:
				requireText(t, tm.bob.requireDiff("UPDATE"), "version.id", wanted)
			}
		}
		for _, id := range subscriptions {
			tm.bob.byID("partSubscriptionDelete", id).Must()
		}
	}
}

func TestAModifiedOrLockedFileIsNeverUpdatedOrRemoved(t *testing.T) {
	tm := newTeam(t)
	subscription := tm.bob.subscribed("ITEM", part, followHead)
	first := tm.alice.pushed("MANUAL", []byte("1"))
	tm.bob.ack(first).Must()
	held := tm.bob.lock("SKETCH", "Sketch")
	tm.bob.requireDiff()
	tm.alice.pushed("MANUAL", []byte("2"), vars{"baseVersionId": first})
	tm.bob.requireDiff("CONFLICT")

	// Work that was only checkpointed, not published, is still the workstation's own.
	sketch := tm.bob.pushed("SKETCH_CLOSE", []byte("mine"), vars{"sessionId": held})
	tm.bob.requireDiff("UPDATE")
	tm.bob.ack(sketch).RequireUserError("NOT_FOUND")
	mine := holding("mine")
	mine["versionId"] = sketch
	tm.bob.report(mine).Must()
	tm.bob.requireDiff("CONFLICT")
	tm.bob.byID("partSubscriptionDelete", subscription).Must()
	tm.bob.requireDiff("CONFLICT")
	tm.bob.report(holding("1")).Must()
	tm.bob.requireDiff("REMOVE")
}

func TestReportsAndAcksOutliveTheirCheckpoint(t *testing.T) {
	tm := newTeam(t)
	tm.bob.subscribed("ITEM", part, followHead)
	gone := tm.alice.pushed("MANUAL", []byte("1"))
	tm.alice.committed([]byte("2"))
	require.Empty(t, tm.bob.checkpoints())

	tm.bob.ack(gone).Must()
	tm.bob.requireDiff("UPDATE")
	tm.bob.report(holding("edited")).Must()
	tm.bob.requireDiff("CONFLICT")
	tm.bob.report(holding("1")).Must()
	tm.bob.requireDiff("UPDATE")

	tm.bob.report(vars{"partNumber": "unknown"}).RequireUserError("NOT_FOUND")
	tm.bob.report(vars{"partNumber": part, "fileHash": "xyz"}).RequireUserError("INVALID")
}

func TestReportsMergeAndADiffComesInBatchesOfFixedCost(t *testing.T) {
	tm := newTeam(t, module(func(m *app.CADModule) { m.SyncBatchSize = 4 }))
	tm.bob.subscribed("CATEGORY", "Parts", followHead)
	cost := func() int { return tm.CountStatements(func() { tm.bob.Must(syncDiff, vars{"id": tm.bob.desk}) }) }
	var costs []int
	for i := range 8 {
		name := fmt.Sprint("P-", i)
		tm.alice.createItem(vars{"partNumber": name, "category": "Parts"}).Must()
		tm.alice.pushed("MANUAL", []byte(name), vars{"partNumber": name})
		tm.bob.subscribed("ITEM", name, followHead, withChildren)
		costs = append(costs, cost())
	}
	require.Equal(t, costs[0], costs[7])

	for _, name := range []string{"P-1", "P-3"} {
		tm.bob.report(vars{"partNumber": name, "fileHash": apptest.Hash([]byte(name))}).Must()
	}
	first := tm.bob.Must(syncDiff, vars{"id": tm.bob.desk})
	requireText(t, first, "nodes.#.item.partNumber", `["P-0","P-2","P-4","P-5"]`, "pageInfo.hasNextPage", "true")
	requireText(t, tm.bob.Must(syncDiff, vars{"id": tm.bob.desk, "after": first.Get("pageInfo.endCursor").String()}),
		"nodes.#.item.partNumber", `["P-6","P-7"]`, "pageInfo.hasNextPage", "false")
	requireText(t, tm.bob.Must(`query($id: ID!) { syncDiff(workstationId: $id) { totalCount } }`, vars{"id": tm.bob.desk}), "totalCount", "6")
}
