package cases_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

func TestTheQueueIsOrderedAndLive(t *testing.T) {
	tm := newTeam(t)
	events := tm.eve.On(tm.Node()).Watch(`subscription { accountEvents(types: ["escalation.*"]) { type ... on ChangeEvent { subjectId subject { id } } } }`)
	var caseIDs, ids []string
	for _, title := range []string{"First", "Second", "Third"} {
		caseIDs = append(caseIDs, open(tm.ann, title))
		ids = append(ids, escalate(tm.ann, caseIDs[len(caseIDs)-1]))
		assert.Equal(t, ids[len(ids)-1], events.Expect("escalation.created").Get("subject.id").String())
		events.Expect("escalation.assessment_ready")
	}
	change(tm.ann, `caseUpdate(id: %q, input: {priority: CRITICAL})`, caseIDs[2]).Must()
	assert.Equal(t, []string{"Third", "First", "Second"}, queue(tm.eve))

	claim(tm.bob, ids[0]).Must()
	assert.JSONEq(t, fmt.Sprintf(`[%q, null]`, ids[0]), events.Expect("escalation.claimed").Get("[subjectId,subject]").Raw)
	change(tm.ann, `caseUpdate(id: %q, input: {status: SOLVED})`, caseIDs[1]).Must()
	assert.Equal(t, ids[1], events.Expect("escalation.closed").Get("subjectId").String())
	change(tm.ann, `caseArchive(id: %q)`, caseIDs[2]).Must()
	events.Expect("escalation.closed")
	assert.Empty(t, queue(tm.eve))
	claim(tm.eve, ids[1]).RequireUserError("NOT_FOUND")
}

func TestOneClaimWinsAndNeverTheEscalators(t *testing.T) {
	tm := newTeam(t)
	id := escalate(tm.bob, open(tm.bob, "Outage"))
	claim(tm.bob, id).RequireUserError("FORBIDDEN")

	other := tm.Node()
	rivals := []*client{tm.eve, tm.olga.On(other), tm.olga.Invite("Fay", "EDITOR"), tm.olga.Invite("Gus", "ADMIN").On(other)}
	answers := apptest.Together(len(rivals), func(i int) *apptest.Response { return claim(rivals[i], id) })
	winner := node(tm.bob, id, "Escalation", escalationFields).Get("claimedBy.name").String()
	require.NotEmpty(t, winner)
	for i, answer := range answers {
		if rivals[i].Name == winner {
			assert.Equal(t, []string{"Bob", winner}, texts(answer.Must(), "case.[owner.name,escalatedTo.name]"))
			claim(rivals[i], id).Must()
		} else {
			assert.Contains(t, answer.RequireUserError("ALREADY_CLAIMED").Get("userErrors.0.message").String(), winner)
		}
	}
}

func TestAClaimGivenBackReturnsToTheQueue(t *testing.T) {
	tm := newTeam(t)
	caseID := open(tm.ann, "Outage")
	id := escalate(tm.ann, caseID)
	claim(tm.bob, id).Must()
	escalation(tm.ann, `escalationRelease(id: %q)`, id).RequireUserError("FORBIDDEN")
	escalation(tm.bob, `escalationWithdraw(id: %q)`, id).RequireUserError("FORBIDDEN")

	released := escalation(tm.bob, `escalationRelease(id: %q)`, id).Must()
	assert.JSONEq(t, `["WAITING", null, null]`, released.Get("[escalation.status,escalation.claimedBy,case.escalatedTo]").Raw)
	assert.Equal(t, []string{"Outage"}, queue(tm.eve))
	claim(tm.eve, id).Must()
	assert.False(t, sees(tm.bob, caseID))

	assert.Equal(t, "CLOSED", escalation(tm.ann, `escalationWithdraw(id: %q)`, id).Must().Get("escalation.status").String())
	assert.False(t, sees(tm.eve, caseID))
	assert.NotEqual(t, id, escalate(tm.ann, caseID))
}

func TestAClaimantKeepsASolvedCaseAndEscalatingReopensIt(t *testing.T) {
	tm := newTeam(t)
	id := open(tm.ann, "Outage")
	claim(tm.bob, escalate(tm.ann, id)).Must()
	solved := setFix(tm.bob, propose(tm.bob, id, "Restart"), "APPLIED_SUCCESS", "").Must()
	assert.Equal(t, []string{"SOLVED", "Bob"}, texts(solved, "case.[status,escalatedTo.name]"))

	escalate(tm.ann, id)
	c := node(tm.ann, id, "Case", `status solvedAt escalations { nodes { status } }`)
	assert.JSONEq(t, `["INVESTIGATING", null, ["WAITING", "CLOSED"]]`, c.Get("[status,solvedAt,escalations.nodes.#.status]").Raw)
}

func TestAClaimReturnsWhenItsClaimantIsDeactivatedOrMadeAViewer(t *testing.T) {
	tm := newTeam(t)
	fay := tm.olga.Invite("Fay", "ADMIN")
	solved := open(tm.ann, "Solved")
	claim(tm.bob, escalate(tm.ann, solved)).Must()
	change(tm.bob, `caseUpdate(id: %q, input: {status: SOLVED})`, solved).Must()
	for _, claimant := range []*client{tm.bob, tm.eve, fay} {
		claim(claimant, escalate(tm.ann, open(tm.ann, claimant.Name+"'s claim"))).Must()
	}
	events := tm.olga.Watch(`subscription { accountEvents(types: ["escalation.released"]) { type } }`)

	call(tm.olga, "", `userDeactivate(id: %q)`, tm.bob.ID).Must()
	events.Expect("escalation.released")
	call(tm.olga, "", `userSetRole(id: %q, role: VIEWER)`, tm.eve.ID).Must()
	call(tm.olga, "", `userSetRole(id: %q, role: EDITOR)`, fay.ID).Must()
	assert.Equal(t, []string{"Bob's claim", "Eve's claim"}, queue(tm.olga))
	change(tm.olga, `caseTransfer(id: %q, toUserId: %q)`, solved, tm.bob.ID).RequireUserError("INVALID")

	// A claim that crosses with the deactivation escapes the hook, and is left to the sweep.
	tm.App.Platform.DB.User.UpdateOneID(fay.ID).SetDeactivatedAt(tm.Clock.Now()).ExecX(viewer.InAccount(t.Context(), fay.AccountID))
	tm.Advance(time.Minute)
	assert.Len(t, queue(tm.olga), 3)
}

func TestAClaimantPassesACaseOnOnceForADoubleClick(t *testing.T) {
	tm := newTeam(t)
	id := open(tm.ann, "Outage")
	first := escalate(tm.ann, id)
	claim(tm.bob, first).Must()

	second := escalate(tm.bob, id)
	assert.NotEqual(t, first, second)
	assert.Equal(t, second, escalate(tm.bob, id))
	escalation(tm.eve, `caseEscalate(id: %q, reason: "I am stuck")`, id).RequireUserError("FORBIDDEN")
}
