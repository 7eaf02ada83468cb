package triage_test

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/ent/review"
	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

func (d *desk) history(id string) apptest.Value {
	return d.Must(`query($id: ID!) { tenant(id: $id) { reviews(family: BACKUP_HEALTH) { nodes { mark resolvedAt reviewedBy { name } tenant { id } } } } }`,
		vars{"id": id}).Get("reviews.nodes")
}

func TestMarksAreSharedKeptAuditedAndCleared(t *testing.T) {
	alice := newDesk(t)
	bob, dave := alice.colleague("Bob", "EDITOR"), alice.colleague("Dave", "VIEWER")
	id := alice.tenant("Acme", alice.backup("secret-server", "SUCCESS", 30))
	assert.Equal(t, "NOT_REVIEWED", dave.state(id, backup))

	alice.mark(id, backup, "REVIEWED")
	bob.Must(markMutation, vars{"id": id, "family": backup, "mark": "FOLLOW_UP_NEEDED", "note": "Rang them."})
	assert.Equal(t, "FOLLOW_UP_NEEDED", dave.state(id, backup))
	assert.Equal(t, "NOT_REVIEWED", dave.state(id, recovery), "each family has its own review")
	active := dave.row(id, backup).Get("review")
	assert.Equal(t, "Rang them.", active.Get("note").String())
	assert.JSONEq(t, `{"family": "BACKUP_HEALTH", "posture": "STALE", "reasonCode": "latest_backup_stale",
		"affectedSources": 1, "staleSources": 1, "missedSchedules": 0}`, active.Get("snapshot").Raw)
	assert.Equal(t, []string{"Bob", "Alice"}, apptest.Strings(dave.history(id).Get("#.reviewedBy.name")))
	assert.Equal(t, []string{"Bob", "Alice"}, apptest.Strings(alice.audited("triage.marked").Get("#.actor.name")))

	for range 2 {
		bob.Must(clearMutation, vars{"id": id, "family": backup})
	}
	assert.Equal(t, "NOT_REVIEWED", dave.state(id, backup))
	assert.Len(t, alice.audited("triage.mark_cleared").Array(), 1)
	require.Len(t, dave.history(id).Array(), 2)
	assert.NotContains(t, apptest.Strings(dave.history(id).Get("#.resolvedAt")), "")
}

func TestRefusedMarks(t *testing.T) {
	d := newDesk(t)
	id := d.tenant("Acme", d.backup("a", "SUCCESS", 5))
	mark := func(extra string, value any) *apptest.Response {
		return d.Do(markMutation, vars{"id": id, "family": backup, "mark": "REVIEWED", extra: value})
	}
	assert.Empty(t, d.state(id, backup))
	mark("seen", nil).RequireUserError("INVALID")

	d.add(id, d.backup("a", "FAILED", 1))
	seen := d.row(id, backup).Get("fingerprint").String()
	d.add(id, d.backup("b", "WARNING", 1))
	mark("seen", seen).RequireUserError("STALE")
	mark("note", strings.Repeat("x", 2001)).RequireUserError("INVALID")
	assert.Empty(t, d.history(id).Array())
	mark("seen", d.row(id, backup).Get("fingerprint").String()).Must()
}

func TestConcurrentMarksAllSucceedAndLeaveOneActive(t *testing.T) {
	d := newDesk(t)
	id, other := d.tenant("Acme"), d.tenant("Other")
	nodes := []*apptest.Client{d.Client, d.On(d.server.Node())}
	answers := apptest.Together(12, func(i int) *apptest.Response {
		if i%3 != 0 {
			return nodes[i%2].Do(markMutation, vars{"id": id, "family": backup, "mark": "FOLLOW_UP_NEEDED"})
		}
		pair := []string{id, other}
		targets := []vars{{"tenantId": pair[i%2], "family": backup}, {"tenantId": pair[1-i%2], "family": backup}}
		return nodes[i%2].Do(markManyMutation, vars{"targets": targets})
	})
	for _, answer := range answers {
		answer.Must()
	}
	resolved := apptest.Strings(d.history(id).Get("#.resolvedAt"))
	require.Len(t, resolved, len(answers))
	assert.Empty(t, resolved[0])
	assert.NotContains(t, resolved[1:], "")
	assert.Equal(t, d.history(id).Get("0.mark").String(), d.state(id, backup))

	err := d.server.App.Platform.DB.Review.Create().SetTenantID(id).SetFamily(review.FamilyBACKUP_HEALTH).SetMark(review.MarkREVIEWED).
		SetFingerprint("f").SetSnapshot(vars{}).SetReviewedAt(d.ago(0)).Exec(viewer.InAccount(context.Background(), d.AccountID))
	assert.True(t, db.IsDuplicate(err), "the database itself refuses a second active review: %v", err)
}

func TestWhatChangesAReview(t *testing.T) {
	const same, changed = "REVIEWED", "CHANGED_SINCE_REVIEW"
	d := newDesk(t)
	failing := func(name string) string {
		return d.tenant(name, d.backup("a", "SUCCESS", 10), d.backup("a", "FAILED", 6), d.backup("b", "SUCCESS", 6))
	}
	for name, c := range map[string]struct {
		want  string
		after []vars
	}{
		"the same trouble again":      {same, []vars{d.backup("a", "FAILED", 1)}},
		"a healthy source succeeds":   {same, []vars{d.backup("b", "SUCCESS", 1)}},
		"old history arrives":         {same, []vars{d.backup("a", "SUCCESS", 50), d.backup("a", "FAILED", 70)}},
		"a restore fails":             {same, []vars{d.restore("FAILED", 1)}},
		"another source fails":        {changed, []vars{d.backup("b", "FAILED", 1)}},
		"it clears and comes back":    {changed, []vars{d.backup("a", "SUCCESS", 3), d.backup("a", "FAILED", 1)}},
		"what cleared it comes late":  {changed, []vars{d.backup("a", "FAILED", 1), d.backup("a", "SUCCESS", 3)}},
		"it clears, and that is that": {"", []vars{d.backup("a", "SUCCESS", 3)}},
	} {
		id := failing(name)
		d.mark(id, backup, "REVIEWED")
		for _, report := range c.after {
			d.add(id, report)
		}
		assert.Equal(t, c.want, d.state(id, backup), name)
	}

	restored := d.tenant("restores", d.restore("FAILED", 9))
	d.mark(restored, recovery, "REVIEWED")
	d.add(restored, d.restore("FAILED", 1))
	assert.Equal(t, same, d.state(restored, recovery))
	d.add(restored, d.restore("SUCCESS", 5))
	assert.Equal(t, changed, d.state(restored, recovery))
}

func TestTimeAloneChangesAReviewOnlyWhenTheTroubleChanges(t *testing.T) {
	d := newDesk(t)
	d.server.App.Platform.Jobs.Close()
	warns, stale := d.tenant("warns", d.backup("a", "WARNING", 1)), d.tenant("stale", d.backup("a", "SUCCESS", 30))
	fallsSilent := d.tenant("falls silent", d.backup("a", "WARNING", 1))
	for _, id := range []string{warns, stale, fallsSilent} {
		d.mark(id, backup, "REVIEWED")
	}
	for range 3 {
		d.wait(24)
		d.add(warns, d.backup("a", "WARNING", 1))
	}
	d.Must(updateMutation, vars{"id": stale, "in": vars{"name": "renamed", "windowHours": 28}})
	assert.Equal(t, "REVIEWED", d.state(warns, backup))
	assert.Equal(t, "REVIEWED", d.state(stale, backup))
	assert.Equal(t, "CHANGED_SINCE_REVIEW", d.state(fallsSilent, backup))
	assert.Equal(t, summary{total: 3, reviewed: 2, changed: 1}, d.summary(backup))

	d.add(stale, d.backup("a", "SUCCESS", 40))
	assert.Equal(t, "CHANGED_SINCE_REVIEW", d.state(stale, backup), "it was fresh for a while, and nobody saw")
}

func TestTroubleThatASettingEndedComesBackChanged(t *testing.T) {
	d := newDesk(t)
	widened, emptied := d.tenant("widened", d.backup("a", "SUCCESS", 30)), d.tenant("emptied")
	d.mark(widened, backup, "REVIEWED")
	d.mark(emptied, backup, "REVIEWED")

	d.Must(updateMutation, vars{"id": widened, "in": vars{"windowHours": 32}})
	d.add(emptied, d.backup("a", "SUCCESS", 1))
	d.act("backupSourceRetire", d.source(emptied, "a")).Must()
	d.wait(3)
	assert.Equal(t, summary{total: 2, changed: 2}, d.summary(backup))
}

func TestMarkManyIsAllOrNone(t *testing.T) {
	d := newDesk(t)
	a, b, healthy := d.tenant("A"), d.tenant("B"), d.tenant("C", d.backup("a", "SUCCESS", 1))
	refused := d.Do(markManyMutation, vars{"targets": []vars{
		{"tenantId": a, "family": backup},
		{"tenantId": b, "family": backup, "expectedFingerprint": "other"},
		{"tenantId": healthy, "family": backup},
		{"tenantId": "tnt_none", "family": backup},
	}}).RequireUserError("STALE")
	assert.Equal(t, []string{"STALE", "INVALID", "NOT_FOUND"}, apptest.Strings(refused.Get("userErrors.#.code")))
	assert.Equal(t, []string{"targets", "1", "expectedFingerprint"}, apptest.Strings(refused.Get("userErrors.0.field")))
	assert.Equal(t, summary{total: 2, notReviewed: 2}, d.summary(backup))

	rows := d.Must(markManyMutation, vars{"targets": []vars{
		{"tenantId": b, "family": backup}, {"tenantId": a, "family": backup}, {"tenantId": a, "family": recovery},
	}}).Get("rows")
	assert.Equal(t, []string{"B", "A", "A"}, apptest.Strings(rows.Get("#.tenant.name")))
	assert.Equal(t, summary{total: 2, reviewed: 2}, d.summary(backup))
	assert.Equal(t, summary{total: 3, reviewed: 1, notReviewed: 2}, d.summary(recovery))

	d.Do(markManyMutation, vars{"targets": slices.Repeat([]vars{{"tenantId": a, "family": backup}}, 101)}).RequireUserError("LIMIT_EXCEEDED")
}
