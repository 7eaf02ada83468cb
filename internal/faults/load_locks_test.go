//go:build unix && !race

package faults_test

import (
	"math"

	"github.com/anishathalye/porcupine"

	"github.com/lockstep/lockstep/internal/apptest"
)

var (
	lockedParts   = []string{"LOCKS-0", "LOCKS-1"}
	lockedObjects = []string{"Sketch", "Sketch001"}
)

// lockAndRelease competes for a few locks. After a lost answer it looks, as a real client would.
func (a *actor) lockAndRelease(desk string) {
	for a.ctx.Err() == nil {
		name := lockName{pick(a.random, lockedParts), pick(a.random, lockedObjects)}
		held, known := a.acquire(name, desk)
		for !known && a.ctx.Err() == nil {
			held, known = a.look(name)
		}
		a.pause()
		for held.desk == desk && !a.release(name, held.session) && a.ctx.Err() == nil {
			held, _ = a.look(name)
		}
		if a.random.IntN(3) == 0 {
			a.look(name)
		}
		a.served.Add(1)
	}
}

func (a *actor) acquire(name lockName, desk string) (held holder, known bool) {
	began := a.now()
	answer := a.call(acquire, vars{"part": name.part, "object": name.object, "desk": desk})
	switch {
	case answer != nil && answer.UserErrorCode() == "HARD_INTERFERENCE":
		held, known = holderIn(answer.Field().Get("holder")), true
	case a.accepted(answer):
		held, known = holderIn(answer.Field().Get("session")), true
	}
	a.noteLock(began, lockCall{name: name, kind: acquiring, desk: desk}, lockAnswer{known, held})
	return held, known
}

func (a *actor) release(name lockName, session string) (known bool) {
	began := a.now()
	known = a.accepted(a.call(release, vars{"id": session}))
	a.noteLock(began, lockCall{name: name, kind: releasing, session: session}, lockAnswer{known: known})
	return known
}

func (a *actor) look(name lockName) (held holder, known bool) {
	began := a.now()
	answer := a.call(`query($part: String!) { item(partNumber: $part) { editSessions { id objectId workstation { id } } } }`, vars{"part": name.part})
	if answer == nil {
		return holder{}, false
	}
	holders := answer.Field().Get(`editSessions.#(objectId=="` + name.object + `")#`)
	if len(holders.Array()) > 1 {
		a.t.Errorf("one lock has several holders: %s", answer.Body)
	}
	held = holderIn(holders.Get("0"))
	a.noteLock(began, lockCall{name: name, kind: looking}, lockAnswer{true, held})
	return held, true
}

func (a *actor) noteLock(began int64, call lockCall, answer lockAnswer) {
	operation := porcupine.Operation{Input: call, Output: answer, Call: began, Return: a.now()}
	if !answer.known {
		operation.Return = math.MaxInt64 // It may yet take effect.
	}
	a.note(func(h *history) { h.locks = append(h.locks, operation) })
}

func holderIn(session apptest.Value) holder {
	return holder{desk: session.Get("workstation.id").String(), session: session.Get("id").String()}
}
