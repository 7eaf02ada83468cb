package event_test

import (
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/event"
)

func TestAStreamReplaysThenGoesLive(t *testing.T) {
	t.Parallel()
	tm := newTeam(t)
	start := cursorOf(tm.ann)
	// More than two reads of the table.
	past := append([]string{createItem(tm.ann, "P-1")}, tm.record("item.updated", "past-", 1100)...)

	fresh := tm.ann.Subscribe(watchAll)
	marker := fresh.Expect(live)
	resumed := tm.ann.Subscribe(watchAll, vars{"after": start})
	last := requireSubjects(t, resumed, past...)
	require.Equal(t, after(last), after(resumed.Expect(live)))

	next := createItem(tm.ann, "P-2")
	requireSubjects(t, fresh, next)
	requireSubjects(t, resumed, next)
	fromMarker := tm.ann.Subscribe(watchAll, after(marker))
	requireSubjects(t, fromMarker, next)
	fromMarker.Expect(live)

	for _, bad := range []string{"", "nonsense!", "-1.5", "1"} {
		tm.ann.Subscribe(watchAll, vars{"after": bad}).RequireError("INVALID")
		tm.ann.Do(pollAll, vars{"after": bad}).RequireError("INVALID")
	}
}

func TestFiltersHoldInTheReplayAndAfter(t *testing.T) {
	t.Parallel()
	tm := newTeam(t)
	watched := createItem(tm.ann, "WATCHED")
	start := cursorOf(tm.ann)
	change := func(round string) (created string) {
		created = createItem(tm.ann, round)
		tm.record("dag.updated", round, 1)
		tm.record("unguarded.happened", round, 1)
		tm.ann.Must(`mutation($id: ID!, $name: String) { itemUpdate(id: $id, input: {name: $name}) { userErrors { code } } }`, vars{"id": watched, "name": round})
		return created
	}
	created := change("replayed")
	all := tm.ann.Subscribe(watchAll, vars{"after": start})
	family := tm.ann.Subscribe(watchAll, vars{"after": start, "types": []string{"item.*"}})
	oneType := tm.ann.Subscribe(watchAll, vars{"after": start, "types": []string{"dag.updated", "never.heard_of"}})
	oneItem := tm.ann.Subscribe(`subscription($after: String) { itemEvents(partNumbers: ["watched"], after: $after) { `+fields+` } }`, vars{"after": start})
	requireRound := func(round, created string) {
		requireSubjects(t, all, created, round+"0", watched)
		requireSubjects(t, family, created, watched)
		requireSubjects(t, oneType, round+"0")
		requireSubjects(t, oneItem, watched)
	}
	requireRound("replayed", created)
	for _, events := range []*apptest.Socket{all, family, oneType, oneItem} {
		events.Expect(live)
	}
	requireRound("live", change("live"))
}

func TestAWatcherThatKeepsChangingNodesGetsEachEventOnceAndInOrder(t *testing.T) {
	t.Parallel()
	for name, options := range map[string][]apptest.Option{"as configured": nil, "without Redis": {withoutRedis}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			tm := newTeam(t, options...)
			nodes := []*client{tm.ann, tm.ann.On(tm.Node())}
			cursor := vars{"after": cursorOf(tm.ann)}
			steady := nodes[1].Watch(watchAll)

			const writers, each = 4, 25
			written := make([][]string, writers)
			var writing sync.WaitGroup
			for w := range writers {
				writing.Go(func() {
					for i := range each {
						written[w] = append(written[w], createItem(nodes[i%2], fmt.Sprint(w, "-", i)))
					}
				})
			}
			var got []string
			for hop := 0; len(got) < writers*each; hop++ {
				events := nodes[hop%2].Subscribe(watchAll, cursor)
				for goal := min(len(got)+10, writers*each); len(got) < goal; {
					e := events.Next()
					if cursor = after(e); e.Get("type").String() != live {
						got = append(got, e.Get("subjectId").String())
					}
				}
				events.Close()
			}
			writing.Wait()

			requireSubjects(t, steady, got...)
			for _, own := range written {
				require.Equal(t, own, slices.DeleteFunc(slices.Clone(got), func(id string) bool { return !slices.Contains(own, id) }))
			}
		})
	}
}

func TestARefusedChangeHasNoEvent(t *testing.T) {
	t.Parallel()
	tm := newTeam(t)
	createItem(tm.ann, "P-1")
	events := tm.ann.Watch(watchAll)
	tm.ann.Do(`mutation { itemCreate(input: {partNumber: "p-1"}) { userErrors { code } } }`).RequireUserError("ALREADY_EXISTS")
	requireSubjects(t, events, createItem(tm.ann, "P-2"))
}

func TestEventsThatACrashLeftUnnumberedArrive(t *testing.T) {
	t.Parallel()
	tm := newTeam(t)
	createItem(tm.ann, "P-1")
	events := tm.ann.On(tm.Node()).Watch(watchAll)
	tm.alter(insertEvent("NULL", "first"), insertEvent("NULL", "second"))
	last := requireSubjects(t, events, "first", "second")

	// A new stream starts after them, as its reader will find their changes in the state.
	tm.alter(insertEvent("NULL", "third"))
	fresh := tm.ann.Watch(watchAll)
	next := createItem(tm.ann, "P-2")
	requireSubjects(t, fresh, next)
	requireSubjects(t, tm.ann.Subscribe(watchAll, after(last)), "third", next)
}

func TestACursorPastRetentionIsToldToResync(t *testing.T) {
	t.Parallel()
	tm := newTeam(t)
	createItem(tm.ann, "P-1")
	old := vars{"after": cursorOf(tm.ann)}
	kept := createItem(tm.ann, "P-2")
	newest := vars{"after": cursorOf(tm.ann)}

	tm.Advance(event.Retention - time.Hour)
	tm.ann.SignInAgain()
	requireSubjects(t, tm.ann.Subscribe(watchAll, old), kept)

	tm.Advance(2 * time.Hour)
	events := tm.ann.Subscribe(watchAll, old)
	told := events.Expect(resync)
	events.Expect(live)
	tm.ann.Subscribe(watchAll, newest).Expect(live) // A quiet account has missed nothing.
	polled := tm.ann.Must(pollAll, old)
	require.Equal(t, []string{resync}, apptest.Strings(polled.Get("nodes.#.type")))

	next := createItem(tm.ann, "P-3")
	requireSubjects(t, events, next)
	requireSubjects(t, tm.ann.Subscribe(watchAll, after(told)), next)
	require.Equal(t, []string{next}, apptest.Strings(tm.ann.Must(pollAll, after(polled)).Get("nodes.#.subjectId")))
}

func TestADatabaseThatGoesBackInTimeMakesWatchersResync(t *testing.T) {
	t.Parallel()
	const last = `(SELECT last_number FROM event_counters WHERE id = $1)`
	count := func(change string) string {
		return `UPDATE event_counters SET last_number = last_number ` + change + ` WHERE id = $1`
	}
	for name, since := range map[string][]string{
		"and stays behind":              nil,
		"and this node numbers anew":    {insertEvent("NULL", "a"), insertEvent("NULL", "b")},
		"and another has numbered anew": {insertEvent(last+"+1", "a"), insertEvent(last+"+2", "b"), count("+ 2")},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			tm := newTeam(t)
			createItem(tm.ann, "P-1")
			events := tm.ann.Watch(watchAll)
			lost := requireSubjects(t, events, createItem(tm.ann, "P-2"))

			tm.alter(append([]string{`DELETE FROM event_records WHERE account_id = $1 AND number = ` + last, count("- 1")}, since...)...)
			events.RequireClosed(1013)
			events = tm.ann.Subscribe(watchAll, after(lost))
			events.Expect(resync)
			events.Expect(live)
			requireSubjects(t, events, createItem(tm.ann, "P-3"))
		})
	}
}

func TestPollingGivesWhatAStreamGives(t *testing.T) {
	t.Parallel()
	tm := newTeam(t)
	first := tm.ann.Must(pollAll)
	require.Equal(t, []string{live}, apptest.Strings(first.Get("nodes.#.type")))
	events := tm.ann.Watch(watchAll)
	tm.record("item.updated", "s", 25)

	page := first
	for _, size := range []int{10, 10, 5, 0} {
		page = tm.ann.Must(pollAll, vars{"after": page.Get("cursor").String(), "first": 10})
		require.Len(t, page.Get("nodes").Array(), size)
		require.Equal(t, size == 10, page.Get("hasMore").Bool())
		for _, polled := range page.Get("nodes").Array() {
			require.JSONEq(t, events.Next().Raw, polled.Raw)
		}
	}

	filtered := tm.ann.Must(pollAll, vars{"after": first.Get("cursor").String(), "types": []string{"edit.*"}})
	require.Empty(t, filtered.Get("nodes").Array())
	require.Equal(t, after(page), after(filtered), "the cursor moves past what is filtered out")
	tm.ann.Do(pollAll, vars{"first": 0}).RequireError("INVALID")
	tm.ann.Do(pollAll, vars{"first": 101}).RequireError("INVALID")
	tm.Anonymous().Do(pollAll).RequireError("UNAUTHENTICATED")
}
