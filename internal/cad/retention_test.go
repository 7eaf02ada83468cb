package cad_test

import (
	"io/fs"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
)

var capOfTwo = module(func(m *app.CADModule) { m.CheckpointMaxPerItem, m.CheckpointTTLHours = 2, 10 })

func (tm team) requireFiles(contents ...string) {
	t := tm.admin.t
	t.Helper()
	var stored, want []string
	require.NoError(t, filepath.WalkDir(filepath.Join(tm.Config.Data, "files"), func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			stored = append(stored, entry.Name())
		}
		return err
	}))
	for _, content := range contents {
		want = append(want, apptest.Hash([]byte(content)))
	}
	require.ElementsMatch(t, want, stored)
}

func TestTheCapCountsForEachUserAndAutosavesApart(t *testing.T) {
	tm := newTeam(t, capOfTwo)
	bobs := tm.bob.pushed("MANUAL", []byte("bob"))
	head := tm.alice.pushed("MANUAL", []byte("head"))
	conflict := tm.alice.push("MANUAL", []byte("conflict"), vars{"baseVersionId": bobs, "exactBase": true}).Field().Get("checkpoint.id").String()
	var sketches, autosaves []string
	for _, n := range []string{"1", "2", "3"} {
		sketches = append(sketches, tm.alice.pushed("SKETCH_CLOSE", []byte("sketch "+n)))
	}
	for _, n := range []string{"1", "2", "3"} {
		autosaves = append(autosaves, tm.alice.pushed("AUTOSAVE", []byte("autosave "+n)))
	}
	require.ElementsMatch(t, []string{bobs, head, conflict, sketches[1], sketches[2], autosaves[1], autosaves[2]}, tm.alice.checkpoints())
	tm.Advance(time.Minute)
	tm.requireFiles("bob", "head", "conflict", "sketch 2", "sketch 3", "autosave 2", "autosave 3")

	tm.Advance(11 * time.Hour)
	tm.Advance(time.Minute)
	require.ElementsMatch(t, []string{head, conflict}, tm.alice.checkpoints())
	tm.requireFiles("head", "conflict")
}

func TestAVersionThatALockStartsFromStaysAndARemovedOneIsStillStale(t *testing.T) {
	tm := newTeam(t, capOfTwo)
	start := tm.alice.pushed("MANUAL", []byte("start"))
	held := tm.bob.lock("SKETCH", "Sketch")
	pushOn := func() {
		for _, content := range []string{"1", "2", "3"} {
			tm.alice.pushed("MANUAL", []byte(content), vars{"baseVersionId": tm.alice.head()})
		}
	}
	pushOn()
	require.Contains(t, tm.bob.checkpoints(), start)

	tm.bob.release(held)
	pushOn()
	require.NotContains(t, tm.bob.checkpoints(), start)
	requireText(t, tm.bob.push("MANUAL", []byte("x"), vars{"baseVersionId": start}).RequireUserError("STALE"), "checkpoint.state", "CONFLICT")
}
