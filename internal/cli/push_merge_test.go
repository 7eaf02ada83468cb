package cli_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/client/disk"
	"github.com/lockstep/lockstep/internal/format/fcstd/diff"
	"github.com/lockstep/lockstep/internal/format/fcstd/fcstdtest"
)

const latchFile = "latch.FCStd"

var latch = fcstdtest.New("latch").
	AddBody("Body").AddPad("Body", "Sketch", "Pad", 10).
	AddBody("Body001").AddPad("Body001", "Sketch001", "Pad001", 20)

// divergedLatch has Alice publish a longer Pad, and Bob add a pad to the other Body of the older file.
func divergedLatch(t *testing.T) (network *proxy, alice, bob *workstation, bobs fcstdtest.File) {
	t.Helper()
	server, alice, bob := team(t)
	alice.push(latchFile, string(latch.Bytes()))
	bob.ok("pull", "latch")
	alice.push(latchFile, string(latch.SetLength("Pad", 13).Bytes()))
	bobs = latch.AddPad("Body001", "Sketch002", "Pad002", 2)
	bob.write(latchFile, string(bobs.Bytes()))
	return newProxy(t, server), alice, bob, bobs
}

func (w *workstation) requireLatch(want fcstdtest.File) {
	w.t.Helper()
	changes, err := diff.Compare(bytes.NewReader(want.Bytes()), strings.NewReader(w.read(latchFile)))
	require.NoError(w.t, err)
	require.Empty(w.t, changes)
	require.Equal(w.t, hashOf(w.read(latchFile)), w.headHash("latch"))
}

func TestPushMergesAndBringsTheMergedFileIn(t *testing.T) {
	_, alice, bob, bobs := divergedLatch(t)
	bob.run("push", latchFile, "--no-merge").exits(3)
	bob.run("push", latchFile).exits(0).says("merged with newer work")
	bob.requireLatch(bobs.SetLength("Pad", 13))
	bob.run("push", latchFile).exits(0).says("nothing new")
	history := bob.json("log", latchFile)
	bob.run("log", latchFile).exits(0).says("merge of " + history.Get("3.id").String() + " and " + history.Get("1.id").String())
	alice.ok("pull")
	alice.requireLatch(bobs.SetLength("Pad", 13))
}

func TestASaveDuringAMergeIsKeptAndMergedNext(t *testing.T) {
	network, _, bob, bobs := divergedLatch(t)
	later := bobs.SetLength("Pad002", 3)
	saved := string(later.Bytes())
	network.once("GET /files/", meanwhile(func() { bob.write(latchFile, saved) }))
	next := bob.run("push", latchFile, "--server", network.URL).exits(0).says("saved again").suggestion("push")
	require.Equal(t, saved, bob.read(latchFile))
	bob.run("pull").exits(3)

	bob.ok(next...)
	bob.requireLatch(later.SetLength("Pad", 13))
}

func TestAnEditorThatStillShowsTheUnmergedFileDropsNothing(t *testing.T) {
	_, _, bob, bobs := divergedLatch(t)
	for _, millimetres := range []float64{3, 4} {
		bob.ok("push", latchFile)
		bob.ok("pull")
		bobs = bobs.SetLength("Pad002", millimetres)
		bob.write(latchFile, string(bobs.Bytes()))
	}
	bob.run("push", latchFile).exits(0).says("merged with newer work")
	bob.requireLatch(bobs.SetLength("Pad", 13))
}

func TestAnEditOfTheMergedFileNeedsNoSecondMerge(t *testing.T) {
	_, _, bob, _ := divergedLatch(t)
	bob.ok("push", latchFile)
	bob.push(latchFile, bob.read(latchFile)+"\n", "--no-merge") // other bytes, and still the merged document
	require.Equal(t, hashOf(bob.read(latchFile)), bob.headHash("latch"))
}

func TestTheMergedFileWaitsForAnOpenOneToBeClosed(t *testing.T) {
	_, _, bob, bobs := divergedLatch(t)
	sent := bob.read(latchFile)
	closeDocument, err := disk.TryLock(bob.path(".lockstep/files/latch.FCStd.open"))
	require.NoError(t, err)
	bob.run("push", latchFile).exits(0).says("is open")
	require.Equal(t, sent, bob.read(latchFile))

	closeDocument()
	bob.ok("subscribe", "latch", "--policy", "latest")
	bob.ok("sync", ".")
	bob.requireLatch(bobs.SetLength("Pad", 13))
}

func TestAMergedFileThatFailsToArriveIsPulledLater(t *testing.T) {
	network, _, bob, bobs := divergedLatch(t)
	network.once("GET /files/", cutShort)
	bob.run("push", latchFile, "--server", network.URL).exits(7).says("merged and published")
	bob.ok("pull")
	bob.requireLatch(bobs.SetLength("Pad", 13))
}

func TestARefusedMergeNamesTheObject(t *testing.T) {
	_, _, bob, _ := divergedLatch(t)
	bob.write(latchFile, string(latch.SetLength("Pad", 14).Bytes()))
	refused := bob.run("push", latchFile, "--json").exits(3).says("Both sides changed Length of Pad").says("--set-aside")
	assert.Equal(t, "Pad", jsonLines(t, refused.out).Get("0.mergeConflicts.0.objects.0").String())
}
