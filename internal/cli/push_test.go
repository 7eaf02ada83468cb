package cli_test

import (
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
)

func TestPushCreatesTheItemAndPullFetchesIt(t *testing.T) {
	_, alice, bob := team(t)
	alice.write("gearbox/Axis Ø8.step", "one")
	alice.run("push", "gearbox/Axis Ø8.step").exits(0).says("created the item Axis Ø8").says("published checkpoint")
	alice.run("push", "gearbox/Axis Ø8.step").exits(0).says("nothing new")

	bob.run("pull", "axis ø8").exits(0).says("by Alice")
	assert.Equal(t, "one", bob.read("gearbox/Axis Ø8.step"))
	bob.in(bob.path("gearbox")).push("Axis Ø8.step", "two")

	alice.run("push", "gearbox/Axis Ø8.step").exits(0).says("Bob has published")
	assert.Equal(t, "updated", alice.json("pull").Get("0.outcome").String())
	assert.Equal(t, "two", alice.read("gearbox/Axis Ø8.step"))

	bob.run("pull", "nothing").exits(6)
	bob.run("push", "nothing.step").exits(6)
}

// conflicted has Bob push his change of axis.step after Alice has pushed hers.
func conflicted(t *testing.T) (alice, bob *workstation, refused ended) {
	t.Helper()
	_, alice, bob = team(t)
	alice.push("axis.step", "one")
	bob.ok("pull", "axis")
	alice.push("axis.step", "Alice's")
	bob.write("axis.step", "Bob's")
	refused = bob.run("push", "axis.step").exits(3).says("not published")
	require.Equal(t, hashOf("Alice's"), alice.headHash("axis"))
	bob.run("pull").exits(3).says("you have changed it")
	require.Equal(t, "Bob's", bob.read("axis.step"))
	return alice, bob, refused
}

func TestAConflictEndsByRedoingTheChange(t *testing.T) {
	alice, bob, refused := conflicted(t)
	bob.ok(refused.suggestion("pull")...)
	assert.Equal(t, "Alice's", bob.read("axis.step"))
	assert.Equal(t, "Bob's", bob.read("axis.mine-1.step"))
	bob.push("axis.step", "both")
	assert.Equal(t, hashOf("both"), alice.headHash("axis"))

	assert.Contains(t, bob.ok("log", "axis"), "conflict")
	bob.ok(refused.suggestion("discard")...)
	assert.NotContains(t, bob.ok("log", "axis"), "conflict")
}

func TestAConflictEndsByPublishingTheCopy(t *testing.T) {
	alice, bob, refused := conflicted(t)
	watch := alice.start("watch").await("Watching.")
	bob.ok(refused.suggestion("publish")...)
	watch.await("axis (published)")
	assert.Equal(t, hashOf("Bob's"), alice.headHash("axis"))
	bob.push("axis.step", "Bob's next")
}

func TestACopyIsNotPublishedOverAHeadThatMovedAgain(t *testing.T) {
	alice, bob, refused := conflicted(t)
	alice.push("axis.step", "Alice's next")
	bob.run(refused.suggestion("publish")...).exits(3)
	assert.Equal(t, hashOf("Alice's next"), alice.headHash("axis"))
}

func TestAFileOfUnknownOriginNeverReplacesTheHead(t *testing.T) {
	_, alice, bob := team(t)
	alice.push("axis.step", "one")
	bob.write("axis.step", "from an email")
	refused := bob.run("push", "axis.step", "--json").exits(3).says("--base")
	assert.Equal(t, hashOf("one"), alice.headHash("axis"))

	bob.ok("push", "axis.step", "--base", jsonLines(t, refused.out).Get("0.head.id").String())
	assert.Equal(t, hashOf("from an email"), alice.headHash("axis"))
}

func TestTwoFoldersOfOneWorkstationDoNotOverwriteEachOther(t *testing.T) {
	_, alice, _ := team(t)
	elsewhere := alice.in(t.TempDir())
	alice.push("axis.step", "one")
	elsewhere.ok("pull", "axis")
	alice.push("axis.step", "here")
	elsewhere.write("axis.step", "there")
	elsewhere.run("push", "axis.step").exits(3)
}

func TestOfTwoFirstPushesOneIsAConflict(t *testing.T) {
	server, alice, bob := team(t)
	network := newProxy(t, server)
	alice.write("axis.step", "Alice's")
	network.once("checkpointPush", meanwhile(func() { alice.run("push", "axis.step") }))
	bob.write("axis.step", "Bob's")
	bob.run("push", "axis.step", "--server", network.URL).exits(3)
	assert.Equal(t, hashOf("Alice's"), alice.headHash("axis"))
}

func TestAPushWhoseAnswerIsLostIsStoredOnce(t *testing.T) {
	server, alice, _ := team(t)
	network := newProxy(t, server)
	alice.push("axis.step", "one")
	network.once("checkpointPush", cutShort)
	alice.push("axis.step", "two", "--server", network.URL)
	assert.Equal(t, []string{hashOf("two"), hashOf("one")}, apptest.Strings(alice.json("log", "axis").Get("#.file.hash")))
}

func TestPushingADirectory(t *testing.T) {
	_, alice, _ := team(t)
	for _, name := range []string{"a/bolt.step", "b/bolt.step", "b/nut.step", "b/nut.FCStd1", "b/~$nut.step", "empty.txt"} {
		alice.write(name, name)
	}
	alice.write("empty.txt", "")
	pushed := alice.run("push", ".", "--project", "gearbox", "--json").exits(1).says("--part")
	assert.Equal(t, []string{"a/bolt.step", "b/nut.step", "empty.txt"}, apptest.Strings(jsonLines(t, pushed.out).Get("#.path")))

	alice.ok("push", "b/bolt.step", "--part", "bolt-b")
	alice.run("push", "b/bolt.step", "--part", "nut").exits(1).says("another item")
	alice.run("push", "b/nut.FCStd1").exits(1).says("backup")
	assert.Equal(t, []string{"bolt", "empty", "nut"},
		apptest.Strings(alice.api.Must(`{ items(project: "gearbox") { nodes { partNumber } } }`).Get("nodes.#.partNumber")))

	require.NoError(t, os.Remove(alice.path("empty.txt")))
	alice.ok("pull", "empty.txt")
	assert.FileExists(t, alice.path("empty.txt"))
}

func TestADamagedFreeCADFileIsRefusedWithTheCause(t *testing.T) {
	_, alice, _ := team(t)
	alice.write("axis.FCStd", "not a zip")
	alice.run("push", "axis.FCStd").exits(1).says("zip")
	alice.run("push", "axis.FCStd", "--context", "autosave").exits(0).says("unpublished")
}

func TestStatus(t *testing.T) {
	_, alice, bob := team(t)
	for _, state := range []string{"behind", "current", "diverged", "missing", "modified"} {
		alice.push(state+".step", "one")
		bob.ok("pull", state)
	}
	alice.push("behind.step", "two")
	alice.push("diverged.step", "two")
	alice.ok("lock", "current", "Body")
	for _, name := range []string{"diverged.step", "modified.step", "untracked.step", "current.step.bak"} {
		bob.write(name, "mine")
	}
	require.NoError(t, os.Remove(bob.path("missing.step")))

	statuses := bob.json("status").Array()
	require.Len(t, statuses, 6)
	for _, status := range statuses {
		assert.Equal(t, status.Get("path").String(), status.Get("state").String()+".step")
	}
	assert.Regexp(t, `current.step +current .* Alice: Body\n`, bob.ok("status"))
}
