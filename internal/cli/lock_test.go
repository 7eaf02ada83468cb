package cli_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
)

func TestTheSampleAssemblyLockedFromTwoNodes(t *testing.T) {
	sample := apptest.Sample(t, "freecad/asm_tuto2.FCStd")
	first, alice, bob := team(t)
	bob = signedIn(t, first.Node().URL, bob.api)
	alice.push("asm_tuto2.FCStd", string(sample))
	bob.ok("pull", "asm_tuto2")
	watch := bob.start("watch", "asm_tuto2.FCStd").await("Watching.")

	for _, row := range []struct {
		held, asked, want string
		shared            []string
	}{
		{"Sketch001", "Sketch001", "HARD", nil},
		{"Sketch001", "Sketch002", "SOFT", []string{"Body", "Pad002", "Sketch002"}},
		{"Sketch001", "Sketch003", "NONE", nil},
		{"Sketch_master", "Sketch005", "SOFT", []string{"arm001"}},
		{"Body001", "Sketch004", "SOFT", nil},
		{"Body001", "Sketch001", "NONE", nil},
	} {
		alice.ok("lock", "asm_tuto2.FCStd", row.held)
		answer := jsonLines(t, bob.run("lock", "asm_tuto2.FCStd", row.asked, "--json").out).Get("0")
		assert.Equal(t, row.want, answer.Get("interference").String(), row)
		if row.shared != nil {
			assert.Equal(t, row.shared, apptest.Strings(answer.Get("conflicts.0.sharedNodes")))
		}
		alice.ok("unlock", "asm_tuto2")
		bob.ok("unlock", "--all")
	}
	watch.await("Alice released Body001 in asm_tuto2").interrupt().exits(0).
		says("Alice locked Sketch001 in asm_tuto2").says("Bob locked Sketch002 in asm_tuto2, overlapping")
}

func TestLockUnlockAndLocks(t *testing.T) {
	_, alice, bob := team(t)
	alice.push("axis.step", "one")
	bob.ok("lock", "axis", "Sketch001")
	alice.run("lock", "axis.step", "Sketch001").exits(4).says("Bob is editing Sketch001")
	alice.run("lock", "axis.step", "Sketch002").exits(0).says("Warning: ")
	alice.ok("lock", "axis.step", "Body")
	assert.Equal(t, []string{"SKETCH", "SKETCH", "PARTDESIGN"}, apptest.Strings(bob.json("locks").Get("#.contextLevel")))

	alice.run("unlock", "axis", "Sketch001").exits(4).says("Bob's")
	bob.run("unlock", "axis", "Body", "--force", "I want it").exits(5)
	alice.ok("unlock", "axis", "Sketch001", "--force", "Bob is on leave")
	alice.write("axis.step", "two")
	alice.run("push", "axis.step", "--context", "body-close").exits(0).says("released your lock")
	assert.Regexp(t, `^ITEM.*\naxis +Sketch002 +sketch +Alice .*\n$`, bob.ok("locks", "axis"))

	signedIn(t, alice.login().Server, alice.api).ok("unlock", "--all")
	bob.run("locks").exits(0).says("Nothing is locked")
	bob.run("unlock").exits(2)
}

func TestNobodyLocksFromAnOldFile(t *testing.T) {
	_, alice, bob := team(t)
	alice.push("axis.step", "one")
	bob.ok("pull", "axis")
	alice.push("axis.step", "two")
	bob.ok(bob.run("lock", "axis.step").exits(3).suggestion("pull")...)
	bob.ok("lock", "axis.step")
}

func TestACheckOutOutlastsSilence(t *testing.T) {
	server, alice, bob := team(t)
	alice.push("axis.step", "one")
	alice.push("lid.step", "one")
	bob.ok("pull", "axis")
	alice.run("lock", "axis", "--until", "Friday").exits(2)
	alice.ok("lock", "axis", "--until", "8h")
	alice.ok("lock", "lid")
	passTime(server, 20*time.Minute)
	assert.Equal(t, []string{"axis"}, apptest.Strings(bob.json("locks").Get("#.item.partNumber")))

	bob.write("axis.step", "two")
	bob.run("push", "axis.step").exits(4).says("lock --wait")
}

func TestWaitingForALock(t *testing.T) {
	_, alice, bob := team(t)
	alice.push("axis.step", "one")
	bob.ok("pull", "axis")
	alice.ok("lock", "axis", "Sketch")
	watch := alice.start("watch", "--keep-locks").await("Watching.")

	bob.start("lock", "axis", "Sketch", "--wait").await("Asked Alice").interrupt().exits(130)
	watch.await("Bob no longer asks for Sketch in axis")

	waiting := bob.start("lock", "axis", "Sketch", "--wait", "-m", "One hole\x1b[2J\nplease")
	watch.await("Bob asks Alice for Sketch in axis: One hole")
	assert.NotContains(t, watch.out.String(), "\x1b")
	alice.push("axis.step", "two")
	alice.ok("unlock", "axis")
	bob.ok(waiting.wait().exits(0).says("Locked Sketch in axis").suggestion("pull")...)
	bob.push("axis.step", "three")
	assert.Equal(t, []string{"Bob"}, apptest.Strings(alice.json("locks").Get("#.user.name")))
}

func TestAWatcherMovesToAnotherNodeAndMissesNothing(t *testing.T) {
	first, alice, bob := team(t)
	second := first.Node()
	balancer := newProxy(t, first)
	alice.push("axis.step", "one")
	watch := bob.start("watch", "axis", "--json", "--server", balancer.URL).await("stream.live")
	alice.ok("lock", "axis", "Before")
	watch.await("Before")

	first.Stop()
	watch.await("Trying again")
	alice.ok("lock", "axis", "During", "--server", second.URL)
	balancer.node.Store(second)
	watch.await("During")
	alice.ok("lock", "axis", "After", "--server", second.URL)

	events := jsonLines(t, watch.await("After").interrupt().exits(0).out)
	require.Equal(t, []string{"Before", "During", "After"}, apptest.Strings(events.Get("#.objectId")))

	cursor := events.Get(`#(objectId=="During").cursor`).String()
	replay := bob.start("watch", "axis", "--after", cursor, "--server", second.URL).await("Watching.").interrupt().out
	assert.Equal(t, 1, strings.Count(replay, "locked"))
	assert.Contains(t, replay, "Alice locked After in axis")
}

// passTime moves the clock in steps, as the server takes one jump for time that it was down.
func passTime(server *apptest.Server, d time.Duration) {
	for ; d > 0; d -= 30 * time.Second {
		server.Advance(30 * time.Second)
	}
}

func TestWatchKeepsLocksOnlyWhenAsked(t *testing.T) {
	server, alice, bob := team(t)
	alice.push("axis.step", "one")
	alice.ok("lock", "axis", "Sketch")
	bob.ok("lock", "axis", "Body")
	alice.start("watch", "--keep-locks").await("Watching.")
	watch := bob.start("watch").await("Watching.")
	passTime(server, 20*time.Minute)
	watch.await("Bob timed out of Body in axis")
	assert.Equal(t, []string{"Alice"}, apptest.Strings(bob.json("locks").Get("#.user.name")))
}
