//go:build unix && !race

package faults_test

import (
	"errors"
	"fmt"
	"math"

	"github.com/anishathalye/porcupine"

	"github.com/lockstep/lockstep/internal/apptest"
)

type lockName struct{ part, object string }

// holder is who has a lock. The zero value is nobody.
type holder struct{ desk, session string }

type callKind int

const (
	acquiring callKind = iota
	releasing
	looking
	// ending follows every answered call. Those never answered may come after it, and so have no effect.
	ending
)

type lockCall struct {
	name          lockName
	kind          callKind
	desk, session string
}

// lockAnswer names the holder after the call, which for a granted request is the caller.
type lockAnswer struct {
	known bool
	held  holder
}

type lockState struct {
	// held has no session yet if the grant's answer was lost.
	held     holder
	released string
	ended    bool
}

var lockModel = porcupine.Model{
	Init: func() any { return lockState{} },
	Step: func(state, call, answer any) (bool, any) {
		return state.(lockState).step(call.(lockCall), answer.(lockAnswer))
	},
}

func (s lockState) step(call lockCall, answer lockAnswer) (possible bool, next lockState) {
	free := s.held == holder{}
	switch {
	case s.ended || call.kind == ending:
		return true, lockState{ended: true}
	case call.kind == releasing && call.session == s.held.session:
		return true, lockState{released: call.session}
	case call.kind == releasing:
		// It had ended already. An unanswered call that does nothing is left for the end, which keeps the search small.
		return answer.known, s
	case !answer.known:
		s.held.desk = call.desk
		return free, s
	case call.kind == acquiring && free:
		s.held.desk = call.desk
	}
	if s.held.desk != "" && s.held.session == "" && answer.held.session != s.released {
		s.held.session = answer.held.session
	}
	return answer.held == s.held, s
}

// checkLocks fails unless, for each lock, the calls can be put in one order that explains every answer.
func checkLocks(operations []porcupine.Operation) error {
	byLock := map[lockName][]porcupine.Operation{}
	for _, operation := range operations {
		name := operation.Input.(lockCall).name
		byLock[name] = append(byLock[name], operation)
	}
	end := porcupine.Operation{Input: lockCall{kind: ending}, Output: lockAnswer{}, Call: math.MaxInt64 - 2, Return: math.MaxInt64 - 1}
	var problems []error
	for name, calls := range byLock {
		if result := porcupine.CheckOperationsTimeout(lockModel, append(calls, end), apptest.Patience); result != porcupine.Ok {
			problems = append(problems, fmt.Errorf("lock %v is not shown to be linearizable: %s", name, result))
		}
	}
	return errors.Join(problems...)
}
