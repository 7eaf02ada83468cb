package account_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
)

const (
	createWorkstationToken = `mutation($id: ID!, $role: Role! = VIEWER) {
		workstationTokenCreate(workstationId: $id, role: $role) { token apiToken { id name role workstationId } ` + problems + ` } }`
	revokeToken = `mutation($id: ID!) { apiTokenRevoke(id: $id) { deletedId ` + problems + ` } }`
	listTokens  = `query($user: ID, $workstation: ID) { apiTokens(userId: $user, workstationId: $workstation) {
		totalCount nodes { id role lastUsedAt user { name } } } }`
)

func registerWorkstation(c *apptest.Client, name string) string {
	return c.Must(`mutation($name: String!) { workstationRegister(name: $name, fingerprint: $name) { workstation { id } `+problems+` } }`,
		vars{"name": name}).Get("workstation.id").String()
}

func TestAnAPITokenActsAsItsUserWithinItsOwnRole(t *testing.T) {
	const readLog = `{ viewer { account { auditLog { totalCount } } } }`
	server := apptest.Start(t)
	admin := server.SignUp("Olive").Invite("Ada", "ADMIN")
	admin.Do(createToken, vars{"role": "OWNER"}).RequireUserError("FORBIDDEN")
	reader := holding(server, admin, admin.Must(createToken).Get("token"))
	auditor := holding(server, admin, admin.Must(createToken, vars{"role": "ADMIN"}).Get("token"))
	require.Equal(t, "[null,null]", admin.Must(listTokens).Get("nodes.#.lastUsedAt").Raw)

	server.Advance(400 * day)
	require.Equal(t, admin.ID, reader.Must(whoAmI).Get("id").String())
	reader.Do(readLog).RequireError("FORBIDDEN")
	auditor.Must(readLog)
	server.Advance(time.Hour)
	require.WithinDuration(t, server.Clock.Now(), auditor.Must(listTokens).Get("nodes.0.lastUsedAt").Time(), time.Minute)
}

func TestATokenEndsWhenItExpires(t *testing.T) {
	server := apptest.Start(t)
	alice := server.SignUp("Alice")
	alice.Do(createToken, vars{"ends": server.Clock.Now()}).RequireUserError("INVALID")
	script := holding(server, alice, alice.Must(createToken, vars{"ends": server.Clock.Now().Add(time.Hour)}).Get("token"))
	stream := script.Watch(laterEvents)

	server.Advance(time.Hour)
	stream.RequireClosed(4403)
	script.Do(whoAmI).RequireError("UNAUTHENTICATED")
	require.Zero(t, alice.Must(listTokens).Get("totalCount").Int())
}

func TestItsUserOrAnAdminListsAndRevokesAToken(t *testing.T) {
	server := apptest.Start(t)
	admin, stranger := server.SignUp("Olive"), server.SignUp("Sam")
	bob, eve := admin.Invite("Bob", "EDITOR"), admin.Invite("Eve", "EDITOR")
	otherNode, laptop := server.Node(), registerWorkstation(bob, "laptop")
	eve.Must(createToken)

	for revoker, created := range map[*apptest.Client]apptest.Value{
		bob: bob.Must(createToken), admin: bob.Must(createWorkstationToken, vars{"id": laptop}),
	} {
		id := vars{"id": created.Get("apiToken.id").String()}
		require.Contains(t, apptest.Strings(revoker.Must(listTokens, vars{"user": bob.ID}).Get("nodes.#.id")), id["id"])
		require.True(t, revoker.Must(findNode, id).Get("id").Exists())
		for _, other := range []*apptest.Client{eve, stranger} {
			require.Zero(t, other.Must(listTokens, vars{"user": bob.ID}).Get("totalCount").Int())
			require.Equal(t, "null", other.Must(findNode, id).Raw)
			other.Do(revokeToken, id).RequireUserError("NOT_FOUND")
		}
		script := holding(otherNode, bob, created.Get("token"))
		stream := script.Watch(laterEvents)
		revoker.Must(revokeToken, id)
		stream.RequireClosed(4403)
		script.Do(whoAmI).RequireError("UNAUTHENTICATED")
	}
	bob.Must(whoAmI)
	require.Equal(t, []string{"Eve"}, apptest.Strings(admin.Must(listTokens).Get("nodes.#.user.name")))
	require.Len(t, audited(admin, "token.revoked"), 2)
}

func TestSigningOutWithATokenRevokesIt(t *testing.T) {
	server := apptest.Start(t)
	alice := server.SignUp("Alice")
	script := holding(server, alice, alice.Must(createToken).Get("token"))
	script.Must(`mutation { signOut { deletedId ` + problems + ` } }`)
	script.Do(whoAmI).RequireError("UNAUTHENTICATED")
	alice.Must(whoAmI)
}

func TestAWorkstationTokenIsTiedToOneOfTheUsersOwn(t *testing.T) {
	server := apptest.Start(t)
	owner := server.SignUp("Olive")
	vera := owner.Invite("Vera", "VIEWER")
	laptop := registerWorkstation(owner, "laptop")
	vera.Do(createWorkstationToken, vars{"id": laptop}).RequireUserError("NOT_FOUND")
	vera.Do(createWorkstationToken, vars{"id": registerWorkstation(vera, "laptop"), "role": "EDITOR"}).RequireUserError("FORBIDDEN")
	owner.Do(createWorkstationToken, vars{"id": laptop, "role": "ADMIN"}).RequireUserError("INVALID")
	require.Equal(t, "EDITOR", owner.Must(createWorkstationToken, vars{"id": laptop, "role": "EDITOR"}).Get("apiToken.role").String())

	owner.Must(createToken)
	created := owner.Must(`mutation($id: ID!) { workstationTokenCreate(workstationId: $id) { token } }`, vars{"id": laptop})
	require.EqualValues(t, 2, owner.Must(listTokens, vars{"workstation": laptop}).Get("totalCount").Int())
	agent := holding(server, owner, created.Get("token"))
	require.Equal(t, []string{"VIEWER"}, apptest.Strings(agent.Must(listTokens).Get("nodes.#.role")), "it sees only itself")
	const diff = `query($id: ID!) { syncDiff(workstationId: $id) { totalCount } }`
	agent.Must(diff, vars{"id": laptop})
	agent.Do(diff, vars{"id": registerWorkstation(owner, "desktop")}).RequireError("FORBIDDEN")

	stream := agent.Watch(laterEvents)
	owner.Must(`mutation($id: ID!) { workstationRemove(id: $id) { `+problems+` } }`, vars{"id": laptop})
	stream.RequireClosed(4403)
	agent.Do(whoAmI).RequireError("UNAUTHENTICATED")
}

func TestATokenCannotEntrenchItself(t *testing.T) {
	server := apptest.Start(t)
	owner := server.SignUp("Olive")
	bob, laptop := owner.Invite("Bob", "EDITOR"), registerWorkstation(owner, "laptop")
	for _, created := range []apptest.Value{
		owner.Must(createToken, vars{"role": "OWNER"}), owner.Must(createWorkstationToken, vars{"id": laptop, "role": "EDITOR"}),
	} {
		script := holding(server, owner, created.Get("token"))
		for _, mutation := range []string{
			`apiTokenCreate(name: "x")`, `workstationTokenCreate(workstationId: "` + laptop + `")`, `apiTokenRevoke(id: "tok_x")`,
			`inviteCreate(role: VIEWER)`, `inviteRevoke(id: "inv_x")`, `viewerUpdate(input: {name: "x"})`,
			`passwordChange(currentPassword: "` + apptest.Password + `", newPassword: "another password")`,
			`userSetRole(id: "` + bob.ID + `", role: VIEWER)`, `userDeactivate(id: "` + bob.ID + `")`, `userReactivate(id: "` + bob.ID + `")`,
			`loginPolicyUpdate(input: {idleMinutes: 60})`, `accountUpdate(input: {allowPublicShares: true})`,
			`loginsRevoke(scope: OTHERS)`, `loginRevoke(id: "lgn_x")`,
		} {
			refusal := script.Do(`mutation { ` + mutation + ` { ` + problems + ` } }`).RequireUserError("FORBIDDEN")
			require.Contains(t, refusal.Get("userErrors.0.message").String(), "Sign in with your password", mutation)
		}
		script.Do(`{ myLogins { totalCount } }`).RequireError("FORBIDDEN")
	}
}

func TestAUserHasAtMostAHundredTokens(t *testing.T) {
	alice := apptest.Start(t).SignUp("Alice")
	for range 98 {
		alice.Must(createToken)
	}
	require.Equal(t, map[string]int{"": 2, "LIMIT_EXCEEDED": 3}, apptest.Race(5, func(int) *apptest.Response { return alice.Do(createToken) }))
}
