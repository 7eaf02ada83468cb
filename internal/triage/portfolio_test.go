package triage_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/viewer"
	"github.com/lockstep/lockstep/internal/triage/posture"
)

func TestRowsComeWorstFirstAndFilter(t *testing.T) {
	d := newDesk(t)
	restored := d.restore("SUCCESS", 1)
	d.tenant("fine", d.backup("a", "SUCCESS", 1), restored)
	d.tenant("a unvalidated", d.backup("a", "SUCCESS", 1))
	d.tenant("b weakened", d.backup("a", "SUCCESS", 1), d.restore("FAILED", 1))
	degraded := d.tenant("c degraded", d.backup("a", "WARNING", 1), restored)
	d.tenant("E stale", d.backup("a", "SUCCESS", 30), restored)
	stale := d.tenant("d stale", d.backup("a", "SUCCESS", 90), restored)
	d.tenant("f absent", restored)
	d.mark(stale, backup, "FOLLOW_UP_NEEDED")
	d.Must(updateMutation, vars{"id": degraded, "in": vars{"tags": []string{"Göld"}}})

	all := []string{"f absent", "d stale", "E stale", "c degraded", "b weakened", "a unvalidated"}
	assert.Equal(t, all, d.names("reviewState: []"))
	assert.Equal(t, all[4:], d.names("family: RECOVERY_EVIDENCE"))
	assert.Equal(t, []string{"d stale", "E stale", "b weakened"}, d.names("posture: [WEAKENED, STALE, HEALTHY]"))
	assert.Equal(t, []string{"E stale"}, d.names("posture: [STALE], reviewState: [NOT_REVIEWED, REVIEWED]"))
	assert.Equal(t, []string{"c degraded"}, d.names(`tag: " GÖLD "`))
	assert.EqualValues(t, 1, d.Must(`{ triageSummary(family: BACKUP_HEALTH, tag: "göld") { affectedTotal } }`).Get("affectedTotal").Int())

	const paged = `query($first: Int, $after: String, $last: Int, $before: String) {
		triageRows(first: $first, after: $after, last: $last, before: $before) {
			totalCount nodes { tenant { name } } pageInfo { hasNextPage startCursor endCursor } } }`
	first := d.Must(paged, vars{"first": 2})
	second := d.Must(paged, vars{"first": 3, "after": first.Get("pageInfo.endCursor").String()})
	assert.Equal(t, all[2:5], apptest.Strings(second.Get("nodes.#.tenant.name")))
	assert.True(t, second.Get("pageInfo.hasNextPage").Bool())
	assert.EqualValues(t, 6, second.Get("totalCount").Int())
	back := d.Must(paged, vars{"last": 3, "before": second.Get("pageInfo.endCursor").String()})
	assert.Equal(t, all[1:4], apptest.Strings(back.Get("nodes.#.tenant.name")))
	d.Do(paged, vars{"after": "nonsense"}).RequireError("INVALID")
	d.Do(paged, vars{"first": 101}).RequireError("INVALID")
}

const morningQuery = `{
	triageSummary(family: BACKUP_HEALTH) { affectedTotal reviewedCount followUpNeededCount changedSinceReviewCount notReviewedCount }
	triageRows { totalCount pageInfo { endCursor } nodes { ` + rowFields + ` } }
}`

func TestStatementsDoNotGrowWithRows(t *testing.T) {
	owner := newDesk(t)
	d := owner.colleague("Bob", "EDITOR")
	const dashboards = `{ tenants { nodes {
		members { name } triage(family: BACKUP_HEALTH) { review { reviewedBy { name } tenant { name } } }
		sources { totalCount nodes { posture tenant { members { name } } } } reports(first: 2) { nodes { result } } reviews { nodes { reviewedBy { name } } } } } }`
	var counts [][2]int
	for i := range 8 {
		id := d.tenant(fmt.Sprint("tenant ", i), d.backup("a", "WARNING", 1), d.backup("b", "FAILED", 1))
		owner.Must(membersMutation, vars{"id": id, "users": []string{d.ID}})
		[]*desk{d, owner}[i%2].mark(id, backup, "REVIEWED")
		if i == 0 || i == 7 {
			counts = append(counts, [2]int{
				d.server.CountStatements(func() { d.Must(morningQuery) }), d.server.CountStatements(func() { d.Must(dashboards) }),
			})
		}
	}
	assert.Equal(t, counts[0], counts[1])
	assert.LessOrEqual(t, counts[1][0], 8)
}

func TestReadsWriteNothing(t *testing.T) {
	d := newDesk(t)
	d.server.App.Platform.Jobs.Close()
	id := d.tenant("Acme", d.backup("a", "WARNING", 1))
	d.mark(id, backup, "REVIEWED")
	d.wait(30)
	stored := func() string {
		database, ctx := d.server.App.Platform.DB, viewer.InAccount(context.Background(), d.AccountID)
		return fmt.Sprint(database.Tenant.Query().AllX(ctx), database.BackupSource.Query().AllX(ctx), database.Review.Query().AllX(ctx),
			database.TenantOutlook.Query().AllX(ctx), database.EventRecord.Query().CountX(ctx))
	}
	before := stored()
	assert.Equal(t, "CHANGED_SINCE_REVIEW", d.state(id, backup))
	d.Must(morningQuery)
	assert.Equal(t, before, stored())
}

func TestABriefingGivesARowsContextToThoseWhoMaySeeIt(t *testing.T) {
	d := newDesk(t)
	dave := d.colleague("Dave", "VIEWER")
	id := d.tenant("Acme", d.backup("nas", "SUCCESS", 30), d.backup("web", "WARNING", 2))
	d.Must(markMutation, vars{"id": id, "family": backup, "mark": "FOLLOW_UP_NEEDED", "note": "Rang them."})
	ctx := viewer.With(context.Background(), viewer.Viewer{AccountID: d.AccountID, UserID: dave.ID, Role: viewer.RoleViewer})

	briefing, err := d.server.App.Domains.Triage.Brief(ctx, id, posture.BackupHealth)
	require.NoError(t, err)
	assert.Equal(t, "Acme: backup health is stale", briefing.Title)
	assert.Contains(t, briefing.Text, strings.Join([]string{
		"STALE (latest_backup_stale)",
		"- The last good backup of nas was 30 hours ago.",
		"- The latest backup of web finished with warnings 2 hours ago.",
		"Review state: follow up needed",
	}, "\n"))
	assert.Contains(t, briefing.Text, "Reviewer's note: Rang them.")

	d.Must(membersMutation, vars{"id": id, "users": []string{}})
	_, err = d.server.App.Domains.Triage.Brief(ctx, id, posture.BackupHealth)
	assert.True(t, fault.Is(err, fault.CodeNotFound), "%v", err)
}
