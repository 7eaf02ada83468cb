package share_test

import (
	"bytes"
	"html"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/graph"
	"github.com/lockstep/lockstep/internal/apptest"
)

func TestEveryWayInGivesTheSameAnswer(t *testing.T) {
	team := newTeam(t)
	public, members, locked := team.share(nil), team.share(vars{"visibility": "ACCOUNT"}), team.share(vars{"password": "blue heron"})
	both := team.share(vars{"visibility": "ACCOUNT", "password": "blue heron"})
	expired := team.share(vars{"expiresAt": team.Clock.Now().Add(time.Hour), "visibility": "ACCOUNT"})
	unknown := link{url: team.URL + "/share/" + strings.Repeat("a", 64), token: strings.Repeat("a", 64)}
	staleToken := team.Anonymous()
	staleToken.Token = "lsa_ended"
	team.Advance(2 * time.Hour)
	assert.False(t, team.read(expired, "isActive").Get("isActive").Bool())

	for i, test := range []struct {
		link     link
		caller   *apptest.Client
		password string
		status   int
		code     string
	}{
		{public, team.visitor, "", http.StatusOK, ""},
		{public, team.stranger, "", http.StatusOK, ""},
		{public, staleToken, "", http.StatusOK, ""},
		{unknown, team.visitor, "", http.StatusNotFound, "NOT_FOUND"},
		{link{url: team.URL + "/share/%00", token: "\x00"}, team.visitor, "", http.StatusNotFound, "NOT_FOUND"},
		{expired, team.visitor, "", http.StatusGone, "SHARE_EXPIRED"},
		{members, team.visitor, "", http.StatusUnauthorized, "UNAUTHENTICATED"},
		{members, staleToken, "", http.StatusUnauthorized, "UNAUTHENTICATED"},
		{members, team.stranger, "", http.StatusForbidden, "FORBIDDEN"},
		{members, team.colleague, "", http.StatusOK, ""},
		{locked, team.creator, "", http.StatusUnauthorized, "PASSWORD_REQUIRED"},
		{locked, team.visitor, "grey heron", http.StatusUnauthorized, "PASSWORD_REQUIRED"},
		{locked, team.visitor, "blue heron", http.StatusOK, ""},
		{both, team.visitor, "blue heron", http.StatusUnauthorized, "UNAUTHENTICATED"},
		{both, team.colleague, "", http.StatusUnauthorized, "PASSWORD_REQUIRED"},
		{both, team.colleague, "blue heron", http.StatusOK, ""},
	} {
		page := get(test.caller, test.link, "X-Share-Password", test.password, "Accept", "text/html,application/json;q=0.9")
		data := get(test.caller, test.link, "X-Share-Password", test.password, "Accept", "application/json")
		query := test.caller.Do(sharedView, vars{"token": test.link.token, "password": test.password})
		assert.Contains(t, page.Header.Get("Content-Type"), "text/html")
		assert.Equal(t, test.code, data.Get("code").String(), "row %d", i)
		assert.Equal(t, test.code, query.ErrorCode(), "row %d", i)
		for _, answer := range []*apptest.Response{page, data, query} {
			assert.Equal(t, test.code == "", bytes.Contains(answer.Body, []byte("Printer offline")), "row %d", i)
		}
		for _, answer := range []*apptest.Response{page, data} {
			assert.Equal(t, test.status, answer.Status, "row %d", i)
			assert.Regexp(t, `^default-src 'none'; style-src 'sha256-[^']+'; .*frame-ancestors 'none'$`, answer.Header.Get("Content-Security-Policy"))
			assert.Equal(t, "no-store", answer.Header.Get("Cache-Control"))
			assert.Equal(t, "no-referrer", answer.Header.Get("Referrer-Policy"))
			assert.Contains(t, answer.Header.Get("X-Robots-Tag"), "noindex")
		}
	}
}

func TestALinkShowsTheRunLiveAndNothingElse(t *testing.T) {
	team := newTeam(t)
	l := team.share(nil)
	view := func() apptest.Value { return team.visitor.Must(sharedView, vars{"token": l.token}).Get("items.0") }
	assert.JSONEq(t, `["In progress", ["Current question"]]`, view().Get("[status,sections.0.entries.#.label]").Raw)

	team.creator.Must(`mutation($id: ID!) { runAdvance(id: $id, fromNodeKey: "power", optionKey: "no") { run { id } }
		runStepInsert(id: $id, input: {type: ACTION, content: "Try the socket"}) { run { id } }
		runStepBack(id: $id, fromNodeKey: "plug") { run { id } } }`, vars{"id": team.run})
	team.finishRun()
	assert.JSONEq(t, `["Printer offline", "Resolved", "Prints again"]`, view().Get("[title,status,summary]").Raw)
	assert.JSONEq(t, `[["Try the socket", null, true], ["Is the display lit?", "It is lit", false], ["Swap the cable", null, true],
		["Restart the spooler", null, false]]`, view().Get("sections.0.entries.#.[title,answer,added]").Raw)

	for _, accept := range []string{"text/html", "application/json"} {
		body := string(get(team.visitor, l, "Accept", accept).Body)
		assert.Contains(t, body, "Dimly")
		for _, hidden := range []string{"Untaken", "Internal remark", "@example.com", team.run, team.tree, team.creator.ID, "<img", "<script"} {
			assert.NotContains(t, body, hidden)
		}
	}
}

func TestTheSharedViewLeadsToNoOtherType(t *testing.T) {
	types := graph.Schema().Types
	for pending := []string{"SharedView"}; len(pending) > 0; pending = pending[1:] {
		for _, field := range types[pending[0]].Fields {
			name := field.Type.Name()
			require.Regexp(t, `^(String|Boolean|Time|Shared\w+)$`, name, "%s.%s", pending[0], field.Name)
			pending = append(pending, name)
		}
	}
}

func TestViewsAreLogged(t *testing.T) {
	team := newTeam(t)
	l, locked := team.share(nil), team.share(vars{"password": "secret"})
	team.visitor.HTTP(http.MethodHead, l.url, nil).RequireStatus(http.StatusOK)
	for _, bot := range []string{
		"Slackbot-LinkExpanding 1.0 (+https://api.slack.com/robots)", "facebookexternalhit/1.1", "Twitterbot/1.0", "WhatsApp/2.23.20.0",
		"TelegramBot (like TwitterBot)", "Mozilla/5.0 (compatible; Discordbot/2.0)", "Mozilla/5.0 (Windows NT 6.1; WOW64) SkypeUriPreview Preview/0.5",
	} {
		get(team.visitor, l, "User-Agent", bot).RequireStatus(http.StatusOK)
	}
	get(team.visitor, locked).RequireStatus(http.StatusUnauthorized)
	for _, unseen := range []link{l, locked} {
		assert.JSONEq(t, `{"viewCount": 0, "lastViewedAt": null}`, team.read(unseen, "viewCount lastViewedAt").Raw)
	}

	const phone = "Mozilla/5.0 (Linux; Android 13; CUBOT KingKong 9) Chrome/120.0 Mobile"
	get(team.colleague, l, "User-Agent", strings.Repeat("é", 600))
	get(team.stranger, l, "User-Agent", phone, "X-Forwarded-For", "203.0.113.9")
	team.Advance(time.Hour)
	team.visitor.Must(sharedView, vars{"token": l.token})
	log := team.read(l, "viewCount lastViewedAt views { nodes { viewer { name } address userAgent viewedAt } }")
	assert.EqualValues(t, 3, log.Get("viewCount").Int())
	assert.Equal(t, log.Get("views.nodes.0.viewedAt").String(), log.Get("lastViewedAt").String())
	assert.JSONEq(t, `[null, "127.0.0.1", "`+phone+`"]`, log.Get("views.nodes.1.[viewer,address,userAgent]").Raw)
	assert.JSONEq(t, `["Bob", "`+strings.Repeat("é", 500)+`"]`, log.Get("views.nodes.2.[viewer.name,userAgent]").Raw)
}

func TestWrongGuessesAreThrottledAcrossNodes(t *testing.T) {
	team := newTeam(t, throttled)
	locked, members := team.share(vars{"password": "secret"}), team.share(vars{"visibility": "ACCOUNT"})
	elsewhere := team.Node().Anonymous()
	for range 12 {
		get(team.visitor, locked, "X-Share-Password", "secret").RequireStatus(http.StatusOK)
	}
	for range 5 {
		post(team.visitor, locked, url.Values{"password": {"wrong"}}).RequireStatus(http.StatusUnauthorized)
		elsewhere.Do(sharedView, vars{"token": locked.token, "password": "wrong"}).RequireError("PASSWORD_REQUIRED")
		for range 2 {
			post(team.visitor, members, url.Values{"email": {team.admin.Email}, "password": {"wrong"}})
		}
	}
	get(team.visitor, locked, "X-Share-Password", "secret").RequireStatus(http.StatusTooManyRequests)
	post(team.visitor, members, url.Values{"email": {team.admin.Email}, "password": {apptest.Password}}).RequireStatus(http.StatusTooManyRequests)

	team.Clock.Jump(16 * time.Minute)
	get(team.visitor, locked, "X-Share-Password", "secret").RequireStatus(http.StatusOK)
	post(team.visitor, locked, url.Values{"password": {"secret"}}, "Sec-Fetch-Site", "cross-site").RequireStatus(http.StatusBadRequest)
}

func TestAPassOpensOneLinkForAWhile(t *testing.T) {
	team := newTeam(t)
	l, other := team.share(vars{"password": "secret"}), team.share(vars{"password": "secret"})
	pass, err := team.App.Domains.Links.Unlock(t.Context(), l.token, "secret")
	require.NoError(t, err)
	cookie := "lockstep_share_pass=" + pass

	get(team.visitor, l, "Cookie", cookie).RequireStatus(http.StatusOK)
	get(team.visitor, other, "Cookie", cookie).RequireStatus(http.StatusUnauthorized)
	team.Advance(13 * time.Hour)
	get(team.visitor, l, "Cookie", cookie).RequireStatus(http.StatusUnauthorized)
}

func TestOEmbed(t *testing.T) {
	team := newTeam(t)
	l := team.share(vars{"name": markup})
	describe := func(c *apptest.Client, l link, more string) *apptest.Response {
		return c.HTTP(http.MethodGet, "/oembed?url="+url.QueryEscape(l.url)+more, nil)
	}
	announced := regexp.MustCompile(`type="application/json\+oembed" href="([^"]+)"`).FindSubmatch(get(team.visitor, l).Body)
	require.NotNil(t, announced)
	answer := team.visitor.HTTP(http.MethodGet, html.UnescapeString(string(announced[1]))+"&maxwidth=300", nil).RequireStatus(http.StatusOK)
	assert.JSONEq(t, `["1.0", "rich", 300, 640]`, answer.Get("[version,type,width,height]").Raw)
	assert.Equal(t, markup, answer.Get("title").String())
	assert.Contains(t, answer.Get("html").String(), `<iframe src="`+l.url+`/embed"`)
	assert.NotContains(t, answer.Get("html").String(), "<img")
	assert.EqualValues(t, 1, team.read(l, "viewCount").Get("viewCount").Int(), "only the page counts")

	framed := team.visitor.HTTP(http.MethodGet, l.url+"/embed", nil).RequireStatus(http.StatusOK)
	assert.NotContains(t, framed.Header.Get("Content-Security-Policy"), "frame-ancestors")
	describe(team.visitor, l, "&format=xml").RequireStatus(http.StatusNotImplemented)
	describe(team.visitor, link{url: team.URL}, "").RequireStatus(http.StatusNotFound)
	for _, closed := range []link{team.share(vars{"visibility": "ACCOUNT"}), team.share(vars{"password": "secret"})} {
		describe(team.creator, closed, "").RequireStatus(http.StatusUnauthorized)
		team.creator.HTTP(http.MethodGet, closed.url+"/embed", nil).RequireStatus(http.StatusUnauthorized)
		assert.NotContains(t, string(get(team.creator, closed, "X-Share-Password", "secret").Body), "oembed")
	}
}
