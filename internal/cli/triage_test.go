package cli_test

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/cli"
)

// reviewer runs triage commands with a token, as a cron line would.
type reviewer struct {
	*apptest.Client
	url, dir string
	t        *testing.T
}

func newReviewer(t *testing.T) reviewer {
	server := apptest.Start(t)
	return reviewer{Client: server.SignUp("Alice"), url: server.URL, dir: t.TempDir(), t: t}
}

func (o reviewer) triage(exit int, stdin string, args ...string) (stdout, stderr string) {
	o.t.Helper()
	var out, errOut bytes.Buffer
	args = append(append([]string{"triage"}, args...), "--server", o.url, "--token", o.Token, "--home", o.dir, "-C", o.dir)
	require.Equal(o.t, exit, cli.Run(o.t.Context(), args, strings.NewReader(stdin), &out, &errOut), "%s%s", &out, &errOut)
	return out.String(), errOut.String()
}

func resticListing(hoursAgo time.Duration) string {
	return fmt.Sprintf(`[{"id": "a", "hostname": "web", "paths": ["/srv"], "time": %q}]`, time.Now().Add(-hoursAgo*time.Hour).Format(time.RFC3339))
}

func TestTriageImport(t *testing.T) {
	o := newReviewer(t)
	listing := resticListing(1)
	_, complaint := o.triage(6, listing, "import", "Acme")
	assert.Contains(t, complaint, "--create")
	out, _ := o.triage(0, listing, "import", "Acme", "--create")
	assert.Equal(t, "Acme: 1 added, 0 already known. Backup health: healthy. Every source has a recent, successful backup.\n", out)
	out, _ = o.triage(0, listing, "import", "ACME", "-", "--create", "--json")
	assert.EqualValues(t, 1, gjson.Get(out, "repeatedCount").Int())
	id := gjson.Get(out, "tenant.id").String()

	_, complaint = o.triage(1, "", "import", id)
	assert.Contains(t, complaint, "the file is empty")
	o.triage(6, "", "import", id, "missing.csv")

	require.NoError(t, os.WriteFile(filepath.Join(o.dir, "jobs.csv"), []byte("Job,Result,End\nnas,OK,03/01/2024 22:00\nnas,Running,\n"), 0o600))
	_, complaint = o.triage(1, "", "import", id, "jobs.csv")
	assert.Contains(t, complaint, `jobs.csv: Nothing was imported: row 2: the time "03/01/2024 22:00" is ambiguous`)
	out, complaint = o.triage(0, "", "import", id, "jobs.csv", "--date-order", "day-first", "--time-zone", "Asia/Tokyo")
	assert.Contains(t, out, "1 added, 0 already known. Backup health: stale.")
	assert.Contains(t, complaint, "Warning: row 3 is left out")
	stored := o.Must(`query($id: ID!) { tenant(id: $id) { reports(source: "nas") { nodes { finishedAt } } } }`, apptest.Vars{"id": id})
	assert.Equal(t, "2024-01-03T13:00:00Z", stored.Get("reports.nodes.0.finishedAt").String())
}

func TestTriageTable(t *testing.T) {
	o := newReviewer(t)
	out, _ := o.triage(0, "")
	assert.Equal(t, "No concerns found.\n", out)

	out, _ = o.triage(0, resticListing(30), "import", "Acme", "--create", "--json")
	o.Must(`mutation($id: ID!) { triageMark(tenantId: $id, family: BACKUP_HEALTH, mark: REVIEWED) { userErrors { code } } }`,
		apptest.Vars{"id": gjson.Get(out, "tenant.id").String()})
	out, _ = o.triage(0, "")
	assert.Equal(t, ""+
		"POSTURE      FAMILY             TENANT  REVIEW            WHY\n"+
		"stale        backup health      Acme    reviewed (Alice)  The last good backup of web:/srv was 30 hours ago.\n"+
		"unvalidated  recovery evidence  Acme    not reviewed      No real restore has been reported.\n", out)

	for filter, postures := range map[string]string{
		"--family=recovery-evidence": "UNVALIDATED", "--state=reviewed,follow-up-needed": "STALE", "--posture=stale": "STALE", "--tag=gold": "",
	} {
		out, _ = o.triage(0, "", filter, "--json")
		assert.Equal(t, postures, strings.Join(apptest.Strings(gjson.Get(out, "..#.posture")), " "), filter)
	}
	o.triage(2, "", "--state=fine")
	o.triage(2, "", "--csv", "--json")
}

func TestTriageCSVIsSafeInASpreadsheetAndHasEveryPage(t *testing.T) {
	o := newReviewer(t)
	shown := map[string]string{
		`=HYPERLINK("x")`: `'=HYPERLINK("x")`, "+1": "'+1", "-1": "'-1", "@SUM(A1)": "'@SUM(A1)",
		"a; =1+1": "a;' =1+1", `Müller, "Sons" & Co-op`: `Müller, "Sons" & Co-op`,
	}
	for i := range 45 {
		shown[fmt.Sprint("Tenant ", i)] = fmt.Sprint("Tenant ", i)
	}
	var want []string
	for name, cell := range shown {
		o.Must(`mutation($name: String!) { tenantCreate(name: $name) { userErrors { code } } }`, apptest.Vars{"name": name})
		want = append(want, cell, cell)
	}
	out, _ := o.triage(0, "", "--csv")
	content, marked := strings.CutPrefix(out, "\ufeff")
	assert.True(t, marked, "Excel needs a byte-order mark to read ü")
	records, err := csv.NewReader(strings.NewReader(content)).ReadAll()
	require.NoError(t, err)
	assert.Equal(t, []string{"posture", "family", "tenant"}, records[0][:3])
	var got []string
	for _, record := range records[1:] {
		got = append(got, record[2])
	}
	assert.ElementsMatch(t, want, got)
}
