package cases_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep/lockstep/internal/apptest"
)

func TestEveryMoveOfAFix(t *testing.T) {
	tm := newTeam(t)
	const proposed, pending, partial, success, failed, dismissed = "PROPOSED", "APPLIED_PENDING", "APPLIED_PARTIAL", "APPLIED_SUCCESS", "APPLIED_FAILED", "DISMISSED"
	allowed := map[string][]string{
		proposed: {pending, partial, success, failed, dismissed},
		pending:  {partial, success, failed, dismissed},
		partial:  {pending, success, failed, dismissed},
		success:  {}, failed: {}, dismissed: {},
	}
	move := func(id, status string) *apptest.Response {
		return call(tm.ann, "fix { "+fixFields+" }", `fixSetStatus(id: %q, status: %s, reason: "because")`, id, status)
	}
	for from, next := range allowed {
		for to := range allowed {
			id := propose(tm.ann, open(tm.ann, "Outage"), "Restart")
			assert.Equal(t, next, texts(move(id, from).Must(), "fix.nextStatuses"))
			if to != from && !slices.Contains(next, to) {
				move(id, to).RequireUserError("INVALID")
				continue
			}
			f := move(id, to).Must().Get("fix")
			applied := strings.HasPrefix(from, "APPLIED") || strings.HasPrefix(to, "APPLIED")
			assert.Equal(t, to, f.Get("status").String())
			assert.Equal(t, applied, f.Get("appliedAt").String() != "", "%s to %s", from, to)
			assert.Equal(t, to == success || to == failed, f.Get("verifiedAt").String() != "", "%s to %s", from, to)
		}
	}
}

func TestANewProposalSupersedesOnlyAnUntriedOne(t *testing.T) {
	tm := newTeam(t)
	id := open(tm.ann, "Outage")
	setFix(tm.ann, propose(tm.ann, id, "Tried"), "APPLIED_PENDING", "Tonight's run").Must()
	untried := propose(tm.ann, id, "Untried")
	assert.Equal(t, untried, propose(tm.ann, id, "Untried"), "a double click")
	for _, answer := range apptest.Together(3, func(i int) *apptest.Response {
		return call(tm.ann, "", `fixPropose(caseId: %q, title: "Idea %d")`, id, i)
	}) {
		answer.Must()
	}
	assert.Equal(t, []string{"APPLIED_PENDING", "DISMISSED", "DISMISSED", "DISMISSED", "PROPOSED"}, texts(show(tm.ann, id), "fixes.#.status"))
	refused := setFix(tm.ann, untried, "APPLIED_SUCCESS", "").RequireUserError("INVALID")
	assert.Contains(t, refused.Get("userErrors.0.message").String(), "superseded")
}

func TestAPendingFixNeedsAReasonAndKeepsIt(t *testing.T) {
	tm := newTeam(t)
	id := propose(tm.ann, open(tm.ann, "Backups fail"), "Grow the disk")
	setFix(tm.ann, id, "APPLIED_PENDING", "  ").RequireUserError("INVALID")
	call(tm.ann, "", `fixSetStatus(id: %q, status: APPLIED_PENDING)`, id).RequireUserError("INVALID")
	pending := setFix(tm.ann, id, "APPLIED_PENDING", "Tonight's backup").Must()
	assert.Equal(t, []string{"INVESTIGATING", "VERIFYING"}, texts(pending, "case.[status,progress.stage]"))

	tm.Advance(time.Hour)
	done := setFix(tm.ann, id, "APPLIED_SUCCESS", "It ran").Must()
	assert.Equal(t, []string{"Tonight's backup", "It ran", "SOLVED"}, texts(done, "[fix.pendingReason,fix.outcomeReason,case.status]"))
	assert.Equal(t, pending.Get("fix.appliedAt").Raw, done.Get("fix.appliedAt").Raw)
	assert.GreaterOrEqual(t, done.Get("fix.verifiedAt").Time().Sub(done.Get("fix.appliedAt").Time()), time.Hour)
	assert.Contains(t, done.Get("case.resolutionNote").String(), "Resolved by the fix “Grow the disk”")
}

func TestAResolutionNoteNeverClosesAMatterWithAPendingFix(t *testing.T) {
	tm := newTeam(t)
	id := open(tm.ann, "Backups fail")
	setFix(tm.ann, propose(tm.ann, id, "Grow the disk"), "APPLIED_PENDING", "tonight's backup").Must()
	other := setFix(tm.ann, propose(tm.ann, id, "Clear the cache"), "APPLIED_SUCCESS", "").Must().Get("case")
	assert.Equal(t, "INVESTIGATING", other.Get("status").String())

	for _, c := range []value{other, change(tm.ann, `caseUpdate(id: %q, input: {status: SOLVED})`, id).Must().Get("case")} {
		note := c.Get("resolutionNote").String()
		assert.Regexp(t, `^The fix “Grow the disk” is applied but provisional.*Awaiting: tonight's backup\.\nKeep this matter open`, note)
		assert.NotRegexp(t, `(?i)solved|closed`, note)
	}
}

func TestOneQueryListsAUsersPendingFixes(t *testing.T) {
	tm := newTeam(t)
	pend := func(c *client, title string) (caseID, fixID string) {
		caseID = open(c, title)
		fixID = propose(c, caseID, "Fix")
		setFix(c, fixID, "APPLIED_PENDING", "Waiting").Must()
		return caseID, fixID
	}
	pend(tm.bob, "Own")
	_, verified := pend(tm.bob, "Verified")
	setFix(tm.bob, verified, "APPLIED_FAILED", "").Must()
	claimed, _ := pend(tm.ann, "Claimed")
	claim(tm.bob, escalate(tm.ann, claimed)).Must()
	waiting, _ := pend(tm.ann, "Only in the queue")
	escalate(tm.ann, waiting)
	pend(tm.eve, "Someone else's")

	assert.Equal(t, []string{"Own", "Claimed"}, texts(tm.bob.Must(`{ myPendingFixes { nodes { case { title } } } }`), "nodes.#.case.title"))
}
