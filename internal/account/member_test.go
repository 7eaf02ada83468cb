package account_test

import (
	"context"
	"errors"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const members = `query($all: Boolean! = false) { viewer { account { users(includeDeactivated: $all) { nodes { name role lastSignInAt } } } } }`

func TestAnAdminManagesNobodyAboveThemselves(t *testing.T) {
	server := apptest.Start(t)
	owner, stranger := server.SignUp("Olive"), server.SignUp("Sam")
	ada, bob := owner.Invite("Ada", "ADMIN"), owner.Invite("Bob", "EDITOR")

	bob.Do(setRole, vars{"id": bob.ID, "role": "ADMIN"}).RequireUserError("FORBIDDEN")
	bob.Do(deactivate, vars{"id": bob.ID}).RequireUserError("FORBIDDEN")
	ada.Do(setRole, vars{"id": ada.ID, "role": "OWNER"}).RequireUserError("FORBIDDEN")
	ada.Do(setRole, vars{"id": owner.ID, "role": "VIEWER"}).RequireUserError("FORBIDDEN")
	ada.Do(deactivate, vars{"id": owner.ID}).RequireUserError("FORBIDDEN")
	stranger.Do(setRole, vars{"id": bob.ID, "role": "VIEWER"}).RequireUserError("NOT_FOUND")
	stranger.Do(deactivate, vars{"id": bob.ID}).RequireUserError("NOT_FOUND")

	ada.Must(setRole, vars{"id": bob.ID, "role": "ADMIN"})
	bob.Must(invite, vars{"role": "ADMIN"})
	require.JSONEq(t, `{"old": "EDITOR", "new": "ADMIN"}`, audited(owner, "user.role_changed")[0].Get("details").Raw)
}

func TestALowerRoleHoldsAtOnceForLoginsTokensAndInvites(t *testing.T) {
	server := apptest.Start(t)
	owner := server.SignUp("Olive")
	ada := owner.Invite("Ada", "OWNER").On(server.Node())
	var lowered []viewer.Role
	server.App.Domains.Accounts.OnRoleLowered(func(_ context.Context, userID string, role viewer.Role) error {
		if userID == ada.ID {
			lowered = append(lowered, role)
		}
		return nil
	})
	script := holding(server, ada, ada.Must(createToken, vars{"role": "ADMIN"}).Get("token"))
	ada.Must(createToken)
	ada.Must(invite, vars{"role": "OWNER"})
	ada.Must(invite, vars{"role": "VIEWER"})

	owner.Must(setRole, vars{"id": ada.ID, "role": "ADMIN"})
	require.Equal(t, []string{"VIEWER"}, apptest.Strings(owner.Must(openInvites).Get("account.invites.nodes.#.role")))

	streams := []*apptest.Socket{ada.Watch(laterEvents), script.Watch(laterEvents)}
	owner.Must(setRole, vars{"id": ada.ID, "role": "EDITOR"})
	for _, stream := range streams {
		stream.RequireClosed(4403)
	}
	ada.Do(openInvites).RequireError("FORBIDDEN")
	require.Empty(t, owner.Must(openInvites).Get("account.invites.nodes").Array())

	owner.Must(setRole, vars{"id": ada.ID, "role": "ADMIN"})
	script.Do(openInvites).RequireError("FORBIDDEN")
	require.Equal(t, []string{"VIEWER", "EDITOR"}, apptest.Strings(ada.Must(listTokens).Get("nodes.#.role")))
	require.Equal(t, []viewer.Role{viewer.RoleAdmin, viewer.RoleEditor}, lowered)
}

func TestAnAccountAlwaysHasAnOwner(t *testing.T) {
	server := apptest.Start(t)
	olive := server.SignUp("Olive")
	olive.Must(deactivate, vars{"id": olive.Invite("Gone", "OWNER").ID})
	olive.Do(setRole, vars{"id": olive.ID, "role": "ADMIN"}).RequireUserError("INVALID")
	olive.Do(deactivate, vars{"id": olive.ID}).RequireUserError("INVALID")

	owners := []*apptest.Client{olive, olive.Invite("Otto", "OWNER").On(server.Node()), olive.Invite("Oona", "OWNER")}
	require.Equal(t, map[string]int{"": 2, "INVALID": 1}, apptest.Race(len(owners), func(i int) *apptest.Response {
		return owners[i].Do(setRole, vars{"id": owners[i].ID, "role": "ADMIN"})
	}))
}

func TestDeactivationEndsAccessAndKeepsHistory(t *testing.T) {
	server := apptest.Start(t)
	owner := server.SignUp("Olive")
	ada := owner.Invite("Ada", "ADMIN").On(server.Node())
	script := holding(server, ada, ada.Must(createToken).Get("token"))
	code := ada.Must(invite, vars{"role": "ADMIN"}).Get("code").String()
	stream, ownerStream := ada.Watch(laterEvents), owner.Watch(laterEvents)

	owner.Must(deactivate, vars{"id": ada.ID})
	owner.Must(deactivate, vars{"id": ada.ID})
	stream.RequireClosed(4403)
	ownerStream.Expect("user.deactivated")
	ada.Do(signIn, credentials(ada)).RequireUserError("INVALID")
	ada.Do(signUp, newUser("back@example.com", vars{"inviteCode": code})).RequireUserError("INVALID")
	require.Equal(t, ada.ID, audited(owner, "token.created")[0].Get("actor.id").String())
	require.Len(t, audited(owner, "user.deactivated"), 1)
	require.Equal(t, []string{"Olive"}, apptest.Strings(owner.Must(members).Get("account.users.nodes.#.name")))
	require.Len(t, owner.Must(members, vars{"all": true}).Get("account.users.nodes").Array(), 2)

	owner.Must(reactivate, vars{"id": ada.ID})
	ada.Do(whoAmI).RequireError("UNAUTHENTICATED")
	script.Do(whoAmI).RequireError("UNAUTHENTICATED")
	tryRefresh(server, ada).RequireUserError("INVALID_REFRESH_TOKEN")
	ada.SignInAgain()
}

func TestAFailedHookUndoesTheDeactivation(t *testing.T) {
	server := apptest.Start(t)
	server.App.Domains.Accounts.OnDeactivate(func(context.Context, string) error { return errors.New("the locks are stuck") })
	owner := server.SignUp("Olive")
	bob := owner.Invite("Bob", "EDITOR")
	owner.Do(deactivate, vars{"id": bob.ID}).RequireError("INTERNAL")
	bob.Must(whoAmI)
}

func TestChangingThePasswordEndsOtherLogins(t *testing.T) {
	const change = `mutation($old: String!, $new: String!) { passwordChange(currentPassword: $old, newPassword: $new) { ` + problems + ` } }`
	server := apptest.Start(t)
	laptop := server.SignUp("Alice")
	phone, bob := server.Node().SignIn(laptop.Email, apptest.Password), laptop.Invite("Bob", "VIEWER")
	script := holding(server, laptop, laptop.Must(createToken).Get("token"))
	laptop.Do(change, vars{"old": "a wrong guess", "new": "another password"}).RequireUserError("INVALID")
	laptop.Do(change, vars{"old": apptest.Password, "new": "short"}).RequireUserError("INVALID")
	stream := phone.Watch(laterEvents)

	laptop.Must(change, vars{"old": apptest.Password, "new": "another password"})
	stream.RequireClosed(4403)
	tryRefresh(server, phone).RequireUserError("INVALID_REFRESH_TOKEN")
	for _, c := range []*apptest.Client{laptop, script, bob, server.SignIn(laptop.Email, "another password")} {
		c.Must(whoAmI)
	}
	laptop.Do(signIn, credentials(laptop)).RequireUserError("INVALID")
}

func TestMembersSeeEachOtherButNotWhenTheySignedIn(t *testing.T) {
	owner := apptest.Start(t).SignUp("Olive")
	bob := owner.Invite("Bob", "VIEWER")
	bob.Must(`mutation { viewerUpdate(input: {name: " Robert "}) { ` + problems + ` } }`)
	users := bob.Must(members).Get("account.users.nodes")
	require.Equal(t, []string{"Olive", "Robert"}, apptest.Strings(users.Get("#.name")))
	require.Equal(t, "null", users.Get("0.lastSignInAt").Raw)
	require.NotEqual(t, "null", users.Get("1.lastSignInAt").Raw)
}

func TestListsCostTheSameWhateverTheirLength(t *testing.T) {
	const lists = `{ apiTokens { nodes { user { name } } } viewer { account {
		invites { nodes { inviter { name } } } auditLog { nodes { actor { name } } } signedInUsers { nodes { name } }
		users { totalCount nodes { account { plan { tier } usage { users } loginPolicy { preset } users { totalCount } } } } } } }`
	server := apptest.Start(t)
	owner := server.SignUp("Olive")
	grow := func() {
		admin := owner.Invite("Ada", "ADMIN")
		admin.Must(createToken)
		admin.Must(invite, vars{"role": "VIEWER"})
	}
	grow()
	few := server.CountStatements(func() { owner.Must(lists) })
	for range 6 {
		grow()
	}
	// Sibling fields share the loader of users, in whichever order they come.
	require.LessOrEqual(t, server.CountStatements(func() { owner.Must(lists) }), few+1)
}
