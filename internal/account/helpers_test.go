package account_test

import (
	"encoding/json"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
)

type vars = apptest.Vars

const (
	day = 24 * time.Hour

	problems    = `userErrors { code message field }`
	tokenFields = `tokens { accessToken refreshToken accessExpiresAt idleExpiresAt absoluteExpiresAt } ` + problems

	whoAmI    = `{ viewer { id } }`
	findNode  = `query($id: ID!) { node(id: $id) { id } }`
	allEvents = `subscription { accountEvents { type } }`
	// laterEvents leaves out the joining of members, which may still be on its way when a stream opens.
	laterEvents = `subscription { accountEvents(types: ["user.deactivated", "account.*"]) { type } }`
	signIn      = `mutation($email: String!, $password: String!) { signIn(email: $email, password: $password) { ` + tokenFields + ` } }`
	refresh     = `mutation($token: String!) { tokensRefresh(refreshToken: $token) { user { id } ` + tokenFields + ` } }`
	invite      = `mutation($role: Role!, $email: String) { inviteCreate(role: $role, email: $email) { code invite { id } ` + problems + ` } }`
	setRole     = `mutation($id: ID!, $role: Role!) { userSetRole(id: $id, role: $role) { user { role } ` + problems + ` } }`
	deactivate  = `mutation($id: ID!) { userDeactivate(id: $id) { user { deactivatedAt } ` + problems + ` } }`
	reactivate  = `mutation($id: ID!) { userReactivate(id: $id) { user { deactivatedAt } ` + problems + ` } }`
	revokeAll   = `mutation($scope: RevokeScope!) { loginsRevoke(scope: $scope) { revokedCount ` + problems + ` } }`
	createToken = `mutation($role: Role! = VIEWER, $ends: Time) {
		apiTokenCreate(name: "nightly", role: $role, expiresAt: $ends) { token apiToken { id } ` + problems + ` } }`
)

func credentials(c *apptest.Client) vars { return vars{"email": c.Email, "password": apptest.Password} }

// holding returns the same person with another token.
func holding(server *apptest.Server, c *apptest.Client, token apptest.Value) *apptest.Client {
	holder := c.On(server)
	holder.Token, holder.RefreshToken = token.String(), ""
	return holder
}

func tryRefresh(server *apptest.Server, c *apptest.Client) *apptest.Response {
	return server.Anonymous().Do(refresh, vars{"token": c.RefreshToken})
}

// renew refreshes the client's login, and returns the new tokens.
func renew(server *apptest.Server, c *apptest.Client) apptest.Value {
	return adopt(c, tryRefresh(server, c).Must())
}

func adopt(c *apptest.Client, answer apptest.Value) apptest.Value {
	tokens := answer.Get("tokens")
	c.Token, c.RefreshToken = tokens.Get("accessToken").String(), tokens.Get("refreshToken").String()
	return tokens
}

// requireWindows requires how far ahead a token answer's three times lie. The test clock runs, hence the slack.
func requireWindows(t *testing.T, server *apptest.Server, tokens apptest.Value, access, idle, absolute time.Duration) {
	t.Helper()
	for field, want := range map[string]time.Duration{"accessExpiresAt": access, "idleExpiresAt": idle, "absoluteExpiresAt": absolute} {
		require.WithinDuration(t, server.Clock.Now().Add(want), tokens.Get(field).Time(), time.Minute, field)
	}
}

// audited returns the entries with an action, newest first.
func audited(admin *apptest.Client, action string) []apptest.Value {
	return admin.Must(`query($action: String) { viewer { account { auditLog(action: $action) { nodes { actor { id } subjectId details } } } } }`,
		vars{"action": action}).Get("account.auditLog.nodes").Array()
}

func doWithHeaders(t *testing.T, c *apptest.Client, query string, variables vars, headers ...string) *apptest.Response {
	t.Helper()
	body, err := json.Marshal(vars{"query": query, "variables": variables})
	require.NoError(t, err)
	return c.HTTP(http.MethodPost, "/graphql", body, append(headers, "Content-Type", "application/json")...)
}
