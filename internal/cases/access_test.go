package cases_test

import (
	"fmt"
	"net/http"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep/lockstep/internal/apptest"
)

// furnished is a case with one part of every kind.
type furnished struct {
	id, hash                                           string
	attachment, exchange, fix, task, finding, timeline string
}

func (tm *team) furnish(c *client) furnished {
	id := open(c, "Outage")
	attach(c, id, "db.log", dbLog)
	tm.answer(c, id, "Why?")
	propose(c, id, "Restart")
	parts := texts(change(c, `caseTaskAdd(caseId: %q, text: "Check")`, id).Must(),
		"case.[attachments.nodes.0.id,conversation.nodes.0.id,fixes.0.id,openTasks.0.id,findings.0.id,timeline.nodes.0.id]")
	return furnished{id, apptest.Hash([]byte(dbLog)), parts[0], parts[1], parts[2], parts[3], parts[4], parts[5]}
}

// edits are the mutations open to those who work on a case.
func (f furnished) edits() []string {
	return []string{
		fmt.Sprintf(`caseUpdate(id: %q, input: {priority: LOW})`, f.id),
		fmt.Sprintf(`caseAsk(id: %q, question: "Why?")`, f.id),
		fmt.Sprintf(`caseAttach(id: %q, name: "copy.log", fileHash: %q)`, f.id, f.hash),
		fmt.Sprintf(`attachmentRemove(id: %q)`, f.attachment),
		fmt.Sprintf(`fixSetStatus(id: %q, status: DISMISSED)`, f.fix),
		fmt.Sprintf(`fixPropose(caseId: %q, title: "Other")`, f.id),
		fmt.Sprintf(`caseTaskAdd(caseId: %q, text: "More")`, f.id),
		fmt.Sprintf(`caseTaskSetStatus(id: %q, status: DONE)`, f.task),
		fmt.Sprintf(`caseFindingAdd(caseId: %q, text: "Fact")`, f.id),
		fmt.Sprintf(`caseFindingRemove(id: %q)`, f.finding),
		fmt.Sprintf(`caseEscalate(id: %q, reason: "Stuck")`, f.id),
	}
}

// ownersEdits are the mutations open only to a case's owner.
func (f furnished) ownersEdits(userID string) []string {
	return []string{
		fmt.Sprintf(`caseCollaboratorAdd(id: %q, userId: %q)`, f.id, userID),
		fmt.Sprintf(`caseCollaboratorRemove(id: %q, userId: %q)`, f.id, userID),
		fmt.Sprintf(`caseArchive(id: %q)`, f.id),
		fmt.Sprintf(`caseRestore(id: %q)`, f.id),
		fmt.Sprintf(`casePurge(id: %q)`, f.id),
	}
}

func (f furnished) assertSeen(t *testing.T, c *client, want bool) {
	t.Helper()
	for _, id := range []string{f.id, f.attachment, f.exchange, f.fix, f.task, f.finding, f.timeline} {
		assert.Equal(t, want, sees(c, id), "%s and %s", c.Name, id)
	}
	assert.Equal(t, want, c.Must(`{ cases { totalCount } }`).Get("totalCount").Bool(), c.Name)
	assert.Equal(t, want, c.HTTP(http.MethodGet, "/files/"+f.hash, nil).Status == http.StatusOK, c.Name)
	assert.Equal(t, want, c.Do(`query($id: ID!) { attachmentLines(id: $id) { text } }`, vars{"id": f.attachment}).ErrorCode() == "", c.Name)
}

func refuses(c *client, code string, mutations []string) {
	for _, mutation := range mutations {
		call(c, "", "%s", mutation).RequireUserError(code)
	}
}

func TestACaseIsHiddenFromEveryoneElse(t *testing.T) {
	tm := newTeam(t)
	f := tm.furnish(tm.ann)
	f.assertSeen(t, tm.ann, true)
	for _, outsider := range []*client{tm.bob, tm.olga, tm.SignUp("Stranger")} {
		f.assertSeen(t, outsider, false)
		refuses(outsider, "NOT_FOUND", slices.Concat(f.edits(), f.ownersEdits(tm.eve.ID), []string{fmt.Sprintf(`exchangeRetry(id: %q)`, f.exchange)}))
		outsider.Subscribe(watchCase, vars{"id": f.id}).RequireError("NOT_FOUND")
		call(outsider, "", `caseAttach(id: %q, fileHash: %q)`, open(outsider, "Mine"), f.hash).RequireUserError("NOT_FOUND")
	}
	for _, mutation := range f.edits() {
		call(tm.Anonymous(), "", "%s", mutation).RequireError("UNAUTHENTICATED")
	}
}

func TestACollaboratorWorksOnACaseUntilRemoved(t *testing.T) {
	tm := newTeam(t)
	f := tm.furnish(tm.bob)
	change(tm.bob, `caseCollaboratorAdd(id: %q, userId: %q)`, f.id, tm.SignUp("Stranger").ID).RequireUserError("NOT_FOUND")
	for range 2 {
		c := change(tm.bob, `caseCollaboratorAdd(id: %q, userId: %q)`, f.id, tm.ann.ID).Must()
		assert.Equal(t, []string{"Ann"}, texts(c, "case.collaborators.#.name"))
	}
	f.assertSeen(t, tm.ann, true)
	refuses(tm.ann, "FORBIDDEN", f.ownersEdits(tm.eve.ID))
	for _, mutation := range f.edits() {
		assert.Equal(t, f.id, change(tm.ann, "%s", mutation).Must().Get("case.id").String(), "%s returns the case", mutation)
	}

	events := tm.ann.Watch(`subscription { accountEvents(types: ["case.updated", "case.created"]) { type } }`)
	left := change(tm.ann, `caseCollaboratorRemove(id: %q, userId: %q)`, f.id, tm.ann.ID).Must()
	assert.Equal(t, "null", left.Get("case").Raw)
	f.assertSeen(t, tm.ann, false)
	change(tm.bob, `caseUpdate(id: %q, input: {title: "Secret"})`, f.id).Must()
	open(tm.ann, "Her own")
	events.Expect("case.created")
}

func TestEditorsReadACaseWhileItWaitsAndThenOnlyItsClaimant(t *testing.T) {
	tm := newTeam(t)
	f, vic := tm.furnish(tm.ann), tm.olga.Invite("Vic", "VIEWER")
	id := escalate(tm.ann, f.id)
	f.assertSeen(t, tm.bob, true)
	f.assertSeen(t, vic, false)
	refuses(tm.bob, "FORBIDDEN", f.edits())
	assert.JSONEq(t, `[false, ["CLAIM"]]`, show(tm.bob, f.id).Get("[canUpload,availableActions]").Raw)
	vic.Do(`{ escalationQueue { totalCount } }`).RequireError("FORBIDDEN")
	claim(vic, id).RequireUserError("FORBIDDEN")
	claim(tm.SignUp("Stranger"), id).RequireUserError("NOT_FOUND")

	c := claim(tm.bob, id).Must().Get("case")
	assert.JSONEq(t, `["Ann", "Bob", true]`, c.Get("[owner.name,escalatedTo.name,canUpload]").Raw)
	f.assertSeen(t, tm.bob, true)
	f.assertSeen(t, tm.eve, false)
	assert.False(t, sees(tm.eve, id))
	call(tm.eve, "text", `escalationDraft(id: %q, audience: TICKET_NOTES)`, id).RequireUserError("NOT_FOUND")
	refuses(tm.bob, "FORBIDDEN", f.ownersEdits(tm.eve.ID))
	for _, mutation := range f.edits() {
		change(tm.bob, "%s", mutation).Must()
	}
	assert.Equal(t, []string{"Outage"}, queue(tm.eve), "the claimant passed the case on")
}

func TestAnAdminTransfersCasesUnseenAndAudited(t *testing.T) {
	tm := newTeam(t)
	first, second := open(tm.ann, "First"), open(tm.ann, "Second")
	change(tm.ann, `caseArchive(id: %q)`, open(tm.ann, "Third")).Must()
	change(tm.ann, `caseTransfer(id: %q, toUserId: %q)`, first, tm.bob.ID).RequireUserError("FORBIDDEN")
	call(tm.bob, "", `casesTransfer(fromUserId: %q, toUserId: %q)`, tm.ann.ID, tm.bob.ID).RequireUserError("FORBIDDEN")
	stranger := tm.SignUp("Stranger")
	change(stranger, `caseTransfer(id: %q, toUserId: %q)`, first, stranger.ID).RequireUserError("NOT_FOUND")
	change(tm.olga, `caseTransfer(id: %q, toUserId: %q)`, first, stranger.ID).RequireUserError("NOT_FOUND")

	assert.Equal(t, "null", change(tm.olga, `caseTransfer(id: %q, toUserId: %q)`, first, tm.bob.ID).Must().Get("case").Raw)
	assert.Equal(t, "Bob", show(tm.bob, first).Get("owner.name").String())
	assert.False(t, sees(tm.ann, first))

	moved := call(tm.olga, "transferredCount", `casesTransfer(fromUserId: %q, toUserId: %q)`, tm.ann.ID, tm.eve.ID).Must()
	assert.EqualValues(t, 2, moved.Get("transferredCount").Int())
	assert.Equal(t, []string{"case.transferred", "Olga"}, texts(show(tm.eve, second), "timeline.nodes.1.[type,actor.name]"))
	audited := tm.olga.Must(`{ viewer { account { auditLog(action: "case.transferred") { nodes { details } } } } }`)
	assert.Equal(t, []string{tm.eve.ID, tm.eve.ID, tm.bob.ID}, texts(audited, "account.auditLog.nodes.#.details.to"))
}
