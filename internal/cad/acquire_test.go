package cad_test

import (
	"fmt"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
)

func TestLocksOnARealFileInterfereAsItsGraphSays(t *testing.T) {
	file := apptest.Sample(t, "freecad/asm_tuto2.FCStd")
	tm := newTeam(t)
	tm.alice.pushed("MANUAL", file)
	requireText(t, tm.bob.item(`dag { nodes { key } }`), "dag.nodes.#", "83")
	for _, c := range []struct{ level, held, asked, want, shared string }{
		{"SKETCH", "Sketch001", "Sketch001", "HARD", ""},
		{"SKETCH", "Sketch001", "Sketch002", "SOFT", `["Body","Pad002","Sketch002"]`},
		{"SKETCH", "Sketch001", "Sketch003", "NONE", ""},
		{"SKETCH", "Sketch_master", "Sketch005", "SOFT", `["arm001"]`},
		{"PARTDESIGN", "Body001", "Sketch004", "SOFT", ""},
		{"PARTDESIGN", "Body001", "Sketch001", "NONE", ""},
	} {
		held := tm.alice.lock(c.level, c.held)
		answer := tm.bob.acquire("SKETCH", c.asked).Field()
		requireText(t, answer, "interference", c.want)
		if c.shared != "" {
			requireText(t, answer, "conflicts.0.sharedNodes", c.shared)
		}
		tm.alice.release(held)
		if c.want != "HARD" {
			tm.bob.release(answer.Get("session.id").String())
		}
	}
}

func TestTheSameObjectIsHardAndNamesItsHolder(t *testing.T) {
	tm := newTeam(t)
	held := tm.alice.lock("SKETCH", "Sketch001")
	refusal := tm.bob.acquire("SKETCH", "Sketch001").RequireUserError("HARD_INTERFERENCE")
	requireText(t, refusal, "interference", "HARD", "session", "",
		"holder.user.name", "Alice", "holder.workstation.name", "Alice's desk", "holder.objectId", "Sketch001")
	require.Contains(t, refusal.Get("userErrors.0.message").String(), "Alice is editing Sketch001")
	require.False(t, refusal.Get("holder.acquiredAt").Time().IsZero())

	atDesk(t, tm.alice.Client, "laptop").acquire("SKETCH", "Sketch001").RequireUserError("HARD_INTERFERENCE")
	require.Equal(t, []string{held}, tm.bob.heldLocks())
}

func TestTheWholeItemIsHardAgainstEveryOtherWorkstation(t *testing.T) {
	tm := newTeam(t)
	sketch := tm.alice.lock("SKETCH", "Sketch")
	tm.bob.acquire("ASSEMBLY", "").RequireUserError("HARD_INTERFERENCE")
	requireText(t, tm.alice.acquire("ASSEMBLY", "").Must(), "interference", "NONE")
	tm.alice.release(sketch)
	tm.bob.acquire("SKETCH", "Other").RequireUserError("HARD_INTERFERENCE")
}

func TestOverlappingConesAreSoft(t *testing.T) {
	tm := newTeam(t)
	tm.alice.pushed("MANUAL", bracket.Bytes())
	held := tm.alice.lock("SKETCH", "Sketch")
	requireText(t, tm.alice.acquire("SKETCH", "Pad001").Must(), "interference", "NONE") // Her own.

	soft := tm.bob.acquire("SKETCH", "Sketch001").Must()
	requireText(t, soft, "interference", "SOFT", "conflicts.#", "2", "conflicts.0.session.id", held, "conflicts.0.sharedNodes", `["Body","Pad001"]`,
		"conflicts.0.message", "Alice is editing Sketch. Both changes reach Body, Pad001.")
	requireText(t, tm.bob.acquire("SKETCH", "Sketch002").Must(), "interference", "NONE")
	requireText(t, tm.bob.acquire("SKETCH", "NotYetThere").Must(), "interference", "NONE", "session.dependencyCone", `["NotYetThere"]`)
	requireText(t, tm.bob.acquire("PARTDESIGN", "Pad002", vars{"dependencyCone": []string{"Pad"}}).Must(),
		"session.dependencyCone", `["Body001","Pad","Pad002"]`, "conflicts.0.sharedNodes", `["Pad"]`)
}

func TestWithoutAGraphTheSameLevelIsSoftUnlessBothSentCones(t *testing.T) {
	tm := newTeam(t)
	cone := func(key string) vars { return vars{"dependencyCone": []string{key}} }
	tm.alice.lock("SKETCH", "A", cone("x"))
	requireText(t, tm.bob.acquire("SKETCH", "B", cone("y")).Must(), "interference", "NONE")
	requireText(t, tm.bob.acquire("SKETCH", "C", cone("x")).Must(), "interference", "SOFT")
	requireText(t, tm.bob.acquire("SKETCH", "D").Must(), "interference", "SOFT", "conflicts.0.sharedNodes", "[]")
	requireText(t, tm.bob.acquire("PARTDESIGN", "E").Must(), "interference", "NONE")
}

func TestAHeldConeFollowsTheGraph(t *testing.T) {
	tm := newTeam(t)
	tm.alice.lock("PARTDESIGN", "Body")
	tm.alice.pushed("MANUAL", bracket.Bytes())
	requireText(t, tm.bob.acquire("SKETCH", "Sketch001").Must(), "interference", "SOFT")
}

func TestRacingRequestsOnTwoNodesAreDecidedOneAtATime(t *testing.T) {
	tm := newTeam(t)
	tm.alice.pushed("MANUAL", bracket.Bytes())
	nodes := []*apptest.Server{tm.Server, tm.Node()}
	racers := make([]engineer, 100)
	for i := range racers {
		racers[i] = atDesk(t, tm.bob.Client, fmt.Sprint(i)).on(nodes[i%2])
	}
	race := func(objects ...string) map[string]int {
		var mu sync.Mutex
		var running sync.WaitGroup
		outcomes := map[string]int{}
		for i, object := range objects {
			running.Go(func() {
				answer := racers[i].acquire("SKETCH", object)
				assert.Empty(t, answer.ErrorCode())
				mu.Lock()
				defer mu.Unlock()
				outcomes[answer.Field().Get("interference").String()]++
			})
		}
		running.Wait()
		return outcomes
	}
	same := make([]string, len(racers))
	for i := range same {
		same[i] = "Sketch002"
	}
	require.Equal(t, map[string]int{"NONE": 1, "HARD": 99}, race(same...))
	require.Equal(t, map[string]int{"NONE": 1, "SOFT": 1}, race("Sketch", "Sketch001"))
}

func TestNobodyStartsFromAnOldFile(t *testing.T) {
	tm := newTeam(t)
	old := tm.alice.pushed("MANUAL", []byte("1"))
	held := tm.alice.lock("SKETCH", "A", vars{"baseVersionId": old})
	head := tm.bob.pushed("MANUAL", []byte("2"), vars{"baseVersionId": old})
	tm.bob.acquire("SKETCH", "B", vars{"baseVersionId": old}).RequireUserError("STALE")
	tm.bob.acquire("SKETCH", "B", vars{"baseVersionId": "chk_unknown"}).RequireUserError("NOT_FOUND")

	// The holder gets the same lock, and only naming the head moves its base.
	requireText(t, tm.alice.acquire("SKETCH", "A").Must(), "session.id", held, "session.baseVersionId", old)
	requireText(t, tm.alice.acquire("SKETCH", "A", vars{"baseVersionId": old}).Must(), "session.id", held, "session.baseVersionId", old)
	requireText(t, tm.alice.acquire("SKETCH", "A", vars{"baseVersionId": head}).Must(), "session.id", held, "session.baseVersionId", head)
}

func TestViewersListAndWatchButDoNotLock(t *testing.T) {
	tm := newTeam(t)
	vic := tm.hire("Vic", "VIEWER")
	events := vic.watchItem()
	held := tm.alice.lock("SKETCH", "Sketch")
	requireText(t, events.Expect("edit.session_acquired"),
		"sessionId", held, "actor.name", "Alice", "holder.name", "Alice", "partNumber", part, "objectId", "Sketch", "interference", "NONE")
	requireText(t, vic.Must(`{ editSessions { nodes { id } } }`), "nodes.0.id", held)
	vic.acquire("SKETCH", "Other").RequireUserError("FORBIDDEN")
	vic.push("MANUAL", []byte("x")).RequireUserError("FORBIDDEN")
	vic.request(held).RequireUserError("FORBIDDEN")
	vic.Subscribe(itemEvents, vars{"p": "unknown"}).RequireError("NOT_FOUND")
}
