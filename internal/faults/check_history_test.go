//go:build unix && !race

package faults_test

import (
	"errors"
	"fmt"
	"testing"

	"github.com/anishathalye/porcupine"
	"github.com/stretchr/testify/require"
)

// history is what the callers were told, and what the server holds at the end.
type history struct {
	locks        []porcupine.Operation
	acknowledged []write // In each writer's order.
	watched      map[string][]happening

	stored []write
	log    []happening
}

// write is an item, or a revision with the hash of its file.
type write struct{ writer, event, id, hash string }

type happening struct {
	cursor, kind, subject string
	lock                  lockName
}

func (h history) verify(t *testing.T) {
	require.NoError(t, h.check())
	unknown, files := 0, 0
	for _, operation := range h.locks {
		if !operation.Output.(lockAnswer).known {
			unknown++
		}
	}
	for _, w := range h.acknowledged {
		if w.hash != "" {
			files++
		}
	}
	require.NotZero(t, unknown, "no fault reached a caller")
	t.Logf("seed %d: %d lock calls, %d of them unanswered; %d acknowledged writes, %d of them files; %d events for each of %d watchers",
		*seed, len(h.locks), unknown, len(h.acknowledged), files, len(h.log), len(h.watched))
}

func (h history) check() error {
	return errors.Join(checkLocks(h.locks), h.checkWrites(), h.checkWriteEvents(), h.checkLockEvents(), h.checkWatchers())
}

// checkWrites requires each acknowledged write, with its bytes. Files were
// retried until acknowledged, so any other that is stored was made twice.
func (h history) checkWrites() error {
	unclaimed := map[string]write{}
	for _, w := range h.stored {
		unclaimed[w.id] = w
	}
	for _, w := range h.acknowledged {
		stored, ok := unclaimed[w.id]
		if !ok {
			return fmt.Errorf("acknowledged write %v is lost", w)
		}
		if stored.hash != w.hash {
			return fmt.Errorf("the file of %v is damaged", w)
		}
		delete(unclaimed, w.id)
	}
	for _, w := range unclaimed {
		if w.hash != "" {
			return fmt.Errorf("a retry stored %v again", w)
		}
	}
	return nil
}

// checkWriteEvents requires one event for each stored write, acknowledged or not, in its writer's order.
func (h history) checkWriteEvents() error {
	type key struct{ kind, subject string }
	place := map[key]int{}
	for i, e := range h.log {
		if e.kind == "item.created" || e.kind == "revision.committed" {
			if _, twice := place[key{e.kind, e.subject}]; twice {
				return fmt.Errorf("the log has %v twice", e)
			}
			place[key{e.kind, e.subject}] = i
		}
	}
	for _, w := range h.stored {
		if _, ok := place[key{w.event, w.id}]; !ok {
			return fmt.Errorf("stored write %v has no event", w)
		}
	}
	if len(place) > len(h.stored) {
		return errors.New("the log has an event for a write that is not stored")
	}
	newest := map[string]int{}
	for _, w := range h.acknowledged {
		at := place[key{w.event, w.id}]
		if at < newest[w.writer] {
			return fmt.Errorf("the event of %v comes before that of an earlier write", w)
		}
		newest[w.writer] = at
	}
	return nil
}

// checkLockEvents requires that each lock's events take turns, and tell of every grant and release that a caller saw.
func (h history) checkLockEvents() error {
	held, acquired, released := map[lockName]string{}, map[string]bool{}, map[string]bool{}
	for _, e := range h.log {
		switch {
		case e.kind == "edit.session_acquired" && held[e.lock] == "" && !acquired[e.subject]:
			held[e.lock], acquired[e.subject] = e.subject, true
		case e.kind == "edit.session_released" && held[e.lock] == e.subject:
			held[e.lock], released[e.subject] = "", true
		case e.kind == "edit.session_acquired", e.kind == "edit.session_released":
			return fmt.Errorf("%v is out of turn", e)
		}
	}
	for _, operation := range h.locks {
		call, answer := operation.Input.(lockCall), operation.Output.(lockAnswer)
		if session := answer.held.session; session != "" && !acquired[session] {
			return fmt.Errorf("the grant of %s has no event", session)
		}
		if call.kind == releasing && answer.known && !released[call.session] {
			return fmt.Errorf("the release of %s has no event", call.session)
		}
	}
	return nil
}

func (h history) checkWatchers() error {
	for name, events := range h.watched {
		for i := range min(len(events), len(h.log)) {
			if events[i] != h.log[i] {
				return fmt.Errorf("watcher %q got %v in place of %v", name, events[i], h.log[i])
			}
		}
		if len(events) != len(h.log) {
			return fmt.Errorf("watcher %q got %d events of %d", name, len(events), len(h.log))
		}
	}
	return nil
}
