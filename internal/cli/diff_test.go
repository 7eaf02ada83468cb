package cli_test

import (
	"bytes"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/cli"
	"github.com/lockstep/lockstep/internal/format/fcstd/fcstdtest"
)

var hinge = fcstdtest.New("hinge").
	AddBody("Body").AddPad("Body", "Sketch", "Pad", 20).
	AddBody("Body001").AddPad("Body001", "Sketch002", "Pad002", 10)

func (w *workstation) writeModel(name string, model fcstdtest.File) {
	w.write(name, string(model.Bytes()))
}

func TestDiffOfVersionsAndOfTheLocalFile(t *testing.T) {
	_, alice, bob := team(t)
	alice.writeModel("hinge.FCStd", hinge)
	alice.ok("commit", "hinge.FCStd")
	assert.Equal(t, "No differences.\n", alice.ok("diff", "hinge.FCStd"))

	const longer = "Pad002: Length 10 to 13\n"
	alice.writeModel("hinge.FCStd", hinge.SetLength("Pad002", 13))
	assert.Equal(t, longer, alice.ok("diff", "hinge.FCStd"))
	alice.ok("push", "hinge.FCStd")
	assert.Equal(t, longer, bob.ok("diff", "hinge", "--from", "1"))
	assert.Equal(t, "10", bob.json("diff", "hinge", "--from", "head", "--to", "1").Get("0.properties.0.after").String())

	bob.run("diff", "hinge").exits(2).says("--from")
	bob.run("diff", "hinge", "--from", "7").exits(6).says("no version 7")
}

func TestMergeAndDiffOfLocalFiles(t *testing.T) {
	w := newWorkstation(t)
	// Git hands its merge driver files without an extension.
	mergeFiles := func(theirs string, flags ...string) ended {
		args := append([]string{"merge", w.path("base"), w.path("ours"), w.path(theirs)}, flags...)
		var out, errOut bytes.Buffer
		code := cli.Run(t.Context(), args, nil, &out, &errOut)
		return ended{t, args, code, out.String(), errOut.String()}
	}
	ours := hinge.SetLength("Pad002", 13).AddPad("Body001", "Sketch003", "Pad003", 1)
	w.writeModel("base", hinge)
	w.writeModel("ours", ours)
	w.writeModel("theirs", hinge.AddPad("Body", "Sketch003", "Pad003", 2))
	w.writeModel("clashing", hinge.SetLength("Pad002", 14))
	w.writeModel("want", ours.AddPad("Body", "Sketch004", "Pad004", 2))

	mergeFiles("clashing").exits(3).says("Both sides changed Length of Pad002")
	assert.Equal(t, "BOTH_CHANGED", jsonLines(t, mergeFiles("clashing", "--json").exits(3).out).Get("0.conflicts.0.reason").String())
	mergeFiles("missing").exits(6).says("missing")
	mergeFiles("theirs", "--output", w.path("result")).exits(0).says("Pad003 was taken, so the other one is now Pad004")
	assert.Equal(t, string(ours.Bytes()), w.read("ours"))
	assert.Equal(t, "No differences.\n", w.ok("diff", "want", "result"))

	mergeFiles("theirs").exits(0)
	assert.Equal(t, w.read("result"), w.read("ours"))
	left, err := os.ReadDir(w.dir)
	require.NoError(t, err)
	assert.Len(t, left, 6, "no temporary file stays")
}
