package triage_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

const watchTriage = `subscription { accountEvents(types: ["triage.*"]) { type actor { name }
	... on ChangeEvent { subjectId subject { ... on Tenant { triage(family: BACKUP_HEALTH) { posture reviewState } } } } } }`

func TestMarksAndPostureChangesAreLive(t *testing.T) {
	d := newDesk(t)
	id := d.tenant("Acme")
	other := d.server.Node()
	events := d.Invite("Dave", "VIEWER").Watch(watchTriage)

	d.add(id, d.backup("a", "SUCCESS", 25))
	assert.Equal(t, "HEALTHY", events.Expect("triage.posture_changed").Get("subject.triage.posture").String())

	d.server.Advance(2 * time.Hour)
	other.Advance(0) // A second node finds nothing left to announce.
	byTime := events.Expect("triage.posture_changed")
	assert.Equal(t, "STALE", byTime.Get("subject.triage.posture").String())
	assert.Empty(t, byTime.Get("actor.name").String())

	d.add(id, d.backup("a", "FAILED", 1)) // The same trouble is no news.
	d.mark(id, backup, "REVIEWED")
	marked := events.Expect("triage.marked")
	assert.Equal(t, "Alice", marked.Get("actor.name").String())
	assert.Equal(t, "REVIEWED", marked.Get("subject.triage.reviewState").String())

	d.add(id, d.backup("b", "WARNING", 1))
	assert.Equal(t, "CHANGED_SINCE_REVIEW", events.Expect("triage.concern_changed").Get("subject.triage.reviewState").String())
	d.Must(clearMutation, vars{"id": id, "family": backup})
	events.Expect("triage.mark_cleared")
	d.add(id, d.restore("SUCCESS", 1))
	events.Expect("triage.posture_changed")
}

func TestStalenessThatEndsBeforeTheSweepIsStillAnnounced(t *testing.T) {
	d := newDesk(t)
	d.server.App.Platform.Jobs.Close()
	id := d.tenant("Acme")
	events := d.Watch(watchTriage)
	d.add(id, d.backup("a", "SUCCESS", 25))
	events.Expect("triage.posture_changed")

	d.server.Clock.Jump(2 * time.Hour)
	d.add(id, d.backup("a", "SUCCESS", 0))
	assert.Empty(t, events.Expect("triage.posture_changed").Get("actor.name").String())
	assert.Equal(t, "Alice", events.Expect("triage.posture_changed").Get("actor.name").String())
}

func TestEventsOfALimitedTenantReachOnlyThoseWhoMaySeeIt(t *testing.T) {
	d := newDesk(t)
	bob := d.Invite("Bob", "EDITOR")
	limited, open := d.tenant("Limited"), d.tenant("Open")
	const watch = `subscription { accountEvents(types: ["triage.marked", "tenant.updated"]) { type ... on ChangeEvent { subjectId } } }`
	member, outsider := bob.Watch(watch), d.Invite("Eve", "EDITOR").Watch(watch)

	d.Must(membersMutation, vars{"id": limited, "users": []string{bob.ID}})
	d.mark(limited, backup, "REVIEWED")
	d.mark(open, backup, "REVIEWED")
	member.Expect("tenant.updated")
	assert.Equal(t, limited, member.Expect("triage.marked").Get("subjectId").String())
	assert.Equal(t, open, outsider.Expect("triage.marked").Get("subjectId").String())
}
