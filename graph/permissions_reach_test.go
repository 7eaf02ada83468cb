package graph_test

import (
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
)

// guardedField is a field that not all who see its record get. No other field may fail.
type guardedField struct {
	fixture, field string
	may            callers
}

var guardedFields = []guardedField{
	{"account", "auditLog", admins},
	{"account", "invites", admins},
	{"account", "loginPolicy", admins},
	{"account", "signedInUsers", owner | ownerScript},
	{"author", "lastSignInAt", authorAnyhow | admins},
	{"desk", "partSubscriptions", authorAnyhow},
	{"share", "url", authorAnyhow},
	{"publicTree", "author", members},
	{"publicStep", "author", members},
	{"outsidersProposal", "author", outsider},
	{"outsidersProposal", "fork", outsider},
}

func TestWhatEachCallerCanReach(t *testing.T) {
	t.Parallel()
	tm := newTeam(t, startServer(t))
	start := tm.clients[owner].Must(`{ events { cursor } }`).Get("cursor").String()
	s := tm.newFullScene()
	typeOf := s.nodeTypes()
	for _, node := range schema.GetPossibleTypes(schema.Types["Node"]) {
		assert.Contains(t, slices.Collect(maps.Values(typeOf)), node.Name, "no fixture says who may see a %s", node.Name)
	}
	for _, who := range eachCaller {
		s.checkFiles(who)
		if who != anonymous {
			s.checkNodes(who, typeOf)
			s.checkEvents(who, start)
		}
	}
}

// nodeTypes returns the type of each fixture that is a node.
func (s *scene) nodeTypes() map[string]string {
	types := map[string]string{}
	for name, value := range s.values {
		for _, who := range []callers{author, admin, outsider} {
			if found := s.clients[who].Must(`query($id: ID!) { node(id: $id) { __typename } }`, vars{"id": value}); found.IsObject() {
				types[name] = found.Get("__typename").String()
				break
			}
		}
	}
	return types
}

var nodeIDPattern = regexp.MustCompile(`"id":"(\w+)"`)

// checkNodes reads every field of every node. What those lead on to, the caller must also find by its ID.
func (s *scene) checkNodes(who callers, typeOf map[string]string) {
	reached := map[string]string{}
	for name, typeName := range typeOf {
		fields := strings.Join(fieldsOf(schema.Types[typeName], 3), " ")
		got := s.clients[who].Do(`query($id: ID!) { node(id: $id) { ... on `+typeName+` { `+fields+` } } }`, vars{"id": s.get(name)})
		if !fixtures[name].seenBy.has(who) {
			assert.JSONEq(s.t, `{"data": {"node": null}}`, string(got.Body), "%s as %s", name, who)
			continue
		}
		assert.Equal(s.t, s.get(name), got.Field().Get("id").String(), "%s as %s: %s", name, who, got.Body)
		assert.Empty(s.t, s.leaks(who, got.Body), "%s as %s leaks: %s", name, who, got.Body)
		for _, guarded := range guardedFields {
			if guarded.fixture == name {
				assert.Equal(s.t, guarded.may.has(who), got.Field().Get(guarded.field).Value() != nil, "whether %s gets %s.%s", who, name, guarded.field)
			}
		}
		for _, failure := range got.Get("errors").Array() {
			guarded := slices.ContainsFunc(guardedFields, func(g guardedField) bool {
				return typeOf[g.fixture] == typeName && g.field == failure.Get("path.1").String()
			})
			assert.True(s.t, guarded && failure.Get("extensions.code").String() == "FORBIDDEN", "%s as %s: %s", name, who, failure)
		}
		for _, match := range nodeIDPattern.FindAllSubmatch(got.Body, -1) {
			if !strings.Contains(got.Field().Get("customSteps").Raw, string(match[1])) { // Those are no nodes.
				reached[string(match[1])] = name
			}
		}
	}
	for ids := range slices.Chunk(slices.Collect(maps.Keys(reached)), 100) {
		for i, found := range s.clients[who].Must(`query($ids: [ID!]!) { nodes(ids: $ids) { id } }`, vars{"ids": ids}).Array() {
			assert.True(s.t, found.IsObject(), "%s leads %s to %s, which 'node' hides", reached[ids[i]], who, ids[i])
		}
	}
}

func (s *scene) checkFiles(who callers) {
	c := s.clients[who]
	for _, name := range []string{"upload", "revisionFile", "autosaveFile", "jointFile", "queuedFile", "claimedFile"} {
		for _, method := range []string{http.MethodGet, http.MethodHead} {
			got := c.HTTP(method, "/files/"+s.get(name), nil)
			if fixtures[name].seenBy.has(who) {
				assert.Equal(s.t, http.StatusOK, got.Status, "%s %s as %s", method, name, who)
				continue
			}
			ghost := c.HTTP(method, "/files/"+ghostOf(s.get(name)), nil)
			assert.Equal(s.t, refusalStatus(who, http.StatusNotFound), got.Status, "%s %s as %s", method, name, who)
			assert.Equal(s.t, string(ghost.Body), strings.ReplaceAll(string(got.Body), s.get(name), ghostOf(s.get(name))))
		}
	}
	content := []byte(s.get("fresh"))
	assert.Equal(s.t, refusalStatus(who, http.StatusCreated), c.HTTP(http.MethodPut, "/files/"+apptest.Hash(content), content).Status, "PUT as %s", who)
	// Claiming to have a file, without its bytes, grants nothing.
	if !fixtures["upload"].seenBy.has(who) {
		c.HTTP(http.MethodPut, "/files/"+s.get("upload"), nil).RequireStatus(refusalStatus(who, http.StatusBadRequest))
		c.HTTP(http.MethodGet, "/files/"+s.get("upload"), nil).RequireStatus(refusalStatus(who, http.StatusNotFound))
	}
}

func refusalStatus(who callers, ifSignedIn int) int {
	if who == anonymous {
		return http.StatusUnauthorized
	}
	return ifSignedIn
}

func TestALinkOpensItsOwnFileOrShareAndNothingElse(t *testing.T) {
	t.Parallel()
	s := newTeam(t, startServer(t)).newScene()
	stranger := s.clients[anonymous]
	link := s.read(author, `node(id: $autosave) { ... on Checkpoint { file { downloadUrl } } }`)
	stranger.HTTP(http.MethodGet, link, nil).RequireStatus(http.StatusOK)
	stranger.HTTP(http.MethodGet, strings.Replace(link, s.get("autosaveFile"), s.get("upload"), 1), nil).RequireStatus(http.StatusNotFound)
	parsed, err := url.Parse(link)
	require.NoError(t, err)
	for name := range parsed.Query() {
		stranger.HTTP(http.MethodGet, strings.Replace(link, name+"=", name+"=1", 1), nil).RequireStatus(http.StatusNotFound)
	}

	for _, who := range eachCaller {
		page := s.clients[who].HTTP(http.MethodGet, "/share/"+s.get("publicLink"), nil).RequireStatus(http.StatusOK)
		assert.Contains(t, string(page.Body), sharedName)
		assert.NotRegexp(t, `[a-z]+_[0-9a-z]{26}`, string(page.Body), "a share page holds an ID or an email")
		status := refusalStatus(who, http.StatusOK)
		if who == outsider {
			status = http.StatusForbidden
		}
		s.clients[who].HTTP(http.MethodGet, "/share/"+s.get("accountLink"), nil).RequireStatus(status)
		embedded := s.clients[who].HTTP(http.MethodGet, "/share/"+s.get("accountLink")+"/embed", nil)
		assert.NotContains(t, string(embedded.Body), sharedName, "embedded for %s", who)
	}
}
