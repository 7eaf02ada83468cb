package cad_test

import (
	"fmt"
	"net/http"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
)

func (e engineer) publishCopy(checkpointID, expectedHeadID string) *apptest.Response {
	return e.Do(`mutation($id: ID!, $head: ID!) { checkpointPublish(id: $id, expectedHeadId: $head) { `+pushFields+` } }`,
		vars{"id": checkpointID, "head": expectedHeadID})
}

func TestEachContextPublishesAndReleasesAsItsRowSays(t *testing.T) {
	tm := newTeam(t)
	for _, row := range []struct {
		context, releases string
		published, synced bool
	}{
		{"SKETCH_CLOSE", "SKETCH", false, true},
		{"BODY_CLOSE", "PARTDESIGN", true, true},
		{"ASSEMBLY_CLOSE", "ASSEMBLY", true, true},
		{"MANUAL", "", true, true},
		{"AUTOSAVE", "", false, false},
	} {
		for _, level := range []string{"SKETCH", "PARTDESIGN", "ASSEMBLY"} {
			held := tm.alice.lock(level, "Object")
			answer := tm.alice.push(row.context, bracket.Bytes(), vars{"sessionId": held}).Must()
			name := row.context + " with " + level
			require.Equal(t, row.published, answer.Get("checkpoint.state").String() == "PUBLISHED", name)
			require.Equal(t, row.published, answer.Get("checkpoint.id").String() == tm.bob.head(), name)
			require.Equal(t, row.synced, answer.Get("dagSynced").Bool(), name)
			require.Equal(t, level == row.releases, answer.Get("sessionReleased").Bool(), name)
			require.Equal(t, level == row.releases, len(tm.bob.heldLocks()) == 0, name)
			tm.alice.release(held)
		}
	}
}

func TestOnePushStoresUpdatesReleasesAndAnnounces(t *testing.T) {
	tm := newTeam(t)
	held := tm.alice.lock("PARTDESIGN", "Body")
	events := tm.bob.watchItem()
	tm.alice.push("BODY_CLOSE", bracket.Bytes(), vars{"sessionId": held, "baseVersionId": "chk_unknown"}).RequireUserError("NOT_FOUND")
	require.Empty(t, tm.bob.checkpoints())

	version := tm.alice.pushed("BODY_CLOSE", bracket.Bytes(), vars{"sessionId": held})
	requireText(t, events.Expect("checkpoint.pushed"), "subjectId", version)
	events.Expect("dag.updated")
	requireText(t, events.Expect("edit.session_released"), "releaseCause", "CHECKPOINT")
	latest := tm.bob.item(`latestCheckpoint { id file { downloadUrl } }`).Get("latestCheckpoint")
	requireText(t, latest, "id", version)
	download := tm.Anonymous().HTTP(http.MethodGet, latest.Get("file.downloadUrl").String(), nil).RequireStatus(http.StatusOK)
	require.Equal(t, bracket.Bytes(), download.Body)
}

func TestAnAutosaveIsSilentAndPrivate(t *testing.T) {
	tm := newTeam(t)
	events := tm.bob.watchItem()
	answer := tm.alice.push("AUTOSAVE", []byte("draft"), sentGraph("1")).Must()
	requireText(t, answer, "dagSynced", "true")
	autosave, file := answer.Get("checkpoint.id").String(), "/files/"+apptest.Hash([]byte("draft"))

	for _, e := range []engineer{tm.alice, tm.admin} {
		require.Equal(t, []string{autosave}, e.checkpoints())
		e.HTTP(http.MethodGet, file, nil).RequireStatus(http.StatusOK)
	}
	require.Empty(t, tm.bob.checkpoints())
	require.Empty(t, tm.bob.stateOf(autosave))
	tm.bob.HTTP(http.MethodGet, file, nil).RequireStatus(http.StatusNotFound)
	tm.bob.byID("checkpointDelete", autosave).RequireUserError("NOT_FOUND")
	tm.alice.lock("SKETCH", "Sketch")
	events.Expect("edit.session_acquired")
}

func TestAPushOverSomeoneElsesWorkIsKeptAsAConflictCopy(t *testing.T) {
	tm := newTeam(t)
	start := tm.alice.pushed("MANUAL", bracket.Bytes())
	alices, bobs := tm.alice.lock("PARTDESIGN", "Body"), tm.bob.lock("PARTDESIGN", "Body001")
	head := tm.alice.pushed("BODY_CLOSE", bracket.SetLength("Pad", 13).Bytes(), vars{"sessionId": alices})
	graph := tm.bob.item(`dag { nodes { key propertiesHash } }`).Raw

	mine := bracket.SetLength("Pad002", 25).Bytes()
	for _, origin := range []vars{{"sessionId": bobs}, {"baseVersionId": start}, {}} {
		requireText(t, tm.bob.push("BODY_CLOSE", mine, origin).RequireUserError("STALE"),
			"checkpoint.state", "CONFLICT", "dagSynced", "false", "sessionReleased", "false")
	}
	// Unpublished work is no conflict, but its graph is out of date.
	requireText(t, tm.bob.push("SKETCH_CLOSE", mine, vars{"sessionId": bobs}).Must(), "checkpoint.state", "UNPUBLISHED", "dagSynced", "false")
	require.Equal(t, head, tm.bob.head())
	require.Equal(t, graph, tm.bob.item(`dag { nodes { key propertiesHash } }`).Raw)
	require.Equal(t, []string{bobs}, tm.bob.heldLocks())

	requireText(t, tm.bob.push("BODY_CLOSE", mine, vars{"sessionId": bobs, "baseVersionId": head}).Must(), "sessionReleased", "true")
}

func TestAWorkstationsOwnPushesAreNoConflictUnlessItAsks(t *testing.T) {
	tm := newTeam(t)
	from := vars{"baseVersionId": tm.bob.pushed("MANUAL", []byte("1"))}
	held := vars{"sessionId": tm.alice.lock("SKETCH", "Sketch")}
	tm.alice.pushed("MANUAL", []byte("2"), held)
	tm.alice.pushed("MANUAL", []byte("3"), held, vars{"exactBase": true})
	tm.alice.pushed("MANUAL", []byte("4"), from)
	tm.alice.push("MANUAL", []byte("5"), from, vars{"exactBase": true}).RequireUserError("STALE")
	atDesk(t, tm.alice.Client, "laptop").push("MANUAL", []byte("6"), from).RequireUserError("STALE")

	// A file saved from her own unpublished checkpoint started from the head.
	tm.alice.pushed("MANUAL", []byte("8"), vars{"baseVersionId": tm.alice.pushed("SKETCH_CLOSE", []byte("7"), held), "exactBase": true})
	tm.bob.pushed("MANUAL", []byte("9"), vars{"baseVersionId": tm.bob.head()})
	tm.alice.push("MANUAL", []byte("10"), from).RequireUserError("STALE")
}

func TestOthersLocksStopAPushWithNoBaseAndAWholeItemStopsAny(t *testing.T) {
	tm := newTeam(t)
	from := vars{"baseVersionId": tm.bob.pushed("MANUAL", []byte("1"))}
	sketch := tm.alice.lock("SKETCH", "Sketch")
	requireText(t, tm.bob.push("MANUAL", []byte("2")).RequireUserError("HARD_INTERFERENCE"), "checkpoint.state", "CONFLICT")
	from["baseVersionId"] = tm.bob.pushed("MANUAL", []byte("3"), from)

	tm.alice.release(sketch)
	tm.alice.lock("ASSEMBLY", "")
	requireText(t, tm.bob.push("MANUAL", []byte("4"), from).RequireUserError("HARD_INTERFERENCE"), "checkpoint.state", "CONFLICT")
	require.Equal(t, from["baseVersionId"], tm.bob.head())
}

func TestOfPushesRacingFromOneBaseOneWinsAndAllAreKept(t *testing.T) {
	tm := newTeam(t)
	from := vars{"baseVersionId": tm.alice.pushed("MANUAL", []byte("start")), "exactBase": true}
	nodes := []*apptest.Server{tm.Server, tm.Node()}
	var running sync.WaitGroup
	for i := range 10 {
		running.Go(func() { tm.bob.on(nodes[i%2]).push("MANUAL", fmt.Append(nil, i), from) })
	}
	running.Wait()
	requireText(t, tm.bob.item(`won: checkpoints(state: [PUBLISHED]) { totalCount } kept: checkpoints(state: [CONFLICT]) { totalCount }`),
		"won.totalCount", "2", "kept.totalCount", "9")
}

func TestAConflictCopyIsPublishedOnPurposeOrDeleted(t *testing.T) {
	tm := newTeam(t)
	from := vars{"baseVersionId": tm.alice.pushed("MANUAL", []byte("1"))}
	head := tm.alice.pushed("MANUAL", []byte("2"))
	conflict := func() string {
		return tm.bob.push("MANUAL", []byte("mine"), from, sentGraph("1")).RequireUserError("STALE").Get("checkpoint.id").String()
	}
	kept, unwanted := conflict(), conflict()

	tm.alice.publishCopy(kept, head).RequireUserError("FORBIDDEN")
	tm.bob.publishCopy(kept, from["baseVersionId"].(string)).RequireUserError("STALE")
	whole := tm.alice.lock("ASSEMBLY", "")
	tm.bob.publishCopy(kept, head).RequireUserError("HARD_INTERFERENCE")
	tm.alice.release(whole)
	requireText(t, tm.bob.publishCopy(kept, head).Must(), "checkpoint.state", "PUBLISHED", "dagSynced", "true")
	require.Equal(t, kept, tm.alice.head())
	requireText(t, tm.audited("checkpoint.published"), "actor.name", "Bob", "details.replacedHeadId", head)
	tm.alice.push("MANUAL", []byte("3"), vars{"baseVersionId": head}).RequireUserError("STALE")

	tm.bob.byID("checkpointDelete", kept).RequireUserError("INVALID")
	tm.alice.byID("checkpointDelete", unwanted).RequireUserError("FORBIDDEN")
	tm.admin.byID("checkpointDelete", unwanted).Must()
	require.NotContains(t, tm.bob.checkpoints(), unwanted)
}

func TestARetryWithTheSameKeyGetsTheFirstResult(t *testing.T) {
	tm := newTeam(t)
	push := vars{"idempotencyKey": "k", "sessionId": tm.alice.lock("PARTDESIGN", "Body")}
	answers := make([]string, 6)
	var running sync.WaitGroup
	for i := range answers {
		running.Go(func() { answers[i] = tm.alice.push("BODY_CLOSE", []byte("1"), push).Must().Raw })
	}
	running.Wait()
	for _, answer := range answers {
		require.Equal(t, answers[0], answer)
	}
	require.Len(t, tm.alice.checkpoints(), 1)

	stale := vars{"idempotencyKey": "k", "baseVersionId": tm.alice.head()} // Bob's key is his own.
	tm.alice.pushed("MANUAL", []byte("2"))
	require.Equal(t, tm.bob.push("MANUAL", []byte("3"), stale).RequireUserError("STALE").Raw, tm.bob.push("MANUAL", []byte("3"), stale).Field().Raw)
}

func TestAPushNamesOnlyAFileThatTheCallerHas(t *testing.T) {
	const byHash = `mutation($hash: String) { checkpointPush(input: {partNumber: "` + part + `", context: MANUAL, fileHash: $hash}) { ` + pushFields + ` } }`
	tm := newTeam(t)
	hash := vars{"hash": tm.alice.PutFile([]byte("secret"))}
	tm.bob.Do(byHash, hash).RequireUserError("NOT_FOUND")
	tm.alice.Must(byHash, hash)
	tm.bob.Must(byHash, hash)
	tm.bob.Do(byHash).RequireUserError("INVALID")
	tm.bob.Do(byHash, vars{"hash": "xyz"}).RequireUserError("INVALID")
}
