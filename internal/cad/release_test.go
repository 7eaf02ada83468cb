package cad_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
)

func (e engineer) heartbeat(sessionIDs []string) *apptest.Response {
	return e.Do(`mutation($id: ID!, $locks: [ID!]) { workstationHeartbeat(id: $id, sessionIds: $locks) { lostSessionIds `+errorFields+` } }`,
		vars{"id": e.desk, "locks": sessionIDs})
}

func (e engineer) force(sessionID, reason string) *apptest.Response {
	return e.Do(`mutation($id: ID!, $reason: String!) { editSessionForceRelease(id: $id, reason: $reason) { `+errorFields+` } }`,
		vars{"id": sessionID, "reason": reason})
}

func (e engineer) stateOf(checkpointID string) string {
	return e.Must(`query($id: ID!) { node(id: $id) { ... on Checkpoint { state } } }`, vars{"id": checkpointID}).Get("state").String()
}

func TestReleaseTellsThoseWhoWereWarned(t *testing.T) {
	tm := newTeam(t)
	tm.alice.pushed("MANUAL", bracket.Bytes())
	bobs := tm.bob.lock("SKETCH", "Sketch001")
	tm.admin.lock("SKETCH", "Sketch002")
	concerned, unconcerned := tm.bob.watchDesk(), tm.admin.watchDesk()

	alices := tm.alice.lock("SKETCH", "Sketch")
	requireText(t, concerned.Expect("edit.session_acquired"), "holder.name", "Alice", "interference", "SOFT")
	tm.bob.byID("editSessionRelease", alices).RequireUserError("FORBIDDEN")
	elsewhere := engineer{Client: tm.SignIn(tm.alice.Email, apptest.Password), t: t}
	elsewhere.release(alices)
	elsewhere.release(alices) // A retry is harmless.
	requireText(t, concerned.Expect("edit.session_released"), "sessionId", alices, "releaseCause", "RELEASED")
	requireText(t, concerned.Expect("edit.interference_resolved"), "sessionId", bobs, "resolvedSessionId", alices)

	later := tm.admin.lock("SKETCH", "Pad002")
	requireText(t, unconcerned.Expect("edit.session_acquired"), "sessionId", later)
}

func TestTheSweepReleasesWhatAHeartbeatDoesNotRenew(t *testing.T) {
	tm := newTeam(t)
	named, unnamed := tm.alice.lock("SKETCH", "A"), tm.alice.lock("SKETCH", "B")
	events := tm.bob.watchItem()
	tm.Advance(10 * time.Minute)
	requireText(t, tm.alice.heartbeat([]string{named}).Must(), "lostSessionIds", "[]")
	tm.Advance(10 * time.Minute)
	requireText(t, events.Expect("edit.session_released"), "sessionId", unnamed, "releaseCause", "TIMEOUT", "actor", "")

	require.Equal(t, []string{unnamed}, strs(tm.alice.heartbeat(nil).Must().Get("lostSessionIds")))
	require.Empty(t, strs(tm.alice.heartbeat(nil).Must().Get("lostSessionIds")))
	tm.Advance(14 * time.Minute)
	require.Equal(t, []string{unnamed}, strs(tm.alice.heartbeat([]string{named, unnamed}).Must().Get("lostSessionIds")))
	tm.Advance(14 * time.Minute)
	tm.alice.heartbeat([]string{}).Must()
	tm.Advance(2 * time.Minute)
	require.Empty(t, tm.bob.heldLocks())

	late := tm.alice.push("MANUAL", []byte("late"), vars{"sessionId": named}).RequireUserError("STALE")
	requireText(t, late, "checkpoint.state", "RECOVERY")
}

func TestAStreamKeepsLocksOnlyWhenAskedAndOnlyWhileOpen(t *testing.T) {
	tm := newTeam(t)
	kept := tm.alice.lock("SKETCH", "A")
	tm.bob.lock("SKETCH", "B")
	keeping := tm.alice.Watch(deskEvents, vars{"id": tm.alice.desk, "keep": true})
	tm.bob.watchDesk()
	tm.Advance(time.Hour)
	require.Equal(t, []string{kept}, tm.bob.heldLocks())

	keeping.Close()
	apptest.Eventually(t, "the lock lapses", func() bool {
		tm.Advance(16 * time.Minute)
		return len(tm.bob.heldLocks()) == 0
	})
}

func TestDowntimeDoesNotCount(t *testing.T) {
	tm := newTeam(t)
	held := tm.alice.lock("SKETCH", "A")
	tm.Advance(10 * time.Minute)
	tm.Stop()
	tm.Clock.Jump(3 * time.Hour)

	restarted := tm.Node()
	restarted.Advance(0)
	restarted.Advance(4 * time.Minute)
	require.Equal(t, []string{held}, tm.bob.on(restarted).heldLocks())
	restarted.Advance(2 * time.Minute)
	require.Empty(t, tm.bob.on(restarted).heldLocks())
}

func TestACheckOutNeedsNoHeartbeatAndEndsOnItsDate(t *testing.T) {
	tm := newTeam(t)
	until := vars{"checkOutUntil": tm.Clock.Now().Add(5 * time.Hour)}
	tm.alice.acquire("SKETCH", "A", until).RequireUserError("INVALID")
	tm.alice.acquire("ASSEMBLY", "", vars{"checkOutUntil": tm.Clock.Now().Add(-time.Hour)}).RequireUserError("INVALID")
	tm.alice.acquire("ASSEMBLY", "", vars{"checkOutUntil": "tomorrow"}).RequireError("INVALID")
	tm.alice.lock("ASSEMBLY", "", until)

	tm.Advance(4 * time.Hour)
	refusal := tm.bob.acquire("SKETCH", "A").RequireUserError("HARD_INTERFERENCE")
	require.Contains(t, refusal.Get("userErrors.0.message").String(), "checked out until")
	tm.alice.heartbeat(nil).Must()
	tm.Advance(time.Hour)
	require.Empty(t, tm.bob.heldLocks())
}

func TestAForcedReleaseIsAuditedAndKeepsTheHoldersWork(t *testing.T) {
	tm := newTeam(t)
	head := tm.alice.pushed("MANUAL", []byte("1"))
	held := tm.alice.lock("PARTDESIGN", "Body")
	older, newest := tm.alice.pushed("SKETCH_CLOSE", []byte("2")), tm.alice.pushed("SKETCH_CLOSE", []byte("3"))
	events := tm.alice.watchDesk()

	tm.bob.force(held, "I want it").RequireUserError("FORBIDDEN")
	tm.admin.force(held, " ").RequireUserError("INVALID")
	tm.admin.force(held, "On leave").Must()
	requireText(t, events.Expect("edit.force_released"), "sessionId", held, "actor.name", "Olive", "message", "On leave")
	requireText(t, events.Expect("edit.session_released"), "releaseCause", "FORCED")
	requireText(t, tm.audited("edit.force_released"), "actor.name", "Olive", "details.reason", "On leave")
	require.Equal(t, []string{"UNPUBLISHED", "RECOVERY"}, []string{tm.alice.stateOf(older), tm.alice.stateOf(newest)})

	withLock := vars{"sessionId": held}
	requireText(t, tm.alice.push("BODY_CLOSE", []byte("4"), withLock).RequireUserError("STALE"), "checkpoint.state", "RECOVERY", "checkpoint.expiresAt", "")
	requireText(t, tm.alice.push("AUTOSAVE", []byte("5"), withLock).Must(), "checkpoint.state", "RECOVERY")
	require.Equal(t, head, tm.bob.head())
}
