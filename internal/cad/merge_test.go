package cad_test

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/format/fcstd/diff"
	"github.com/lockstep/lockstep/internal/format/fcstd/fcstdtest"
)

const mergeFields = `merged sessionReleased dagSynced mergeConflicts { reason objects message } ` + errorFields + `
	checkpoint { id state file { hash } merge { headId pushedId needsRecompute renamed { from to } head { id } pushed { state file { hash } } } }`

func (e engineer) pushMerging(file []byte, more ...vars) *apptest.Response {
	return e.Upload(`mutation($in: CheckpointPushInput!) { checkpointPush(input: $in) { `+mergeFields+` } }`,
		with(vars{"partNumber": part, "workstationId": e.desk, "context": "MANUAL", "file": nil, "merge": true}, more), "variables.in.file", "file", file)
}

// merged pushes a file that must be merged.
func (e engineer) merged(file fcstdtest.File, more ...vars) value {
	e.t.Helper()
	answer := e.pushMerging(file.Bytes(), more...).Must()
	requireText(e.t, answer, "merged", "true", "checkpoint.state", "PUBLISHED")
	return answer
}

// notMerged pushes a file that must be kept as a conflict copy.
func (e engineer) notMerged(file []byte, reason string, more ...vars) value {
	e.t.Helper()
	head := e.head()
	answer := e.pushMerging(file, more...).Field()
	requireText(e.t, answer, "merged", "false", "userErrors.0.code", "STALE", "mergeConflicts.0.reason", reason,
		"checkpoint.state", "CONFLICT", "checkpoint.file.hash", apptest.Hash(file))
	require.Equal(e.t, head, e.head())
	return answer
}

func (e engineer) requireHeadIs(want fcstdtest.File) {
	e.t.Helper()
	request, err := http.NewRequestWithContext(e.t.Context(), http.MethodGet, e.item(`head { file { downloadUrl } }`).Get("head.file.downloadUrl").String(), nil)
	require.NoError(e.t, err)
	response, err := http.DefaultClient.Do(request)
	require.NoError(e.t, err)
	defer response.Body.Close()
	head, err := io.ReadAll(response.Body)
	require.NoError(e.t, err)
	changes, err := diff.Compare(bytes.NewReader(want.Bytes()), bytes.NewReader(head))
	require.NoError(e.t, err)
	require.Empty(e.t, changes)
}

var alicesBracket = bracket.SetLength("Pad", 13).AddPad("Body", "Sketch003", "Pad003", 1)

// diverged is a team in which Alice has published since the base that Bob works from.
func diverged(t *testing.T, options ...apptest.Option) (tm team, fromBase vars) {
	tm = newTeam(t, options...)
	fromBase = vars{"baseVersionId": tm.admin.pushed("MANUAL", bracket.Bytes())}
	tm.alice.pushed("MANUAL", alicesBracket.Bytes(), fromBase)
	return tm, fromBase
}

func TestAStalePushIsMerged(t *testing.T) {
	tm := newTeam(t)
	tm.admin.pushed("MANUAL", bracket.Bytes())
	alicesLock, bobsLock := tm.alice.lock("PARTDESIGN", "Body"), tm.bob.lock("PARTDESIGN", "Body001")
	first := tm.alice.pushMerging(alicesBracket.Bytes(), vars{"context": "BODY_CLOSE", "sessionId": alicesLock}).Must()
	requireText(t, first, "merged", "false", "checkpoint.merge", "")

	bobs := bracket.AddPad("Body001", "Sketch003", "Pad003", 2)
	closing := vars{"context": "BODY_CLOSE", "sessionId": bobsLock, "idempotencyKey": "once"}
	answer := tm.bob.merged(bobs, closing)
	requireText(t, answer, "sessionReleased", "true", "dagSynced", "true", "checkpoint.id", tm.bob.head(),
		"checkpoint.merge.head.id", first.Get("checkpoint.id").String(), "checkpoint.merge.needsRecompute", "false",
		"checkpoint.merge.pushed.file.hash", apptest.Hash(bobs.Bytes()), "checkpoint.merge.pushed.state", "UNPUBLISHED",
		"checkpoint.merge.renamed.#.to", `["Pad004","Sketch004"]`)
	tm.bob.requireHeadIs(alicesBracket.AddPad("Body001", "Sketch004", "Pad004", 2))
	assert.Contains(t, strs(tm.bob.item(`dag { nodes { key } }`).Get("dag.nodes.#.key")), "Pad004")

	assert.Equal(t, answer.Raw, tm.bob.merged(bobs, closing).Raw, "a retry")
	assert.Len(t, tm.bob.checkpoints(), 4)
}

func TestARefusedMergeKeepsTheFileAndNamesTheCause(t *testing.T) {
	tm, fromBase := diverged(t)
	answer := tm.bob.notMerged(bracket.SetLength("Pad", 14).Bytes(), "BOTH_CHANGED", fromBase)
	requireText(t, answer, "mergeConflicts.0.objects", `["Pad"]`)
	assert.Contains(t, answer.Get("userErrors.0.message").String(), "Both sides changed Length of Pad.")

	tm.bob.notMerged(bracket.AddPad("Body", "Sketch003", "Pad003", 2).Bytes(), "BOTH_ADDED_FEATURES", fromBase)
	tm.bob.notMerged(bracket.Remove("Pad").Bytes(), "DELETED_IN_USE", fromBase)
	tm.bob.notMerged(fcstdtest.New("other").Bytes(), "OTHER_DOCUMENT", fromBase)
	tm.bob.notMerged(bracket.SavedBy("0.21R1").Bytes(), "OTHER_VERSION", fromBase)
	tm.bob.notMerged([]byte("ISO-10303-21;"), "UNKNOWN_FORMAT", fromBase)

	tm.admin.byID("checkpointDelete", fromBase["baseVersionId"].(string)).Must()
	tm.bob.notMerged(bracket.SetLength("Pad002", 1).Bytes(), "UNKNOWN_BASE", fromBase)
}

func TestOnlyAPushThatIsBehindIsMerged(t *testing.T) {
	tm, fromBase := diverged(t)
	file := bracket.SetLength("Pad002", 1).Bytes()
	requireText(t, tm.bob.pushMerging(file, fromBase, vars{"merge": false}).Field(), "merged", "false", "userErrors.0.code", "STALE")
	requireText(t, tm.bob.pushMerging(file, fromBase, vars{"context": "SKETCH_CLOSE"}).Must(), "merged", "false", "checkpoint.state", "UNPUBLISHED")
	tm.alice.lock("ASSEMBLY", "")
	requireText(t, tm.bob.pushMerging(file, fromBase).Field(), "merged", "false", "userErrors.0.code", "HARD_INTERFERENCE")
	tm.bob.requireHeadIs(alicesBracket)
}

func TestLaterPushesFromTheUnmergedFile(t *testing.T) {
	for _, naming := range []string{"the old base", "the old base exactly", "the pushed file", "only the lock"} {
		t.Run(naming, func(t *testing.T) {
			tm := newTeam(t)
			base := tm.admin.pushed("MANUAL", bracket.Bytes())
			origin := vars{"baseVersionId": base, "exactBase": naming != "the old base"}
			if naming == "only the lock" {
				origin = vars{"sessionId": tm.bob.lock("PARTDESIGN", "Body001")}
			}
			tm.alice.pushed("MANUAL", alicesBracket.Bytes(), vars{"baseVersionId": base})

			for length := range 3 {
				answer := tm.bob.merged(bracket.AddPad("Body001", "Sketch003", "Pad003", float64(length+5)), origin)
				tm.bob.requireHeadIs(alicesBracket.AddPad("Body001", "Sketch004", "Pad004", float64(length+5)))
				if naming == "the pushed file" {
					origin["baseVersionId"] = answer.Get("checkpoint.merge.pushedId").String()
				}
			}
			requireText(t, tm.bob.pushMerging(bracket.Bytes(), origin, vars{"merge": false}).Field(), "userErrors.0.code", "STALE")
		})
	}
}

func TestALaterPushCanTakeAChangeBack(t *testing.T) {
	tm, fromBase := diverged(t)
	tm.bob.merged(bracket.SetLength("Pad002", 1), fromBase)
	tm.bob.merged(bracket, fromBase)
	tm.bob.requireHeadIs(alicesBracket)
}

func TestASecondCopyOfTheBaseUndoesNothing(t *testing.T) {
	tm, fromBase := diverged(t)
	fromBase["exactBase"] = true
	tm.bob.merged(bracket.SetLength("Pad002", 1).SetLabel("Body001", "Arm"), fromBase)
	tm.bob.notMerged(bracket.SetLength("Pad002", 2).Bytes(), "UNKNOWN_BASE", fromBase)
	tm.bob.merged(bracket.SetLength("Pad001", 3), fromBase)
	tm.bob.requireHeadIs(alicesBracket.SetLength("Pad002", 1).SetLabel("Body001", "Arm").SetLength("Pad001", 3))
}

func TestUndoingAMerge(t *testing.T) {
	bobs := bracket.AddBody("Body002")
	for parent, want := range map[string]fcstdtest.File{"headId": alicesBracket, "pushedId": bobs} {
		tm, fromBase := diverged(t)
		merged := tm.bob.merged(bobs, fromBase).Get("checkpoint")
		tm.admin.Must(`mutation($parent: ID!, $head: ID!) { revisionRestore(versionId: $parent, expectedHeadId: $head) { `+errorFields+` } }`,
			vars{"parent": merged.Get("merge." + parent).String(), "head": merged.Get("id").String()})
		tm.bob.requireHeadIs(want)

		tm.bob.merged(bobs.SetLength("Pad002", 1), fromBase)
		if parent == "headId" {
			want = want.AddBody("Body002")
		}
		tm.bob.requireHeadIs(want.SetLength("Pad002", 1))
	}
}

func TestWhatAMergeNeedsIsNotEvicted(t *testing.T) {
	tm := newTeam(t, module(func(m *app.CADModule) { m.CheckpointMaxPerItem = 1 }))
	tm.alice.pushed("MANUAL", bracket.Bytes())
	underLock := vars{"sessionId": tm.bob.lock("PARTDESIGN", "Body001")}
	alicePushes := func(file fcstdtest.File) {
		tm.alice.pushed("MANUAL", file.Bytes(), vars{"baseVersionId": tm.alice.head()})
	}
	alicePushes(bracket.SetLength("Pad", 11))
	alicePushes(bracket.SetLength("Pad", 12))

	first := tm.bob.merged(bracket.SetLength("Pad002", 1), underLock)
	tm.alice.merged(bracket.SetLength("Pad", 13), vars{"baseVersionId": first.Get("checkpoint.merge.headId").String()})
	tm.bob.pushed("SKETCH_CLOSE", bracket.SetLength("Pad002", 2).Bytes(), underLock)
	last := tm.bob.merged(bracket.SetLength("Pad002", 3), underLock).Get("checkpoint")
	tm.bob.requireHeadIs(bracket.SetLength("Pad", 13).SetLength("Pad002", 3))

	tm.Advance(200 * time.Hour)
	tm.bob.SignInAgain()
	assert.Subset(t, tm.bob.checkpoints(), []string{last.Get("merge.headId").String(), last.Get("merge.pushedId").String()})
	assert.NotContains(t, tm.bob.checkpoints(), first.Get("checkpoint.merge.pushedId").String())
}

func TestRacingMergesLoseNothing(t *testing.T) {
	tm := newTeam(t)
	nodes := []*apptest.Server{tm.Server, tm.Node()}
	base := fcstdtest.New("frame")
	for i := range 8 {
		base = base.AddBody(fmt.Sprint("Body", i)).AddPad(fmt.Sprint("Body", i), fmt.Sprint("Sketch", i), fmt.Sprint("Pad", i), 10)
	}
	fromBase := vars{"baseVersionId": tm.admin.pushed("MANUAL", base.Bytes())}
	want := base
	answers := make([]*apptest.Response, 8)
	var racers sync.WaitGroup
	start := make(chan struct{})
	for i := range answers {
		racer, pad := atDesk(t, tm.bob.Client, fmt.Sprint("desk", i)).on(nodes[i%2]), fmt.Sprint("Pad", i)
		want = want.SetLength(pad, 11)
		racers.Go(func() {
			<-start
			answers[i] = racer.pushMerging(base.SetLength(pad, 11).Bytes(), fromBase)
		})
	}
	close(start)
	racers.Wait()
	for _, answer := range answers {
		answer.Must()
	}
	tm.bob.requireHeadIs(want)
}

func TestVersionDiff(t *testing.T) {
	tm := newTeam(t)
	revision := tm.alice.committed(bracket.SetLength("Pad002", 10).Bytes())
	checkpoint := tm.alice.pushed("MANUAL", bracket.SetLength("Pad002", 13).AddShape("Nut", nil).Bytes())
	compare := func(e *apptest.Client, to string) *apptest.Response {
		return e.Do(`query($from: ID!, $to: ID!) { versionDiff(fromId: $from, toId: $to) {
			totalCount objects { kind name summary properties { name before after } } } }`, vars{"from": revision, "to": to})
	}
	requireText(t, compare(tm.hire("Vera", "VIEWER").Client, checkpoint).Must(), "totalCount", "2", "objects.0.summary", "Pad002: Length 10 to 13",
		"objects.0.properties", `[{"name":"Length","before":"10","after":"13"}]`, "objects.1.kind", "ADDED")

	assert.Equal(t, "null", compare(tm.bob.Client, tm.alice.pushed("AUTOSAVE", bracket.Bytes())).Must().Raw)
	assert.Equal(t, "null", compare(tm.SignUp("Stranger"), checkpoint).Must().Raw)
	compare(tm.bob.Client, tm.alice.pushed("MANUAL", []byte("ISO-10303-21;"))).RequireError("INVALID")
}
