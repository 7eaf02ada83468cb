package cad_test

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAFingerprintNamesOneWorkstationForEachUser(t *testing.T) {
	tm := newTeam(t)
	require.Equal(t, tm.alice.desk, atDesk(t, tm.alice.Client, "desk").desk)
	require.NotEqual(t, tm.alice.desk, tm.bob.desk)
	laptop := atDesk(t, tm.alice.Client, "laptop")

	const list = `query($user: ID) { workstations(userId: $user) { nodes { id } } }`
	require.Equal(t, []string{tm.alice.desk, laptop.desk}, strs(tm.alice.Must(list).Get("nodes.#.id")))
	requireText(t, tm.admin.Must(list, vars{"user": tm.alice.ID}), "nodes.#", "2")
	tm.bob.Do(list, vars{"user": tm.alice.ID}).RequireError("FORBIDDEN")
}

func TestNobodyActsThroughAnothersWorkstation(t *testing.T) {
	tm := newTeam(t)
	lock := tm.bob.lock("SKETCH", "Sketch")
	stranger := tm.SignUp("Sam")
	engineer{Client: stranger, t: t}.createItem(vars{"partNumber": part}).Must()
	for code, e := range map[string]engineer{
		"FORBIDDEN": {Client: tm.admin.Client, desk: tm.alice.desk, t: t},
		"NOT_FOUND": {Client: stranger, desk: tm.alice.desk, t: t},
	} {
		e.acquire("SKETCH", "Other").RequireUserError(code)
		e.push("MANUAL", []byte("x")).RequireUserError(code)
		e.commit([]byte("x")).RequireUserError(code)
		e.heartbeat(nil).RequireUserError(code)
		e.request(lock).RequireUserError(code)
		e.subscribe("ITEM", part).RequireUserError(code)
		e.report().RequireUserError(code)
		e.ack().RequireUserError(code)
		e.Subscribe(deskEvents, vars{"id": e.desk}).RequireError(code)
	}
	tm.alice.push("MANUAL", []byte("x"), vars{"sessionId": lock}).RequireUserError("FORBIDDEN")
	tm.bob.byID("workstationRemove", tm.alice.desk).RequireUserError("FORBIDDEN")
}

func TestRemovingAWorkstationEndsItsLocksSubscriptionsAndStreams(t *testing.T) {
	tm := newTeam(t)
	version := tm.alice.pushed("MANUAL", []byte("1"))
	tm.alice.lock("SKETCH", "Sketch")
	subscription := tm.alice.subscribed("ITEM", part)
	own, colleague := tm.alice.watchDesk(), tm.bob.watchItem()

	tm.alice.byID("workstationRemove", tm.alice.desk).Must()
	requireText(t, colleague.Expect("edit.session_released"), "holder.name", "Alice", "releaseCause", "RELEASED")
	own.Until("workstation.removed")
	requireText(t, own.Message(), "type", "complete")
	require.Empty(t, tm.bob.heldLocks())
	require.Equal(t, "null", tm.alice.Must(`query($id: ID!) { node(id: $id) { id } }`, vars{"id": subscription}).Raw)
	require.Equal(t, version, tm.bob.head())
	tm.admin.byID("workstationRemove", tm.bob.desk).Must()
}
