package triage_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
)

type vars = apptest.Vars

const (
	backup   = "BACKUP_HEALTH"
	recovery = "RECOVERY_EVIDENCE"

	problems  = `userErrors { code message field }`
	rowFields = `posture family reasonCode fingerprint reviewState description affectedSourceCount affectedSources { name posture }
		tenant { id name } review { id mark note snapshot resolvedAt reviewedBy { name } }`
	added = `addedCount repeatedCount warnings ` + problems

	markMutation = `mutation($id: ID!, $family: ConcernFamily!, $mark: ReviewMark!, $seen: String, $note: String) {
		triageMark(tenantId: $id, family: $family, mark: $mark, expectedFingerprint: $seen, note: $note) { row { ` + rowFields + ` } ` + problems + ` } }`
	markManyMutation = `mutation($targets: [TriageTargetInput!]!) {
		triageMarkMany(targets: $targets, mark: REVIEWED) { rows { reviewState tenant { name } } ` + problems + ` } }`
	clearMutation  = `mutation($id: ID!, $family: ConcernFamily!) { triageMarkClear(tenantId: $id, family: $family) { row { reviewState } ` + problems + ` } }`
	addMutation    = `mutation($id: ID!, $reports: [JobReportInput!]!) { jobReportsAdd(tenantId: $id, reports: $reports) { ` + added + ` } }`
	importMutation = `mutation($id: ID!, $file: Upload!, $zone: String, $order: DateOrder) {
		jobReportsImport(tenantId: $id, file: $file, timeZone: $zone, dateOrder: $order) { ` + added + ` } }`
	updateMutation = `mutation($id: ID!, $in: TenantUpdateInput!) {
		tenantUpdate(id: $id, input: $in) { tenant { name tags timeZone windowHours } ` + problems + ` } }`
	membersMutation = `mutation($id: ID!, $users: [ID!]) {
		tenantSetMembers(id: $id, userIds: $users) { tenant { isRestricted members { name } } ` + problems + ` } }`
)

// desk is an operator at work.
type desk struct {
	*apptest.Client
	server *apptest.Server
	t      testing.TB
}

func newDesk(t testing.TB) *desk {
	t.Helper()
	server := apptest.Start(t)
	return &desk{Client: server.SignUp("Alice"), server: server, t: t}
}

func (d *desk) as(client *apptest.Client) *desk {
	return &desk{Client: client, server: d.server, t: d.t}
}

func (d *desk) colleague(name, role string) *desk { return d.as(d.Invite(name, role)) }

// wait moves the clock without running the periodic tasks.
func (d *desk) wait(hours int) {
	d.server.Clock.Jump(time.Duration(hours) * time.Hour)
	d.SignInAgain()
}

func (d *desk) tenant(name string, reports ...vars) string {
	d.t.Helper()
	id := d.Must(`mutation($name: String!) { tenantCreate(name: $name) { tenant { id } `+problems+` } }`, vars{"name": name}).Get("tenant.id").String()
	if len(reports) > 0 {
		d.add(id, reports...)
	}
	return id
}

func (d *desk) ago(hours float64) time.Time {
	return d.server.Clock.Now().Add(-time.Duration(hours * float64(time.Hour)))
}

func (d *desk) backup(source, result string, hoursAgo float64) vars {
	return vars{"kind": "BACKUP", "source": source, "result": result, "finishedAt": d.ago(hoursAgo)}
}

func (d *desk) restore(result string, hoursAgo float64) vars {
	return vars{"kind": "RESTORE", "result": result, "finishedAt": d.ago(hoursAgo)}
}

func with(report vars, key string, value any) vars {
	report[key] = value
	return report
}

func (d *desk) add(id string, reports ...vars) int {
	d.t.Helper()
	return int(d.Must(addMutation, vars{"id": id, "reports": reports}).Get("addedCount").Int())
}

func (d *desk) upload(id string, content []byte, options vars) *apptest.Response {
	d.t.Helper()
	return d.Upload(importMutation, with(with(options, "id", id), "file", nil), "variables.file", "report", content)
}

func (d *desk) row(id, family string) apptest.Value {
	d.t.Helper()
	return d.Must(`query($id: ID!, $family: ConcernFamily!) { tenant(id: $id) { triage(family: $family) { `+rowFields+` } } }`,
		vars{"id": id, "family": family}).Get("triage")
}

// standing returns a posture and its reason, such as "STALE latest_backup_stale".
func (d *desk) standing(id, family string) string {
	d.t.Helper()
	row := d.row(id, family)
	return strings.TrimSpace(row.Get("posture").String() + " " + row.Get("reasonCode").String())
}

// state returns a row's review state, and requires that the list's filter agrees with it.
func (d *desk) state(id, family string) string {
	d.t.Helper()
	state := d.row(id, family).Get("reviewState").String()
	if state != "" {
		listed := d.Must(`query($family: ConcernFamily, $state: ReviewState!) { triageRows(family: $family, reviewState: [$state]) { nodes { tenant { id } } } }`,
			vars{"family": family, "state": state})
		require.Contains(d.t, apptest.Strings(listed.Get("nodes.#.tenant.id")), id, "among the rows that are %s", state)
	}
	return state
}

func (d *desk) mark(id, family, mark string) apptest.Value {
	d.t.Helper()
	return d.Must(markMutation, vars{"id": id, "family": family, "mark": mark}).Get("row")
}

// names returns the tenants of triageRows, given its arguments.
func (d *desk) names(arguments string) []string {
	d.t.Helper()
	return apptest.Strings(d.Must(`{ triageRows(` + arguments + `) { nodes { tenant { name } } } }`).Get("nodes.#.tenant.name"))
}

type summary struct{ total, notReviewed, reviewed, followUp, changed int64 }

func (d *desk) summary(family string) summary {
	d.t.Helper()
	counts := d.Must(`query($family: ConcernFamily!) { triageSummary(family: $family) {
		affectedTotal notReviewedCount reviewedCount followUpNeededCount changedSinceReviewCount } }`, vars{"family": family}).Get("@values").Array()
	return summary{counts[0].Int(), counts[1].Int(), counts[2].Int(), counts[3].Int(), counts[4].Int()}
}

// source returns the ID of a tenant's source.
func (d *desk) source(id, name string) string {
	d.t.Helper()
	return d.Must(`query($id: ID!) { tenant(id: $id) { sources { nodes { id name } } } }`, vars{"id": id}).
		Get(`sources.nodes.#(name=="` + name + `").id`).String()
}

// act runs a mutation whose only argument is an ID.
func (d *desk) act(mutation, id string) *apptest.Response {
	d.t.Helper()
	return d.Do(`mutation($id: ID!) { `+mutation+`(id: $id) { `+problems+` } }`, vars{"id": id})
}

func (d *desk) audited(action string) apptest.Value {
	d.t.Helper()
	return d.Must(`query($action: String) { viewer { account { auditLog(action: $action) { nodes { actor { name } details } } } } }`,
		vars{"action": action}).Get("account.auditLog.nodes")
}
