package account_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
)

const (
	openInvites  = `{ viewer { account { invites { nodes { id role email inviter { name } } } } } }`
	revokeInvite = `mutation($id: ID!) { inviteRevoke(id: $id) { deletedId ` + problems + ` } }`
)

func TestAnInviteGrantsItsRoleOnce(t *testing.T) {
	server := apptest.Start(t)
	owner := server.SignUp("Olive")
	code := owner.Must(invite, vars{"role": "EDITOR", "email": "bob@example.com"}).Get("code").String()

	server.Anonymous().Do(signUp, newUser("eve@example.com", vars{"inviteCode": code})).RequireUserError("INVALID")
	bob := server.Anonymous().Must(signUp, newUser("Bob@example.com", vars{"inviteCode": code}))
	require.Equal(t, "EDITOR", bob.Get("user.role").String())
	require.Equal(t, owner.AccountID, bob.Get("user.account.id").String())
	server.Anonymous().Do(signUp, newUser("bob@example.com", vars{"inviteCode": code})).RequireUserError("INVALID")

	owner.Invite("Ed", "EDITOR").Do(invite, vars{"role": "VIEWER"}).RequireUserError("FORBIDDEN")
	owner.Invite("Ada", "ADMIN").Do(invite, vars{"role": "OWNER"}).RequireUserError("FORBIDDEN")
	owner.Do(invite, vars{"role": "admin"}).RequireError("INVALID")
	server.Anonymous().Do(invite, vars{"role": "VIEWER"}).RequireError("UNAUTHENTICATED")
}

func TestOneOfManyWhoShareACodeGetsIn(t *testing.T) {
	server := apptest.Start(t)
	owner := server.SignUp("Olive")
	code := vars{"inviteCode": owner.Must(invite, vars{"role": "VIEWER"}).Get("code").String()}
	server.Anonymous().Do(signUp, newUser(owner.Email, code)).RequireUserError("ALREADY_EXISTS") // This does not spend it.
	require.Equal(t, map[string]int{"": 1, "INVALID": 5}, apptest.Race(6, func(i int) *apptest.Response {
		return server.Anonymous().Do(signUp, newUser(fmt.Sprintf("user%d@example.com", i), code))
	}))
}

func TestInvitesAreListedUntilUsedRevokedOrExpired(t *testing.T) {
	server := apptest.Start(t)
	owner, stranger := server.SignUp("Olive"), server.SignUp("Sam")
	bob := owner.Invite("Bob", "EDITOR")
	expiring, revoked := owner.Must(invite, vars{"role": "VIEWER", "email": "a@example.com"}), owner.Must(invite, vars{"role": "ADMIN"})
	listed := func() apptest.Value { return owner.Must(openInvites).Get("account.invites.nodes") }
	require.JSONEq(t, `[["ADMIN", null, "Olive"], ["VIEWER", "a@example.com", "Olive"]]`, listed().Get("#.[role,email,inviter.name]").Raw)

	id := vars{"id": revoked.Get("invite.id").String()}
	require.True(t, owner.Must(findNode, id).Get("id").Exists())
	require.Equal(t, "null", bob.Must(findNode, id).Raw)
	bob.Do(revokeInvite, id).RequireUserError("FORBIDDEN")
	stranger.Do(revokeInvite, id).RequireUserError("NOT_FOUND")
	owner.Must(revokeInvite, id)
	server.Anonymous().Do(signUp, newUser("a@example.com", vars{"inviteCode": revoked.Get("code").String()})).RequireUserError("INVALID")
	require.Len(t, audited(owner, "invite.revoked"), 1)

	server.Advance(6 * day)
	owner.SignInAgain()
	require.Len(t, listed().Array(), 1)
	server.Advance(day)
	owner.SignInAgain()
	require.Empty(t, listed().Array())
	server.Anonymous().Do(signUp, newUser("a@example.com", vars{"inviteCode": expiring.Get("code").String()})).RequireUserError("INVALID")
}
