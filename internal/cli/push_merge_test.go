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

const hingeFile = "hinge.FCStd"

var hinge = fcstdtest.New("hinge").
	AddBody("Body").AddPad("Body", "Sketch", "Pad", 10).
	AddBody("Body001").AddPad("Body001", "Sketch001", "Pad001", 20)

// divergedHinge has Alice publish a longer Pad, and Bob add a pad to the other Body of the older file.
func divergedHinge(t *testing.T) (network *proxy, alice, bob *workstation, bobs fcstdtest.File) {
	t.Helper()
	server, alice, bob := team(t)
	alice.push(hingeFile, string(hinge.Bytes()))
	bob.ok("pull", "hinge")
	alice.push(hingeFile, string(hinge.SetLength("Pad", 13).Bytes()))
	bobs = hinge.AddPad("Body001", "Sketch002", "Pad002", 2)
	bob.write(hingeFile, string(bobs.Bytes()))
	return newProxy(t, server), alice, bob, bobs
}

func (w *workstation) requireHinge(want fcstdtest.File) {
	w.t.Helper()
	changes, err := diff.Compare(bytes.NewReader(want.Bytes()), strings.NewReader(w.read(hingeFile)))
	require.NoError(w.t, err)
	require.Empty(w.t, changes)
	require.Equal(w.t, hashOf(w.read(hingeFile)), w.headHash("hinge"))
}

func TestPushMergesAndBringsTheMergedFileIn(t *testing.T) {
	_, alice, bob, bobs := divergedHinge(t)
	bob.run("push", hingeFile, "--no-merge").exits(3)
	bob.run("push", hingeFile).exits(0).says("merged with newer work")
	bob.requireHinge(bobs.SetLength("Pad", 13))
	bob.run("push", hingeFile).exits(0).says("nothing new")
	alice.ok("pull")
	alice.requireHinge(bobs.SetLength("Pad", 13))
}

func TestASaveDuringAMergeIsKeptAndMergedNext(t *testing.T) {
	network, _, bob, bobs := divergedHinge(t)
	later := bobs.SetLength("Pad002", 3)
	saved := string(later.Bytes())
	network.once("GET /files/", meanwhile(func() { bob.write(hingeFile, saved) }))
	next := bob.run("push", hingeFile, "--server", network.URL).exits(0).says("saved again").suggestion("push")
	require.Equal(t, saved, bob.read(hingeFile))
	bob.run("pull").exits(3)

	bob.ok(next...)
	bob.requireHinge(later.SetLength("Pad", 13))
}

func TestTheMergedFileWaitsForAnOpenOneToBeClosed(t *testing.T) {
	_, _, bob, bobs := divergedHinge(t)
	sent := bob.read(hingeFile)
	closeDocument, err := disk.TryLock(bob.path(".lockstep/files/hinge.FCStd.open"))
	require.NoError(t, err)
	bob.run("push", hingeFile).exits(0).says("is open")
	require.Equal(t, sent, bob.read(hingeFile))

	closeDocument()
	bob.ok("subscribe", "hinge", "--policy", "latest")
	bob.ok("sync", ".")
	bob.requireHinge(bobs.SetLength("Pad", 13))
}

func TestAMergedFileThatFailsToArriveIsPulledLater(t *testing.T) {
	network, _, bob, bobs := divergedHinge(t)
	network.once("GET /files/", cutShort)
	bob.run("push", hingeFile, "--server", network.URL).exits(7).says("merged and published")
	bob.ok("pull")
	bob.requireHinge(bobs.SetLength("Pad", 13))
}

func TestARefusedMergeNamesTheObject(t *testing.T) {
	_, _, bob, _ := divergedHinge(t)
	bob.write(hingeFile, string(hinge.SetLength("Pad", 14).Bytes()))
	refused := bob.run("push", hingeFile, "--json").exits(3).says("Both sides changed Length of Pad").says("--set-aside")
	assert.Equal(t, "Pad", jsonLines(t, refused.out).Get("0.mergeConflicts.0.objects.0").String())
}
