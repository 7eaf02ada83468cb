package share_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

func TestMakingLinks(t *testing.T) {
	team := newTeam(t)
	first, second := team.share(nil), team.share(vars{"name": strings.Repeat("é", 100)})
	assert.Regexp(t, `^`+team.URL+`/share/[A-Za-z0-9_-]{64}$`, first.url)
	assert.NotEqual(t, first.url, second.url)
	assert.JSONEq(t, `{"visibility": "PUBLIC", "isActive": true, "hasPassword": false, "expiresAt": null, "targetIds": ["`+team.run+`"]}`,
		team.read(first, "visibility isActive hasPassword expiresAt targetIds").Raw)

	for _, bad := range []vars{
		{"name": strings.Repeat("é", 101)}, {"targetIds": []string{}}, {"password": ""}, {"expiresAt": "2020-01-01T00:00:00Z"},
	} {
		team.tryShare(team.creator, bad).RequireUserError("INVALID")
	}
	team.tryShare(team.admin, nil).RequireUserError("FORBIDDEN")
	team.tryShare(team.colleague, nil).RequireUserError("NOT_FOUND")
	team.tryShare(team.stranger, nil).RequireUserError("NOT_FOUND")
	team.tryShare(team.creator, vars{"targetIds": []string{team.run, team.newRun(team.colleague)}}).RequireUserError("NOT_FOUND")
	team.tryShare(team.creator, vars{"targetIds": []string{team.tree}}).RequireUserError("NOT_FOUND")
	reader := team.admin.Invite("Dave", "VIEWER")
	team.tryShare(reader, vars{"targetIds": []string{team.newRun(reader)}}).RequireUserError("FORBIDDEN")
	assert.EqualValues(t, 2, team.admin.Must(`{ accountShares { totalCount } }`).Get("totalCount").Int())
}

func TestOnlyTheCreatorGetsTheURL(t *testing.T) {
	team := newTeam(t)
	events := team.admin.Watch(`subscription { accountEvents(types: ["share.*"]) { type ... on ChangeEvent { subject { ... on Share { url } } } } }`)
	l := team.share(nil)
	const ofRun = `query($id: ID!) { run(id: $id) { shares { nodes { url } } } }`

	assert.Equal(t, l.url, team.creator.Must(`{ myShares { nodes { url } } }`).Get("nodes.0.url").String())
	assert.Equal(t, l.url, team.creator.Must(ofRun, vars{"id": team.run}).Get("shares.nodes.0.url").String())
	assert.JSONEq(t, `[{"url": null}]`, team.admin.Must(`{ accountShares { nodes { url } } }`).Get("nodes").Raw)
	assert.JSONEq(t, `[{"url": null}]`, team.admin.Must(ofRun, vars{"id": team.run}).Get("shares.nodes").Raw)
	assert.JSONEq(t, `{"url": null}`, events.Expect("share.created").Get("subject").Raw)
	assert.Zero(t, team.admin.Must(`{ myShares { totalCount } }`).Get("totalCount").Int())
	team.colleague.Do(`{ accountShares { totalCount } }`).RequireError("FORBIDDEN")
	assert.False(t, team.colleague.Must(`query($id: ID!) { node(id: $id) { id } }`, vars{"id": l.id}).IsObject())

	log := team.admin.Must(`{ viewer { account { auditLog { nodes { action subjectId details } } } } }`).Raw
	assert.Contains(t, log, "share.created")
	assert.NotContains(t, log, l.token)
}

func TestRevoking(t *testing.T) {
	team := newTeam(t)
	kept := team.share(nil)
	for _, c := range []*apptest.Client{team.colleague, team.stranger} {
		c.Do(revokeShare, vars{"id": kept.id}).RequireUserError("NOT_FOUND")
	}
	for _, c := range []*apptest.Client{team.creator, team.admin} {
		l := team.share(nil)
		assert.False(t, c.Must(revokeShare, vars{"id": l.id}).Get("share.isActive").Bool())
		c.Must(revokeShare, vars{"id": l.id})
		get(team.visitor, l).RequireStatus(http.StatusNotFound)
	}
	get(team.visitor, kept).RequireStatus(http.StatusOK)
}

func TestTemplates(t *testing.T) {
	team := newTeam(t)
	const (
		create = `mutation($name: String!, $hours: Int) {
			shareTemplateCreate(input: {name: $name, visibility: ACCOUNT, expiresInHours: $hours}) { shareTemplate { id }` + problems + `} }`
		remove = `mutation($id: ID!) { shareTemplateDelete(id: $id) { deletedId` + problems + `} }`
	)
	id := team.colleague.Must(create, vars{"name": "Internal", "hours": 48}).Get("shareTemplate.id").String()
	team.creator.Do(create, vars{"name": " INTERNAL"}).RequireUserError("ALREADY_EXISTS")
	team.creator.Do(create, vars{"name": "Never", "hours": 0}).RequireUserError("INVALID")
	assert.JSONEq(t, `[{"name": "Internal", "visibility": "ACCOUNT"}]`, team.creator.Must(`{ shareTemplates { nodes { name visibility } } }`).Get("nodes").Raw)

	preset := team.read(team.share(vars{"templateId": id}), "visibility expiresAt")
	assert.Equal(t, "ACCOUNT", preset.Get("visibility").String())
	assert.WithinDuration(t, team.Clock.Now().Add(48*time.Hour), preset.Get("expiresAt").Time(), 10*time.Minute)
	own := team.share(vars{"templateId": id, "visibility": "PUBLIC", "expiresAt": "2999-01-01T00:00:00Z"})
	assert.JSONEq(t, `{"visibility": "PUBLIC", "expiresAt": "2999-01-01T00:00:00Z"}`, team.read(own, "visibility expiresAt").Raw)

	team.stranger.Do(remove, vars{"id": id}).RequireUserError("NOT_FOUND")
	team.creator.Do(remove, vars{"id": id}).RequireUserError("FORBIDDEN")
	team.admin.Must(remove, vars{"id": id})
	team.tryShare(team.creator, vars{"templateId": id}).RequireUserError("NOT_FOUND")
}

func TestTurningPublicLinksOff(t *testing.T) {
	team := newTeam(t)
	old := team.share(nil)
	team.admin.Must(`mutation { accountUpdate(input: {allowPublicShares: false}) {` + problems + `} }`)

	team.tryShare(team.creator, nil).RequireUserError("FORBIDDEN")
	team.tryShare(team.creator, vars{"visibility": "PUBLIC", "password": "secret"}).RequireUserError("FORBIDDEN")
	team.share(vars{"visibility": "ACCOUNT"})
	get(team.visitor, old).RequireStatus(http.StatusOK)
}

func storedViews(t *testing.T, team team) int {
	t.Helper()
	count, err := team.App.Platform.DB.ShareView.Query().Count(viewer.AcrossAccounts(t.Context()))
	require.NoError(t, err)
	return count
}

func TestDeletingARunDeletesItsLinks(t *testing.T) {
	team := newTeam(t)
	other := team.newRun(team.creator)
	team.finishRun()
	single, double := team.share(nil), team.share(vars{"targetIds": []string{other, team.run, other}})
	statuses := func() []string {
		return apptest.Strings(get(team.visitor, double, "Accept", "application/json").Get("items.#.status"))
	}
	get(team.visitor, single).RequireStatus(http.StatusOK)
	assert.Equal(t, []string{"In progress", "Resolved"}, statuses())

	const deleteRun = `mutation($id: ID!) { runDelete(id: $id) { deletedId` + problems + `} }`
	team.creator.Must(deleteRun, vars{"id": team.run})
	get(team.visitor, single).RequireStatus(http.StatusNotFound)
	assert.Equal(t, 1, storedViews(t, team))
	assert.Equal(t, []string{"In progress"}, statuses())

	team.creator.Must(deleteRun, vars{"id": other})
	assert.Zero(t, team.creator.Must(`{ myShares { totalCount } }`).Get("totalCount").Int())
	assert.Zero(t, storedViews(t, team))
}

func TestDeadLinksArePurgedAfter30Days(t *testing.T) {
	const day = 24 * time.Hour
	team := newTeam(t)
	live, revoked, expiring := team.share(nil), team.share(nil), team.share(vars{"expiresAt": team.Clock.Now().Add(2 * day)})
	get(team.visitor, expiring).RequireStatus(http.StatusOK)
	team.creator.Must(revokeShare, vars{"id": revoked.id})
	after := func(d time.Duration) []string {
		team.Advance(d)
		team.creator.SignInAgain()
		return apptest.Strings(team.creator.Must(`{ myShares { nodes { id } } }`).Get("nodes.#.id"))
	}
	assert.Equal(t, []string{expiring.id, revoked.id, live.id}, after(29*day))
	assert.Equal(t, []string{expiring.id, live.id}, after(2*day))
	assert.Equal(t, []string{live.id}, after(2*day))
	assert.Zero(t, storedViews(t, team))
}
