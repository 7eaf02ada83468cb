package triage_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep/lockstep/internal/apptest"
)

func TestPosturesInEitherOrderOfArrival(t *testing.T) {
	d := newDesk(t)
	tie := d.ago(1)
	for name, c := range map[string]struct {
		family, want string
		reports      []vars
	}{
		"no source":       {backup, "ABSENT no_backup_basis", []vars{d.restore("SUCCESS", 1)}},
		"only a dry run":  {backup, "ABSENT no_backup_basis", []vars{with(d.backup("a", "SUCCESS", 1), "dryRun", true)}},
		"never succeeded": {backup, "ABSENT no_backup_basis", []vars{d.backup("a", "FAILED", 2), d.backup("a", "PARTIAL", 1)}},
		"fresh":           {backup, "HEALTHY", []vars{d.backup("a", "SUCCESS", 25.5)}},
		"old":             {backup, "STALE latest_backup_stale", []vars{d.backup("a", "SUCCESS", 26.5)}},
		"old and failing": {backup, "STALE latest_backup_stale", []vars{d.backup("a", "WARNING", 30), d.backup("a", "FAILED", 1)}},
		"only warnings":   {backup, "DEGRADED latest_backup_degraded", []vars{d.backup("a", "WARNING", 1)}},
		"failed":          {backup, "DEGRADED latest_backup_degraded", []vars{d.backup("a", "SUCCESS", 5), d.backup("a", "FAILED", 1)}},
		"partial":         {backup, "DEGRADED latest_backup_degraded", []vars{d.backup("a", "SUCCESS", 5), d.backup("a", "PARTIAL", 1)}},
		"recovered":       {backup, "HEALTHY", []vars{d.backup("a", "FAILED", 5), d.backup(" a ", "SUCCESS", 1)}},
		"worst decides": {backup, "STALE latest_backup_stale", []vars{
			d.backup("a", "SUCCESS", 1), d.backup("b", "WARNING", 1), d.backup("c", "SUCCESS", 40),
		}},
		"a tie": {backup, "DEGRADED latest_backup_degraded", []vars{
			with(d.backup("a", "SUCCESS", 0), "finishedAt", tie), with(d.backup("a", "FAILED", 0), "finishedAt", tie),
		}},
		"a success withdrawn": {backup, "STALE latest_backup_stale", []vars{
			d.backup("a", "SUCCESS", 40), with(d.backup("a", "SUCCESS", 2), "externalId", "7"), with(d.backup("a", "FAILED", 1), "externalId", "7"),
		}},
		"no restore":       {recovery, "UNVALIDATED no_history", []vars{d.backup("a", "SUCCESS", 1), with(d.restore("SUCCESS", 1), "dryRun", true)}},
		"restore failed":   {recovery, "WEAKENED failed", []vars{d.restore("SUCCESS", 9), d.restore("FAILED", 5), with(d.restore("SUCCESS", 1), "dryRun", true)}},
		"restore partial":  {recovery, "WEAKENED partial", []vars{d.restore("PARTIAL", 1)}},
		"restore warned":   {recovery, "WEAKENED completed_with_follow_up", []vars{d.restore("WARNING", 1)}},
		"restore long ago": {recovery, "NO_RECENT_ISSUES", []vars{d.restore("FAILED", 9000), d.restore("SUCCESS", 8000)}},
	} {
		together, reversed := d.tenant(name, c.reports...), d.tenant(name+", reversed")
		for _, report := range slices.Backward(c.reports) {
			d.add(reversed, report)
		}
		oneByOne := d.tenant(name + ", one by one")
		for _, report := range c.reports {
			d.add(oneByOne, report)
		}
		for _, id := range []string{together, reversed, oneByOne} {
			assert.Equal(t, c.want, d.standing(id, c.family), name)
			assert.Equal(t, d.row(together, c.family).Get("fingerprint").String(), d.row(id, c.family).Get("fingerprint").String(), name)
		}
	}
}

func TestTheWindowIsTheTenants(t *testing.T) {
	d := newDesk(t)
	id := d.tenant("Weekly", d.backup("a", "SUCCESS", 100))
	d.Must(updateMutation, vars{"id": id, "in": vars{"windowHours": 170}})
	assert.Equal(t, "HEALTHY", d.standing(id, backup))
	assert.Empty(t, d.names("family: BACKUP_HEALTH"))

	d.Must(updateMutation, vars{"id": id, "in": vars{"windowHours": nil}})
	assert.Equal(t, []string{"Weekly"}, d.names("posture: [STALE]"))
}

func TestASilentSourceGoesStaleUntilItIsRetired(t *testing.T) {
	d := newDesk(t)
	last := d.backup("old", "SUCCESS", 1)
	id := d.tenant("Acme", last)
	d.wait(30)
	d.add(id, d.backup("new", "SUCCESS", 1))
	assert.Equal(t, []string{"old"}, apptest.Strings(d.row(id, backup).Get("affectedSources.#.name")))

	old := d.source(id, "old")
	d.act("backupSourceRetire", old).Must()
	d.add(id, last, d.backup("old", "FAILED", 5))
	assert.Equal(t, "HEALTHY", d.standing(id, backup), "reports from before its retirement leave it retired")
	source := d.Must(`query($id: ID!) { node(id: $id) { ... on BackupSource { posture retiredAt lastResult tenant { name } } } }`, vars{"id": old})
	assert.Empty(t, source.Get("posture").String())
	assert.NotEmpty(t, source.Get("retiredAt").String())
	assert.Equal(t, "FAILED", source.Get("lastResult").String())
	assert.Equal(t, "old", d.audited("backup_source.retired").Get("0.details.name").String())

	d.act("backupSourceReinstate", old).Must()
	assert.Equal(t, "STALE latest_backup_stale", d.standing(id, backup))

	d.act("backupSourceRetire", old).Must()
	d.wait(2)
	d.add(id, d.backup("old", "FAILED", 1))
	assert.Equal(t, "STALE latest_backup_stale", d.standing(id, backup), "a source that runs again counts again")
}

const scheduleMutation = `mutation($id: ID!, $in: BackupSourceUpdateInput!) {
	backupSourceUpdate(id: $id, input: $in) { backupSource { schedule graceMinutes reasonCode } ` + problems + ` } }`

func TestAMissedScheduleDegrades(t *testing.T) {
	d := newDesk(t)
	id := d.tenant("Acme", d.backup("a", "SUCCESS", 1))
	d.Must(updateMutation, vars{"id": id, "in": vars{"timeZone": "Asia/Tokyo"}})
	source, start := d.source(id, "a"), d.ago(-2-9) // In two hours, on Tokyo's clocks.
	d.Must(scheduleMutation, vars{"id": source, "in": vars{"schedule": fmt.Sprintf("%d %d * * *", start.Minute(), start.Hour())}})

	d.wait(3)
	assert.Equal(t, "HEALTHY", d.standing(id, backup), "within the grace")
	d.wait(2)
	assert.Equal(t, "DEGRADED schedule_follow_up", d.standing(id, backup))
	assert.Equal(t, []string{"Acme"}, d.names("posture: [DEGRADED]"))

	longer := d.Must(scheduleMutation, vars{"id": source, "in": vars{"graceMinutes": 240}}).Get("backupSource")
	assert.NotEmpty(t, longer.Get("schedule").String())
	assert.Empty(t, longer.Get("reasonCode").String())
	d.wait(2)
	assert.Equal(t, "DEGRADED schedule_follow_up", d.standing(id, backup))
	d.Must(scheduleMutation, vars{"id": source, "in": vars{"schedule": nil}})
	assert.Equal(t, "HEALTHY", d.standing(id, backup))

	for _, bad := range []vars{{"schedule": "at night"}, {"schedule": "0 0 31 2 *"}, {"schedule": ""}, {"graceMinutes": 0}} {
		d.Do(scheduleMutation, vars{"id": source, "in": bad}).RequireUserError("INVALID")
	}
}

func TestADeclaredSourceIsAbsentUntilItSucceeds(t *testing.T) {
	d := newDesk(t)
	id := d.tenant("Acme", d.backup("a", "SUCCESS", 1))
	const declare = `mutation($id: ID!) { backupSourceCreate(tenantId: $id, name: "b", schedule: "@daily") { backupSource { posture } ` + problems + ` } }`
	assert.Equal(t, "ABSENT", d.Must(declare, vars{"id": id}).Get("backupSource.posture").String())
	assert.Equal(t, "No backup of b has been reported.", d.row(id, backup).Get("description").String())
	d.Do(declare, vars{"id": id}).RequireUserError("ALREADY_EXISTS")

	d.add(id, d.backup("b", "SUCCESS", 0))
	assert.Equal(t, "HEALTHY", d.standing(id, backup))
}
