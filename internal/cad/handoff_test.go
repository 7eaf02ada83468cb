package cad_test

import (
	"maps"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
)

const handoffFields = `handoff { id state answer answerMessage session { id } } ` + errorFields

func (e engineer) request(sessionID string, more ...vars) *apptest.Response {
	arguments := vars{"lock": sessionID, "desk": e.desk}
	for _, each := range more {
		maps.Copy(arguments, each)
	}
	return e.Do(`mutation($lock: ID!, $desk: ID!, $base: ID, $message: String) {
		handoffRequest(sessionId: $lock, workstationId: $desk, baseVersionId: $base, message: $message) { `+handoffFields+` } }`, arguments)
}

func (e engineer) requested(sessionID string, more ...vars) string {
	e.t.Helper()
	return e.request(sessionID, more...).Must().Get("handoff.id").String()
}

func (e engineer) answer(handoffID, answer string, message any) *apptest.Response {
	return e.Do(`mutation($id: ID!, $answer: HandoffAnswer!, $message: String) { handoffAnswer(id: $id, answer: $answer, message: $message) { `+handoffFields+` } }`,
		vars{"id": handoffID, "answer": answer, "message": message})
}

func (e engineer) onlyLock() value {
	e.t.Helper()
	locks := e.item(`editSessions { id user { name } objectId baseVersionId handoffs { requester { name } } }`).Get("editSessions")
	require.Len(e.t, locks.Array(), 1)
	return locks.Get("0")
}

func TestARequestReachesAHolderWhoWasOffline(t *testing.T) {
	tm := newTeam(t)
	held := tm.alice.lock("SKETCH", "Sketch")
	earlier := tm.alice.Subscribe(deskEvents, vars{"id": tm.alice.desk})
	cursor := earlier.Expect("stream.live").Get("cursor").String()
	earlier.Close()

	request := tm.bob.requested(held, vars{"message": "May I?"})
	resumed := tm.alice.Subscribe(deskEvents, vars{"id": tm.alice.desk, "after": cursor})
	requireText(t, resumed.Expect("edit.handoff_requested"), "handoffId", request, "actor.name", "Bob", "message", "May I?")
	resumed.Expect("stream.live")
	requireText(t, tm.alice.watchDesk().Expect("edit.handoff_requested"), "handoffId", request, "actor.name", "Bob")
	requireText(t, tm.alice.onlyLock(), "handoffs.0.requester.name", "Bob")

	require.Equal(t, request, tm.bob.requested(held))
	tm.alice.request(held).RequireUserError("INVALID")
}

func TestTheHolderDefersNegotiatesAndReleases(t *testing.T) {
	tm := newTeam(t)
	held := tm.alice.lock("SKETCH", "Sketch")
	request := tm.bob.requested(held)
	events := tm.bob.watchDesk()

	tm.bob.answer(request, "RELEASE", nil).RequireUserError("FORBIDDEN")
	requireText(t, tm.alice.answer(request, "DEFER", nil).Must(), "handoff.state", "PENDING", "handoff.answer", "DEFER")
	requireText(t, events.Expect("edit.handoff_answered"), "handoffAnswer", "DEFER")
	tm.alice.answer(request, "NEGOTIATE", nil).RequireUserError("INVALID")
	tm.alice.answer(request, "NEGOTIATE", "Ten minutes?").Must()
	requireText(t, events.Expect("edit.handoff_answered"), "message", "Ten minutes?")
	require.Equal(t, []string{held}, tm.bob.heldLocks())

	granted := tm.alice.answer(request, "RELEASE", nil).Must()
	events.Expect("edit.handoff_answered")
	requireText(t, events.Expect("edit.session_released"), "releaseCause", "HANDOFF")
	requireText(t, events.Expect("edit.session_acquired"), "holder.name", "Bob", "handoffId", request, "sessionId", granted.Get("handoff.session.id").String())
	requireText(t, granted, "handoff.state", "GRANTED")
	tm.alice.answer(request, "DEFER", nil).RequireUserError("INVALID")
	requireText(t, tm.alice.push("SKETCH_CLOSE", []byte("late"), vars{"sessionId": held}).Must(), "checkpoint.state", "RECOVERY")
}

func TestALockPassesToTheOldestRequesterStillConnected(t *testing.T) {
	tm := newTeam(t)
	held := tm.alice.lock("SKETCH", "Sketch")
	silent, hungUp, withdrawn := tm.hire("Silent", "EDITOR"), tm.hire("Hung up", "EDITOR"), tm.hire("Withdrawn", "EDITOR")
	silent.requested(held)
	tm.Advance(10 * time.Minute)
	tm.alice.heartbeat(nil).Must()
	tm.Advance(10 * time.Minute)

	hungUp.requested(held)
	node := tm.Node()
	hungUp.on(node).watchDesk()
	node.Stop()
	request := withdrawn.requested(held)
	tm.bob.byID("handoffWithdraw", request).RequireUserError("FORBIDDEN")
	withdrawn.byID("handoffWithdraw", request).Must()
	tm.bob.requested(held)
	tm.admin.requested(held)
	heirs := tm.bob.watchDesk()

	tm.alice.release(held)
	requireText(t, tm.bob.onlyLock(), "user.name", "Bob", "objectId", "Sketch", "handoffs.#.requester.name", `["Silent","Hung up","Olive"]`)
	requireText(t, heirs.Until("edit.handoff_requested"), "actor.name", "Silent", "holder.name", "Bob")
}

func TestARequesterWhoOnlyAskedComesAfterOneWhoIsConnected(t *testing.T) {
	tm := newTeam(t)
	held := tm.alice.lock("SKETCH", "Sketch")
	tm.bob.requested(held)
	tm.admin.requested(held)
	tm.admin.heartbeat(nil).Must()

	tm.alice.release(held)
	requireText(t, tm.bob.onlyLock(), "user.name", "Olive")
	tm.admin.release(tm.bob.onlyLock().Get("id").String())
	requireText(t, tm.bob.onlyLock(), "user.name", "Bob")
}

func TestARequestLapsesIfItsRequesterHasLeft(t *testing.T) {
	tm := newTeam(t)
	held := tm.alice.lock("SKETCH", "Sketch")
	tm.admin.requested(held)
	for range 2 {
		tm.Advance(10 * time.Minute)
		tm.alice.heartbeat(nil).Must()
	}
	node := tm.Node()
	tm.bob.on(node).watchDesk()
	request := tm.bob.requested(held)
	node.Stop()

	requireText(t, tm.alice.answer(request, "RELEASE", nil).Must(), "handoff.state", "LAPSED")
	require.Empty(t, tm.bob.heldLocks())
}

func TestAnInheritedLockCannotOverwriteTheHoldersWork(t *testing.T) {
	tm := newTeam(t)
	older := tm.alice.pushed("MANUAL", []byte("1"))
	whenAsked := tm.alice.pushed("MANUAL", []byte("2"))
	held := tm.alice.lock("PARTDESIGN", "Body")
	tm.bob.requested(held)
	tm.admin.requested(held, vars{"base": older})

	head := tm.alice.pushed("BODY_CLOSE", []byte("3"), vars{"sessionId": held})
	inherited := tm.bob.onlyLock()
	requireText(t, inherited, "user.name", "Bob", "baseVersionId", whenAsked)
	withLock := vars{"sessionId": inherited.Get("id").String()}
	requireText(t, tm.bob.push("BODY_CLOSE", []byte("from 2"), withLock).RequireUserError("STALE"), "checkpoint.state", "CONFLICT")

	tm.bob.lock("PARTDESIGN", "Body", vars{"baseVersionId": head})
	tm.bob.pushed("BODY_CLOSE", []byte("from 3"), withLock)
	requireText(t, tm.bob.onlyLock(), "user.name", "Olive", "baseVersionId", older)
}

func TestAWholeItemDoesNotPassWhileItsHolderHasOtherLocks(t *testing.T) {
	tm := newTeam(t)
	whole, sketch := tm.alice.lock("ASSEMBLY", ""), tm.alice.lock("SKETCH", "Sketch")
	request := tm.bob.requested(whole)
	requireText(t, tm.alice.answer(request, "RELEASE", nil).Must(), "handoff.state", "LAPSED")
	require.Equal(t, []string{sketch}, tm.bob.heldLocks())
}
