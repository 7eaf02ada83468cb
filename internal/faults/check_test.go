//go:build unix && !race

package faults_test

import (
	"math"
	"slices"
	"testing"

	"github.com/anishathalye/porcupine"
	"github.com/stretchr/testify/require"
)

// step is a lock call and its answer.
type step struct {
	lockCall
	lockAnswer
}

func asks(desk string, held holder) step {
	return step{lockCall{kind: acquiring, desk: desk}, lockAnswer{true, held}}
}

func releases(held holder) step {
	return step{lockCall{kind: releasing, session: held.session}, lockAnswer{known: true}}
}

func sees(held holder) step { return step{lockCall{kind: looking}, lockAnswer{true, held}} }

func unanswered(s step) step { return step{lockCall: s.lockCall} }

func inTurn(steps ...step) (operations []porcupine.Operation) {
	for i, s := range steps {
		operation := porcupine.Operation{Input: s.lockCall, Output: s.lockAnswer, Call: int64(2 * i), Return: int64(2*i + 1)}
		if !s.known {
			operation.Return = math.MaxInt64
		}
		operations = append(operations, operation)
	}
	return operations
}

var anns, annsNext, bobs, nobody = holder{"ann", "s1"}, holder{"ann", "s2"}, holder{"bob", "s3"}, holder{}

func TestTheLockCheckerTellsGoodHistoriesFromBad(t *testing.T) {
	for name, steps := range map[string][]step{
		"turns":                   {asks("ann", anns), asks("bob", anns), asks("ann", anns), releases(anns), sees(nobody), asks("bob", bobs)},
		"a lost grant":            {unanswered(asks("ann", anns)), asks("bob", anns)},
		"a lost request":          {unanswered(asks("ann", anns)), asks("bob", bobs), releases(bobs), sees(nobody)},
		"a request that was late": {unanswered(asks("ann", anns)), sees(nobody), sees(anns)},
		"a release that was late": {asks("ann", anns), unanswered(releases(anns)), sees(anns), asks("bob", bobs)},
		"a release sent twice":    {asks("ann", anns), releases(anns), asks("bob", bobs), releases(anns), sees(bobs)},
	} {
		require.NoError(t, checkLocks(inTurn(steps...)), name)
	}
	for name, steps := range map[string][]step{
		"two holders":               {asks("ann", anns), asks("bob", bobs)},
		"two holders amid failures": {unanswered(asks("bob", bobs)), asks("ann", anns), unanswered(asks("ann", anns)), asks("bob", bobs)},
		"a forgotten grant":         {asks("ann", anns), sees(nobody)},
		"a grant made anew":         {asks("ann", anns), asks("ann", annsNext)},
		"a forgotten release":       {asks("ann", anns), releases(anns), asks("bob", anns)},
		"a lock back from the dead": {asks("ann", anns), releases(anns), asks("ann", anns)},
		"a holder who never asked":  {asks("bob", anns)},
	} {
		require.ErrorContains(t, checkLocks(inTurn(steps...)), "Illegal", name)
	}
}

func goodHistory() history {
	writes := []write{{"w", "item.created", "itm", ""}, {"w", "revision.committed", "rev", "hash"}}
	log := []happening{
		{cursor: "1", kind: "item.created", subject: "itm"},
		{cursor: "2", kind: "revision.committed", subject: "rev"},
		{cursor: "3", kind: "edit.session_acquired", subject: anns.session},
		{cursor: "4", kind: "edit.session_released", subject: anns.session},
	}
	return history{
		locks: inTurn(asks("ann", anns), releases(anns)), acknowledged: writes, stored: slices.Clone(writes),
		log: log, watched: map[string][]happening{"w": slices.Clone(log)},
	}
}

func TestTheHistoryCheckerFindsEachKindOfDamage(t *testing.T) {
	require.NoError(t, goodHistory().check())
	swap := func(events []happening, i int) { events[i], events[i+1] = events[i+1], events[i] }
	for want, damage := range map[string]func(h *history){
		"is lost":                   func(h *history) { h.stored = h.stored[1:] },
		"is damaged":                func(h *history) { h.stored[1].hash = "other" },
		"a retry stored":            func(h *history) { h.stored = append(h.stored, write{id: "rev2", hash: "hash"}) },
		"rev hash} has no event":    func(h *history) { h.log = slices.Delete(h.log, 1, 2) },
		"twice":                     func(h *history) { h.log = append(h.log, h.log[0]) },
		"a write that is not":       func(h *history) { h.log = append(h.log, happening{kind: "item.created", subject: "ghost"}) },
		"before that of an earlier": func(h *history) { swap(h.log, 0) },
		"out of turn":               func(h *history) { swap(h.log, 2) },
		"grant of s1 has no event":  func(h *history) { h.log = h.log[:2] },
		"release of s1 has no":      func(h *history) { h.log = h.log[:3] },
		"got 3 events of 4":         func(h *history) { h.watched["w"] = h.watched["w"][:3] },
		"got {2":                    func(h *history) { swap(h.watched["w"], 0) },
		"got {1":                    func(h *history) { h.watched["w"] = slices.Insert(h.watched["w"], 1, h.log[0]) },
		"linearizable":              func(h *history) { h.locks = inTurn(asks("ann", anns), sees(nobody)) },
	} {
		h := goodHistory()
		damage(&h)
		require.ErrorContains(t, h.check(), want)
	}
}
