package cad_test

import (
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/format/fcstd/fcstdtest"
)

func (e engineer) setStatus(revisionID, status string) *apptest.Response {
	return e.Do(`mutation($id: ID!, $status: RevisionStatus!) { revisionSetStatus(id: $id, status: $status) { revision { status } `+errorFields+` } }`,
		vars{"id": revisionID, "status": status})
}

// addItem creates an item named after its path, and commits a released file that links to others.
func (tm team) addItem(path string, links ...string) string {
	tm.admin.createItem(vars{"partNumber": path}).Must()
	return tm.admin.committed(linking(path, links...), vars{"partNumber": path, "status": "RELEASED"})
}

func linking(name string, links ...string) []byte {
	file := fcstdtest.New(name).AddBody("Body")
	for i, link := range links {
		file = file.AddLink(fmt.Sprint("Link", i), link, "Body")
	}
	return file.Bytes()
}

func TestRevisionsAreNumberedWithoutGapsAndStay(t *testing.T) {
	tm := newTeam(t, capOfTwo)
	nodes := []*apptest.Server{tm.Server, tm.Node()}
	var running sync.WaitGroup
	for i := range 8 {
		running.Go(func() { tm.alice.on(nodes[i%2]).committed(fmt.Append(nil, i)) })
	}
	running.Wait()
	tm.Advance(20 * time.Hour)
	first := tm.bob.item(`revisions(first: 5) { totalCount nodes { id number } pageInfo { endCursor } }`).Get("revisions")
	requireText(t, first, "nodes.#.number", "[8,7,6,5,4]", "totalCount", "8", "nodes.0.id", tm.bob.head())
	requireText(t, tm.bob.item(`revisions(after: "`+first.Get("pageInfo.endCursor").String()+`") { nodes { number } }`), "revisions.nodes.#.number", "[3,2,1]")
	tm.alice.byID("checkpointDelete", first.Get("nodes.1.id").String()).RequireUserError("NOT_FOUND")
}

func TestOnlyAnAdminReleasesOrObsoletesAndThereIsNoWayBack(t *testing.T) {
	tm := newTeam(t)
	revision := tm.alice.committed([]byte("1"))
	requireText(t, tm.bob.setStatus(revision, "REVIEW").Must(), "revision.status", "REVIEW")
	tm.bob.setStatus(revision, "DRAFT").Must()
	tm.hire("Vic", "VIEWER").setStatus(revision, "REVIEW").RequireUserError("FORBIDDEN")
	tm.alice.setStatus(revision, "RELEASED").RequireUserError("FORBIDDEN")
	tm.alice.commit([]byte("2"), vars{"status": "RELEASED"}).RequireUserError("FORBIDDEN")

	tm.admin.setStatus(revision, "RELEASED").Must()
	requireText(t, tm.audited("revision.released"), "subjectId", revision)
	tm.admin.setStatus(revision, "REVIEW").RequireUserError("INVALID")
	tm.alice.setStatus(revision, "OBSOLETE").RequireUserError("FORBIDDEN")
	tm.admin.setStatus(revision, "OBSOLETE").Must()
	requireText(t, tm.audited("revision.obsoleted"), "subjectId", revision)
	tm.admin.setStatus(revision, "RELEASED").RequireUserError("INVALID")

	released := tm.admin.committed([]byte("2"), vars{"status": "RELEASED"})
	requireText(t, tm.audited("revision.released"), "subjectId", released, "details.number", "2")
	tm.admin.commit([]byte("3"), vars{"status": "OBSOLETE"}).RequireUserError("INVALID")
}

func TestACommitChecksItsBaseKeepsTheLockAndClearsTheCommittersCheckpoints(t *testing.T) {
	tm := newTeam(t)
	old := vars{"baseVersionId": tm.alice.pushed("MANUAL", []byte("1"))}
	bobs := tm.bob.pushed("MANUAL", []byte("2"))
	refused := tm.alice.commit([]byte("stale"), old).RequireUserError("STALE")
	requireText(t, refused, "revision", "", "keptCopy.state", "CONFLICT")

	held := tm.alice.lock("PARTDESIGN", "Body")
	tm.alice.pushed("MANUAL", []byte("3"))
	tm.alice.pushed("AUTOSAVE", []byte("4"))
	requireText(t, tm.alice.commit([]byte("5")).Must(), "revision.number", "1", "revision.status", "DRAFT")
	require.ElementsMatch(t, []string{bobs, refused.Get("keptCopy.id").String()}, tm.alice.checkpoints())
	require.Equal(t, []string{held}, tm.bob.heldLocks())
}

func TestAnOldVersionIsRestoredAsANewRevision(t *testing.T) {
	const restore = `mutation($id: ID!, $head: ID!) { revisionRestore(versionId: $id, expectedHeadId: $head) { revision { number file { hash } } ` + errorFields + ` } }`
	tm := newTeam(t)
	old := tm.alice.committed(bracket.Bytes())
	head := tm.alice.committed(bracket.Remove("Pad002").Bytes())
	tm.bob.Do(restore, vars{"id": old, "head": old}).RequireUserError("STALE")
	requireText(t, tm.bob.Must(restore, vars{"id": old, "head": head}), "revision.number", "3", "revision.file.hash", apptest.Hash(bracket.Bytes()))
	require.Contains(t, tm.bob.item(`dag { nodes { key } }`).Raw, "Pad002")
	tm.alice.push("MANUAL", bracket.Bytes(), vars{"baseVersionId": head}).RequireUserError("STALE")
}

func TestLinksBecomeChildrenInWhicheverOrderFilesArrive(t *testing.T) {
	tm := newTeam(t)
	related := func(partNumber, field string) string {
		return tm.bob.itemNamed(partNumber, field+` { nodes { partNumber } }`).Get(field + ".nodes.#.partNumber").Raw
	}
	tm.addItem("parts/Axis.FCStd")
	tm.addItem("asm/rig.FCStd", "../parts/axis.fcstd", "wheel.FCStd", "/elsewhere/x.FCStd")
	require.Equal(t, `["parts/Axis.FCStd"]`, related("asm/rig.FCStd", "children"))
	tm.addItem("asm/wheel.FCStd")
	require.Equal(t, `["asm/wheel.FCStd","parts/Axis.FCStd"]`, related("asm/rig.FCStd", "children"))
	require.Equal(t, `["asm/rig.FCStd"]`, related("asm/wheel.FCStd", "usedIn"))

	tm.alice.updateItem("asm/rig.FCStd", vars{"path": "old/rig.FCStd"}).Must()
	require.Equal(t, `["parts/Axis.FCStd"]`, related("asm/rig.FCStd", "children"))
	tm.alice.pushed("MANUAL", linking("rig"), vars{"partNumber": "asm/rig.FCStd"})
	require.Equal(t, `[]`, related("parts/Axis.FCStd", "usedIn"))
}
