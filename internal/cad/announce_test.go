package cad_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
)

var noDebounce = module(func(m *app.CADModule) { m.EventDebounceMS = 0 })

// requireQuiet shows that a workstation's stream has nothing more, by making an event that must come next.
func (e engineer) requireQuiet(events *apptest.Socket) {
	e.t.Helper()
	e.release(e.lock("SKETCH", e.desk, vars{"dependencyCone": []string{e.desk}}))
	events.Expect("edit.session_acquired")
	events.Expect("edit.session_released")
}

func TestOnlyWorkstationsWhoseResultChangesAreTold(t *testing.T) {
	tm := newTeam(t, noDebounce)
	first := tm.admin.committed([]byte("1"))
	pinned, paused, second := tm.hire("Pinned", "EDITOR"), tm.hire("Paused", "EDITOR"), atDesk(t, tm.alice.Client, "laptop")
	tm.admin.updateItem(part, vars{"projects": []string{"Rig"}}).Must()
	tm.alice.subscribed("ITEM", part, followHead)
	tm.alice.subscribed("PROJECT", "Rig", followHead)
	second.subscribed("ITEM", part, followHead)
	tm.bob.subscribed("ITEM", part)
	pinned.subscribed("ITEM", part, pinnedTo(1))
	pinned.subscribed("PROJECT", "Rig", followHead)
	paused.changeSubscription(paused.subscribed("ITEM", part, followHead), vars{"paused": true}).Must()
	latest, released, pinnedEvents, pausedEvents := tm.alice.watchDesk(), tm.bob.watchDesk(), pinned.watchDesk(), paused.watchDesk()
	everything := tm.admin.Watch(`subscription { accountEvents(types: ["subscription.*", "edit.session_released"]) { type } }`)

	requireText(t, tm.admin.push("SKETCH_CLOSE", []byte("2")).Must(), "subscribersNotified", "0")
	pushed := tm.admin.push("MANUAL", []byte("3")).Must()
	requireText(t, pushed, "subscribersNotified", "2")
	requireText(t, latest.Expect("subscription.checkpoint"),
		"part", part, "versionId", pushed.Get("checkpoint.id").String(), "itemCount", "1", "actor.name", "Olive")
	draft := tm.admin.committed([]byte("4"))
	requireText(t, latest.Expect("subscription.revision"), "versionId", draft)
	tm.admin.setStatus(first, "RELEASED").Must()
	requireText(t, released.Expect("subscription.revision"), "versionId", first)

	tm.alice.requireQuiet(latest)
	tm.bob.requireQuiet(released)
	pinned.requireQuiet(pinnedEvents)
	paused.requireQuiet(pausedEvents)
	everything.Expect("edit.session_released") // Not even an admin sees a colleague's sync events.
}

func TestTagsCategoryAndLinksMoveItemsInAndOutOfScope(t *testing.T) {
	tm := newTeam(t, noDebounce)
	leaf := tm.addItem("leaf")
	tm.addItem("top")
	tm.bob.subscribed("PROJECT", "Rig", followHead, withChildren)
	tm.bob.subscribed("CATEGORY", "Parts")
	events := tm.bob.watchDesk()

	tm.alice.updateItem("leaf", vars{"category": "parts"}).Must()
	requireText(t, events.Expect("subscription.update"), "part", "leaf", "versionId", leaf)
	tm.alice.updateItem("leaf", vars{"name": "Only a name"}).Must()
	for _, path := range []string{"moved/leaf.FCStd", tm.alice.itemNamed("leaf", "path").Get("path").String()} {
		tm.alice.updateItem("leaf", vars{"path": path}).Must()
		requireText(t, events.Expect("subscription.update"), "part", "leaf", "versionId", leaf)
	}
	tm.alice.updateItem("leaf", vars{"category": nil}).Must()
	requireText(t, events.Expect("subscription.update"), "part", "leaf", "versionId", "")

	tm.alice.updateItem("top", vars{"projects": []string{"rig"}}).Must()
	requireText(t, events.Expect("subscription.update"), "part", "top")
	tm.alice.pushed("MANUAL", linking("top", "leaf"), vars{"partNumber": "top"})
	events.Expect("subscription.checkpoint")
	requireText(t, events.Expect("subscription.update"), "part", "leaf", "versionId", leaf)
	tm.alice.pushed("MANUAL", linking("newer"), vars{"partNumber": "leaf"})
	requireText(t, events.Expect("subscription.checkpoint"), "part", "leaf")

	tm.alice.updateItem("top", vars{"projects": nil}).Must()
	requireText(t, events.Expect("subscription.update"), "part", "top")
	requireText(t, events.Expect("subscription.update"), "part", "leaf", "versionId", "")
	tm.bob.requireQuiet(events)
}

func TestABurstCollapsesAndItsEndSurvivesARestart(t *testing.T) {
	tm := newTeam(t, module(func(m *app.CADModule) { m.EventDebounceMS = float64(time.Hour.Milliseconds()) }))
	names := []string{"a", "b", "c", "b"}
	for _, name := range names[:3] {
		tm.alice.createItem(vars{"partNumber": name, "category": "Parts"}).Must()
	}
	tm.bob.subscribed("CATEGORY", "Parts", followHead)
	events := tm.bob.watchDesk()
	for _, name := range names {
		requireText(t, tm.alice.push("MANUAL", []byte(name), vars{"partNumber": name}).Must(), "subscribersNotified", "1")
	}
	requireText(t, events.Expect("subscription.checkpoint"), "part", "a")
	tm.bob.requireQuiet(events) // edit.* events do not wait.

	tm.Stop()
	node := tm.Node()
	events = tm.bob.on(node).watchDesk()
	node.Advance(time.Hour)
	requireText(t, events.Expect("subscription.sync_required"), "itemCount", "2")
	tm.alice.on(node).pushed("MANUAL", []byte("single"), vars{"partNumber": "c"})
	require.Equal(t, "c", events.Expect("subscription.checkpoint").Get("part").String())
}
