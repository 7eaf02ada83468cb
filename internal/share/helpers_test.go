package share_test

import (
	"maps"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
)

type vars = apptest.Vars

const (
	problems    = ` userErrors { code message } `
	createShare = `mutation($in: ShareCreateInput!) { shareCreate(input: $in) { share { id url visibility expiresAt isActive }` + problems + `} }`
	revokeShare = `mutation($id: ID!) { shareRevoke(id: $id) { share { isActive url }` + problems + `} }`
	sharedView  = `query($token: String!, $password: String) { sharedView(token: $token, password: $password) {
		title items { title status summary sections { entries { label title answer notes added } } } } }`

	// markup is typed into every field that a visitor sees.
	markup = `<img src=x onerror="document.title='ran'">`
)

// team is an account whose editor has a run, and the owner of another account.
type team struct {
	*apptest.Server

	admin, creator, colleague, stranger, visitor *apptest.Client
	tree, run                                    string
}

func newTeam(t *testing.T, options ...apptest.Option) team {
	t.Helper()
	s := apptest.Start(t, options...)
	admin := s.SignUp("Ada")
	team := team{
		Server: s, admin: admin, creator: admin.Invite("Alice", "EDITOR"), colleague: admin.Invite("Bob", "EDITOR"),
		stranger: s.SignUp("Sam"), visitor: s.Anonymous(),
	}
	team.tree = admin.Must(`mutation($body: String) { treeCreate(input: {name: "Printer offline", description: "Internal remark", nodes: [
		{key: "power", type: DECISION, title: "Is the display lit?", body: $body, options: [
			{key: "yes", label: "It is lit", nextKey: "restart"}, {key: "no", label: "Untaken answer", nextKey: "plug"}]},
		{key: "restart", type: SOLUTION, title: "Restart the spooler"},
		{key: "plug", type: SOLUTION, title: "Untaken branch"}]}) { tree { id }`+problems+`} }`, vars{"body": markup}).Get("tree.id").String()
	team.run = team.newRun(team.creator)
	return team
}

func throttled(c *app.Config) { c.RateLimit = 10_000 }

func (team team) newRun(c *apptest.Client) string {
	return c.Must(`mutation($id: ID!) { runStart(treeId: $id) { run { id }`+problems+`} }`, vars{"id": team.tree}).Get("run.id").String()
}

// finishRun adds a custom step, an answer with notes, and an outcome.
func (team team) finishRun() {
	team.creator.Must(`mutation($id: ID!, $text: String!) {
		runStepInsert(id: $id, input: {type: ACTION, content: "Swap the cable", notes: $text}) { run { id } }
		runAdvance(id: $id, fromNodeKey: "power", optionKey: "yes", notes: "Dimly") { run { id } }
		runComplete(id: $id, outcome: RESOLVED, notes: "Prints again") { run { id } } }`,
		vars{"id": team.run, "text": markup + strings.Repeat("x", 200)})
}

func (team team) tryShare(c *apptest.Client, fields vars) *apptest.Response {
	in := vars{"targetIds": []string{team.run}}
	maps.Copy(in, fields)
	return c.Do(createShare, vars{"in": in})
}

type link struct{ id, url, token string }

func (team team) share(fields vars) link {
	made := team.tryShare(team.creator, fields).Must().Get("share")
	address := made.Get("url").String()
	return link{made.Get("id").String(), address, address[strings.LastIndex(address, "/")+1:]}
}

func (team team) read(l link, fields string) apptest.Value {
	return team.creator.Must(`query($id: ID!) { node(id: $id) { ... on Share { `+fields+` } } }`, vars{"id": l.id})
}

func get(c *apptest.Client, l link, headers ...string) *apptest.Response {
	return c.HTTP(http.MethodGet, l.url, nil, headers...)
}

func post(c *apptest.Client, l link, form url.Values, headers ...string) *apptest.Response {
	return c.HTTP(http.MethodPost, l.url, []byte(form.Encode()), append(headers, "Content-Type", "application/x-www-form-urlencoded")...)
}
