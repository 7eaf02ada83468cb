package cli_test

import (
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/client/disk"
)

func smallBatches(c *app.Config) {
	c.Modules.Subscriptions.SyncBatchSize, c.Modules.Subscriptions.EventDebounceMS = 2, 20
}

func (w *workstation) updateItem(partNumber string, changes apptest.Vars) {
	w.t.Helper()
	id := w.api.Must(`query($part: String!) { item(partNumber: $part) { id } }`, apptest.Vars{"part": partNumber}).Get("id").String()
	w.api.Must(`mutation($id: ID!, $in: ItemUpdateInput!) { itemUpdate(id: $id, input: $in) { userErrors { code message } } }`,
		apptest.Vars{"id": id, "in": changes})
}

func TestSyncFollowsThePolicy(t *testing.T) {
	_, alice, bob := team(t)
	follows := func(want string, flags ...string) {
		t.Helper()
		bob.ok(append([]string{"subscribe", "axis"}, flags...)...)
		bob.ok("sync", "parts")
		assert.Equal(t, want, bob.read("parts/axis.step"), flags)
	}
	alice.write("axis.step", "one")
	alice.run("commit", "axis.step", "-m", "First cut").exits(0).says("revision 1 (draft)")
	follows("")
	bob.run("sync", "parts").exits(0).says("No version fits the policy of axis")

	bob.run("set-status", "axis", "1", "released").exits(5)
	alice.ok("set-status", "axis", "1", "released")
	follows("one")
	alice.release("axis.step", "two")
	alice.push("axis.step", "three")
	follows("one", "--pause")
	follows("two")
	follows("three", "--policy", "latest")
	follows("one", "--pin", "1")
	assert.Regexp(t, `item +axis +revision 1, with children`, bob.ok("subscriptions"))

	alice.run("revert", "axis", "2").exits(0).says("as revision 3")
	assert.Regexp(t, `(?s) 3 +draft, head .* 2 +released .* 1 +released, local .*First cut`, bob.in(bob.path("parts")).ok("log", "axis.step"))
	alice.ok("pull", "axis", "--at", "1")
	assert.Equal(t, "one", alice.read("axis.step"))

	bob.ok("unsubscribe", "axis")
	bob.run("sync", "parts").exits(0).says("removed")
	assert.NoFileExists(t, bob.path("parts/axis.step"))
	bob.run("unsubscribe", "axis").exits(6)
}

func TestSyncLeavesTheUsersWorkAlone(t *testing.T) {
	_, alice, bob := team(t, smallBatches)
	names := []string{"deleted", "locked", "modified", "open", "plain", "untracked"}
	bob.ok("subscribe", "--project", "gearbox")
	bob.push("own.step", "Bob's")
	bob.write("untracked.step", "Bob's")
	for _, name := range names {
		alice.release(name+".step", "one", "--project", "gearbox")
	}
	bob.run("sync", ".").exits(3)

	require.NoError(t, os.Remove(bob.path("deleted.step")))
	bob.write("modified.step", "Bob's")
	bob.ok("lock", "locked.step", "Sketch")
	closeDocument, err := disk.TryLock(bob.path(".lockstep/files/open.step.open"))
	require.NoError(t, err)
	for _, name := range names {
		alice.release(name+".step", "two")
	}
	contents := func() (all []string) {
		for _, name := range append(names, "own") {
			all = append(all, bob.read(name+".step"))
		}
		return all
	}

	results := jsonLines(t, bob.run("sync", ".", "--json").exits(3).out)
	assert.Equal(t, []string{"downloaded", "locked", "modified", "open", "updated", "modified"}, apptest.Strings(results.Get("#.outcome")))
	assert.Equal(t, []string{"two", "one", "Bob's", "one", "two", "Bob's", "Bob's"}, contents())

	bob.ok("unsubscribe", "--project", "GEARBOX")
	bob.run("sync", ".").exits(3)
	assert.Equal(t, []string{"", "one", "Bob's", "one", "", "Bob's", "Bob's"}, contents())

	closeDocument()
	bob.ok("unlock", "--all")
	bob.run("sync", ".").exits(3)
	assert.Equal(t, []string{"", "", "Bob's", "", "", "Bob's", "Bob's"}, contents())
}

func TestSyncRefusesBadNamesAndGoesOn(t *testing.T) {
	_, alice, bob := team(t)
	for _, name := range []string{"a", "b", "c"} {
		alice.release(name+".step", name, "--category", "shafts")
	}
	alice.updateItem("a", apptest.Vars{"path": "LOCKST~1/folder.json"})
	alice.updateItem("b", apptest.Vars{"path": "out/b.step"})
	outside := t.TempDir()
	if err := os.Symlink(outside, bob.path("out")); err != nil {
		t.Skip("no symbolic links:", err)
	}
	bob.ok("subscribe", "--category", "shafts")
	results := jsonLines(t, bob.run("sync", ".", "--json").exits(1).says("short name").out)
	assert.Equal(t, []string{"failed", "failed", "downloaded"}, apptest.Strings(results.Get("#.outcome")))
	assert.Empty(t, bob.in(outside).read("b.step"))
}

func TestSyncFollowsAMovedItemAndFillsASecondFolder(t *testing.T) {
	_, alice, bob := team(t, smallBatches)
	alice.release("old/axis.step", "one")
	bob.ok("subscribe", "axis")
	bob.ok("sync", "first")
	alice.updateItem("axis", apptest.Vars{"path": "new/axis.step"})
	for _, dir := range []string{"first", "second"} {
		bob.ok("sync", dir)
		assert.Equal(t, "one", bob.read(dir+"/new/axis.step"))
		assert.NoDirExists(t, bob.path(dir+"/old"))
	}

	bob.start("sync", "first", "--watch").await("in sync")
	alice.updateItem("axis", apptest.Vars{"path": "axis.step"})
	bob.awaitFile("first/axis.step", "one")
}

func TestAnItemMadeWithoutAPathGoesWhereItsFirstFileWas(t *testing.T) {
	_, alice, bob := team(t)
	alice.api.Must(`mutation { itemCreate(input: {partNumber: "axis"}) { userErrors { code } } }`)
	alice.release("parts/axis.step", "one")
	bob.ok("subscribe", "axis")
	bob.ok("sync", ".")
	assert.Equal(t, "one", bob.read("parts/axis.step"))
}

func TestSyncResumesADownloadAndChecksIt(t *testing.T) {
	server, alice, bob := team(t)
	network := newProxy(t, server)
	content := strings.Repeat("0123456789", 1000)
	alice.release("axis.step", content)
	bob.ok("subscribe", "axis")

	network.once("GET /files/", func(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
		_, _ = w.Write([]byte(strings.Repeat("x", len(content))))
	})
	bob.run("sync", ".", "--server", network.URL).exits(1).says("doesn't match its hash")
	network.once("GET /files/", cutShort)
	bob.run("sync", ".", "--server", network.URL).exits(7)
	require.NoFileExists(t, bob.path("axis.step"))

	network.once("GET /files/", func(w http.ResponseWriter, r *http.Request, server http.Handler) {
		assert.Equal(t, "bytes=5000-", r.Header.Get("Range"))
		server.ServeHTTP(w, r)
	})
	bob.ok("sync", ".", "--server", network.URL)
	assert.Equal(t, content, bob.read("axis.step"))
}

func TestSyncDoesNotUndoAPushMadeWhileItRuns(t *testing.T) {
	server, alice, bob := team(t)
	network := newProxy(t, server)
	alice.push("a.step", "one", "--project", "p")
	alice.push("b.step", "one", "--project", "p")
	bob.ok("subscribe", "--project", "p", "--policy", "latest")
	network.once("GET /files/", meanwhile(func() {
		other := bob.in(t.TempDir())
		other.run("pull", "b")
		other.write("b.step", "two")
		other.run("push", "b.step")
		bob.write("b.step", "two")
		bob.run("push", "b.step")
	}))
	bob.ok("sync", ".", "--server", network.URL)
	assert.Equal(t, "two", bob.read("b.step"))
}

func TestSyncWatchAcrossNodesAndAnOutage(t *testing.T) {
	first, alice, bob := team(t, smallBatches)
	second := first.Node()
	balancer := newProxy(t, second)
	alice.push("axis.step", "one")
	agent := bob.start("sync", ".", "--watch", "--server", balancer.URL).await("in sync")
	bob.run("sync", ".").exits(1).says("another lockstep sync")

	bob.ok("subscribe", "axis", "--policy", "latest")
	bob.awaitFile("axis.step", "one")
	alice.push("axis.step", "two")
	bob.awaitFile("axis.step", "two")

	second.Stop()
	agent.await("Trying again")
	alice.push("axis.step", "three")
	balancer.node.Store(first)
	bob.awaitFile("axis.step", "three")

	// The agent keeps no lock alive, and the file follows once the lock has lapsed.
	bob.ok("lock", "axis.step", "Sketch")
	alice.push("axis.step", "four")
	agent.await("you hold a lock")
	passTime(first, 20*time.Minute)
	bob.awaitFile("axis.step", "four")
	agent.interrupt().exits(0)
}
