package triage_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep/lockstep/internal/apptest"
)

func (d *desk) tenants(arguments string) []string {
	return apptest.Strings(d.Must(`{ tenants(` + arguments + `) { nodes { name } } }`).Get("nodes.#.name"))
}

func TestCreateRenameAndTag(t *testing.T) {
	d := newDesk(t)
	id, other := d.tenant(" Müller AG "), d.tenant("Other")
	d.Do(`mutation { tenantCreate(name: "MÜLLER ag") { ` + problems + ` } }`).RequireUserError("ALREADY_EXISTS")
	d.Do(updateMutation, vars{"id": other, "in": vars{"name": "müller ag"}}).RequireUserError("ALREADY_EXISTS")

	d.Must(updateMutation, vars{"id": id, "in": vars{"tags": []string{"west", " Gold", "gold"}, "timeZone": "Europe/Berlin"}})
	renamed := d.Must(updateMutation, vars{"id": id, "in": vars{"name": "Zeta 100%"}})
	assert.JSONEq(t, `{"name": "Zeta 100%", "tags": ["Gold", "west"], "timeZone": "Europe/Berlin", "windowHours": 26}`, renamed.Get("tenant").Raw)
	assert.Equal(t, []string{"Other", "Zeta 100%"}, d.names("family: BACKUP_HEALTH"))
	for _, filter := range []string{`tag: "GOLD"`, `search: "%"`, `name: "zeta 100%"`} {
		assert.Equal(t, []string{"Zeta 100%"}, d.tenants(filter), filter)
	}
	d.Must(updateMutation, vars{"id": id, "in": vars{"tags": nil}})
	assert.Empty(t, d.tenants(`tag: "gold"`))

	for _, bad := range []vars{
		{"name": nil}, {"name": " "}, {"name": "a\nb"}, {"name": strings.Repeat("é", 201)}, {"tags": []string{""}},
		{"timeZone": "Mars/Olympus"}, {"timeZone": "Local"}, {"timeZone": ""}, {"windowHours": 0}, {"windowHours": 8785},
	} {
		d.Do(updateMutation, vars{"id": id, "in": bad}).RequireUserError("INVALID")
	}
	var tags []string
	for i := range 21 {
		tags = append(tags, fmt.Sprint("tag ", i))
	}
	d.Do(updateMutation, vars{"id": id, "in": vars{"tags": tags}}).RequireUserError("LIMIT_EXCEEDED")
}

func TestAnArchivedTenantLeavesTriageAndKeepsItsHistory(t *testing.T) {
	d := newDesk(t)
	id := d.tenant("Acme", d.backup("a", "WARNING", 1))
	d.mark(id, backup, "REVIEWED")
	d.act("tenantArchive", id).Must()
	assert.Empty(t, d.names("first: 9"))
	assert.Equal(t, summary{}, d.summary(backup))
	assert.Empty(t, d.tenants("first: 9"))
	assert.Equal(t, []string{"Acme"}, d.tenants("archived: true"))
	d.Do(addMutation, vars{"id": id, "reports": []vars{d.backup("a", "FAILED", 0)}}).RequireUserError("INVALID")
	d.Do(markMutation, vars{"id": id, "family": backup, "mark": "REVIEWED"}).RequireUserError("INVALID")

	d.act("tenantUnarchive", id).Must()
	assert.Equal(t, summary{total: 1, reviewed: 1}, d.summary(backup))
}

// changes tries every mutation that an editor has on a tenant.
func (d *desk) changes(id, sourceID string) []*apptest.Response {
	return []*apptest.Response{
		d.Do(updateMutation, vars{"id": id, "in": vars{"name": "Mine"}}),
		d.Do(addMutation, vars{"id": id, "reports": []vars{d.backup("a", "SUCCESS", 0)}}),
		d.upload(id, []byte("[]"), vars{}),
		d.Do(markMutation, vars{"id": id, "family": backup, "mark": "REVIEWED"}),
		d.Do(markManyMutation, vars{"targets": []vars{{"tenantId": id, "family": backup}}}),
		d.Do(clearMutation, vars{"id": id, "family": backup}),
		d.Do(`mutation($id: ID!) { backupSourceCreate(tenantId: $id, name: "b") { `+problems+` } }`, vars{"id": id}),
		d.Do(scheduleMutation, vars{"id": sourceID, "in": vars{"schedule": "@daily"}}),
		d.act("backupSourceRetire", sourceID), d.act("backupSourceReinstate", sourceID),
		d.act("tenantArchive", id), d.act("tenantUnarchive", id),
	}
}

func TestRoles(t *testing.T) {
	d := newDesk(t)
	id := d.tenant("Acme", d.backup("a", "WARNING", 1))
	dave := d.colleague("Dave", "VIEWER")
	for _, answer := range append(dave.changes(id, d.source(id, "a")), dave.Do(`mutation { tenantCreate(name: "X") { `+problems+` } }`)) {
		answer.RequireUserError("FORBIDDEN")
	}
	d.Invite("Bob", "EDITOR").Do(membersMutation, vars{"id": id, "users": []string{}}).RequireUserError("FORBIDDEN")
	for _, query := range []string{morningQuery, `{ tenants { totalCount } }`, `{ tenant(id: "` + id + `") { name } }`} {
		d.server.Anonymous().Do(query).RequireError("UNAUTHENTICATED")
	}
}

func TestALimitedTenantDoesNotExistForOthers(t *testing.T) {
	d := newDesk(t)
	member, outsider, admin := d.colleague("Bob", "EDITOR"), d.colleague("Eve", "EDITOR"), d.colleague("Carol", "ADMIN")
	stranger := d.as(d.server.SignUp("Mallory"))
	id := d.tenant("Limited", d.backup("a", "WARNING", 1))
	d.tenant("Open")
	sourceID := d.source(id, "a")
	ids := []string{
		id, sourceID, d.mark(id, backup, "REVIEWED").Get("review.id").String(),
		d.Must(`query($id: ID!) { tenant(id: $id) { reports { nodes { id } } } }`, vars{"id": id}).Get("reports.nodes.0.id").String(),
	}
	found := func(d *desk) []string {
		return apptest.Strings(d.Must(`query($ids: [ID!]!) { nodes(ids: $ids) { id } }`, vars{"ids": ids}).Get("#.id"))
	}
	d.Do(membersMutation, vars{"id": id, "users": []string{stranger.ID}}).RequireUserError("NOT_FOUND")
	limited := d.Must(membersMutation, vars{"id": id, "users": []string{member.ID, member.ID}})
	assert.JSONEq(t, `{"isRestricted": true, "members": [{"name": "Bob"}]}`, limited.Get("tenant").Raw)

	for _, allowed := range []*desk{member, admin} {
		assert.Equal(t, ids, found(allowed))
		assert.Equal(t, summary{total: 2, notReviewed: 1, reviewed: 1}, allowed.summary(backup))
	}
	for _, denied := range []*desk{outsider, stranger} {
		assert.Empty(t, found(denied))
		assert.Equal(t, "null", denied.Must(`query($id: ID!) { tenant(id: $id) { name } }`, vars{"id": id}).Raw)
		for _, answer := range denied.changes(id, sourceID) {
			answer.RequireUserError("NOT_FOUND")
		}
	}
	assert.Equal(t, summary{}, stranger.summary(backup))
	assert.Equal(t, summary{total: 1, notReviewed: 1}, outsider.summary(backup))
	assert.Equal(t, []string{"Open", "Open"}, outsider.names("first: 9"))
	assert.Equal(t, []string{"Open"}, outsider.tenants("first: 9"))

	d.Must(membersMutation, vars{"id": id, "users": nil})
	assert.Equal(t, ids, found(outsider))
}
