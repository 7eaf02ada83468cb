package triage_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/lockstep/lockstep/internal/apptest"
)

func (d *desk) reports(id, arguments string) apptest.Value {
	return d.Must(`query($id: ID!) { tenant(id: $id) { reports(`+arguments+`) {
		totalCount pageInfo { endCursor } nodes { result source externalId dryRun finishedAt } } } }`, vars{"id": id}).Get("reports")
}

func TestRepeatsAddNothing(t *testing.T) {
	d := newDesk(t)
	id := d.tenant("Acme")
	plain, named := d.backup("a", "SUCCESS", 3), with(d.backup("a", "WARNING", 2), "externalId", "run-1")
	sameRunElsewhere := with(d.backup("b", "FAILED", 1), "externalId", "run-1")
	answers := apptest.Together(4, func(int) *apptest.Response {
		return d.Do(addMutation, vars{"id": id, "reports": []vars{plain, named, plain, sameRunElsewhere}})
	})
	var added, repeated int64
	for _, answer := range answers {
		added, repeated = added+answer.Must().Get("addedCount").Int(), repeated+answer.Must().Get("repeatedCount").Int()
	}
	assert.Equal(t, []int64{3, 13}, []int64{added, repeated})

	plain["finishedAt"] = plain["finishedAt"].(time.Time).In(time.FixedZone("", 3600))
	assert.Zero(t, d.add(id, plain, with(d.backup("a", "WARNING", 2.5), "externalId", "run-1")))

	first := d.reports(id, "first: 1")
	assert.Equal(t, "FAILED", first.Get("nodes.0.result").String())
	rest := d.reports(id, fmt.Sprintf("after: %q", first.Get("pageInfo.endCursor").String()))
	assert.Equal(t, []string{"WARNING", "SUCCESS"}, apptest.Strings(rest.Get("nodes.#.result")))
	assert.EqualValues(t, 2, d.reports(id, `source: "a", kind: BACKUP`).Get("totalCount").Int())
}

func TestOneBadReportRefusesAll(t *testing.T) {
	d := newDesk(t)
	id := d.tenant("Acme")
	for field, bad := range map[string][]any{
		"finishedAt": {d.ago(-2), "1900-01-01T00:00:00Z"},
		"source":     {strings.Repeat("x", 501), "a\x00b"},
		"externalId": {strings.Repeat("x", 501)},
	} {
		for _, value := range bad {
			reports := []vars{d.backup("a", "SUCCESS", 1), with(d.backup("a", "SUCCESS", 2), field, value)}
			refused := d.Do(addMutation, vars{"id": id, "reports": reports}).RequireUserError("INVALID")
			assert.Equal(t, []string{"reports", "1", field}, apptest.Strings(refused.Get("userErrors.0.field")))
		}
	}
	var many []vars
	for i := range 5001 {
		many = append(many, d.backup(fmt.Sprint(i), "SUCCESS", 1))
	}
	d.Do(addMutation, vars{"id": id, "reports": many}).RequireUserError("LIMIT_EXCEEDED")

	const good = "Job,Result,End\na,Success,2024-03-21 22:00\n"
	for content, message := range map[string]string{
		good + "a,Failed,03/01/2024 22:00": `row 3: the time "03/01/2024 22:00" is ambiguous`,
		good + "a,Failed,2999-01-01 22:00": "row 3: it finishes at 2999-01-01T22:00:00Z, which is in the future",
		"":                                 "the file is empty",
	} {
		assert.Contains(t, d.upload(id, []byte(content), vars{}).RequireUserError("INVALID").Get("userErrors.0.message").String(), message)
	}
	d.upload(id, []byte(good), vars{"zone": "Berlin"}).RequireUserError("INVALID")
	assert.Zero(t, d.reports(id, "first: 1").Get("totalCount").Int())
}

func TestTimesWithNoZoneUseTheImportsElseTheTenants(t *testing.T) {
	d := newDesk(t)
	id := d.tenant("Acme")
	d.Must(updateMutation, vars{"id": id, "in": vars{"timeZone": "Asia/Tokyo"}})
	const file = "Result,End\nSuccess,03/01/2024 22:00\n"
	d.upload(id, []byte(file), vars{"order": "MONTH_FIRST"}).Must()
	d.upload(id, []byte(file), vars{"order": "DAY_FIRST", "zone": "America/New_York"}).Must()
	assert.Equal(t, []string{"2024-03-01T13:00:00Z", "2024-01-04T03:00:00Z"}, apptest.Strings(d.reports(id, "first: 9").Get("nodes.#.finishedAt")))
}

// travelTo sets the clock back to when a sample was made.
func (d *desk) travelTo(moment string) {
	then, err := time.Parse(time.DateTime, moment)
	require.NoError(d.t, err)
	// A sweep that had already read the clock would take the new login for long expired.
	d.server.App.Platform.Jobs.Close()
	d.server.Clock.Jump(then.Sub(d.server.Clock.Now()))
	d.SignInAgain()
}

func asPowerShellSavesIt(t *testing.T, content []byte) []byte {
	saved, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(bytes.ReplaceAll(content, []byte("\n"), []byte("\r\n")))
	require.NoError(t, err)
	return saved
}

func TestVeeamSample(t *testing.T) {
	sample := apptest.Sample(t, "backups/veeam-sessions.csv")
	d := newDesk(t)
	d.travelTo("2024-03-02 08:00:00")
	id := d.tenant("Acme")
	assert.EqualValues(t, 7, d.upload(id, sample, vars{}).Must().Get("addedCount").Int())
	assert.Equal(t, "ABSENT no_backup_basis", d.standing(id, backup))
	assert.JSONEq(t, `[{"name": "Physical-Servers-Backup / PHYSICAL02", "posture": "ABSENT"},
		{"name": "Production-VM-Backup / WEB-PROD02", "posture": "DEGRADED"}]`, d.row(id, backup).Get("affectedSources").Raw)

	excel := strings.NewReplacer(`","`, ";", `"`, "", "2024-03-01T", "01.03.2024 ", ":00.0000000", "").Replace(string(sample))
	for _, saved := range [][]byte{[]byte("Backups in March\n\n" + excel), asPowerShellSavesIt(t, append([]byte("#TYPE Session\n"), sample...))} {
		assert.EqualValues(t, 7, d.upload(id, saved, vars{}).Must().Get("repeatedCount").Int())
	}
}

func TestBorgmaticSample(t *testing.T) {
	sample := apptest.Sample(t, "backups/borgmatic-info.json")
	d := newDesk(t)
	d.travelTo("2024-01-17 08:00:00")
	id := d.tenant("Acme")
	imported := d.upload(id, sample, vars{}).Must()
	assert.EqualValues(t, 4, imported.Get("addedCount").Int())
	assert.Contains(t, imported.Get("warnings.0").String(), "/borg/backup-3")
	assert.JSONEq(t, `[{"name": "k8s-db in /borg/backup-1 (884577c2)", "posture": "STALE"}]`, d.row(id, backup).Get("affectedSources").Raw)
	assert.EqualValues(t, 4, d.upload(id, asPowerShellSavesIt(t, sample), vars{}).Must().Get("repeatedCount").Int())
}
