package account_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	signedInUsers = `{ viewer { account { signedInUsers { totalCount nodes { name email lastSignInAt } } } } }`
	renameAccount = `mutation { accountUpdate(input: {name: "Acme"}) { ` + problems + ` } }`
)

func TestTheOwnerSeesWhoIsSignedIn(t *testing.T) {
	server := apptest.Start(t)
	owner := server.SignUp("Olive")
	ada, bob := owner.Invite("Ada", "ADMIN"), owner.Invite("Bob", "EDITOR")
	owner.Invite("Idle", "VIEWER")
	server.SignUp("Stranger")
	ada.Do(signedInUsers).RequireError("FORBIDDEN")

	server.Advance(3 * day)
	for _, c := range []*apptest.Client{owner, ada, ada, bob} {
		c.SignInAgain()
	}
	bob.Must(`mutation { signOut { deletedId } }`)
	users := owner.Must(signedInUsers).Get("account.signedInUsers")
	require.Equal(t, []string{"Olive", "Ada"}, apptest.Strings(users.Get("nodes.#.name")))
	require.EqualValues(t, 2, users.Get("totalCount").Int())
	require.Equal(t, ada.Email, users.Get("nodes.1.email").String())
	require.WithinDuration(t, server.Clock.Now(), users.Get("nodes.1.lastSignInAt").Time(), time.Minute)
}

func TestRevokingOthersSparesOnlyTheCaller(t *testing.T) {
	server := apptest.Start(t)
	otherNode := server.Node()
	owner, stranger := server.SignUp("Olive"), server.SignUp("Sam")
	ada := owner.Invite("Ada", "ADMIN")
	server.Advance(3 * day) // The logins so far expire, and do not count.
	for _, c := range []*apptest.Client{owner, ada, stranger} {
		c.SignInAgain()
	}
	spared := []*apptest.Client{
		owner, server.SignIn(owner.Email, apptest.Password), holding(server, owner, owner.Must(createToken).Get("token")), stranger,
	}
	thrownOut := []*apptest.Client{
		ada.On(otherNode), holding(otherNode, ada, ada.Must(createToken).Get("token")),
		holding(otherNode, ada, ada.Must(createWorkstationToken, vars{"id": registerWorkstation(ada, "laptop")}).Get("token")),
	}
	ownStream := owner.On(otherNode).Watch(laterEvents)
	var streams []*apptest.Socket
	for _, c := range thrownOut {
		streams = append(streams, c.Watch(laterEvents))
	}

	ada.Do(revokeAll, vars{"scope": "OTHERS"}).RequireUserError("FORBIDDEN")
	require.EqualValues(t, 3, owner.Must(revokeAll, vars{"scope": "OTHERS"}).Get("revokedCount").Int())
	owner.Must(renameAccount)
	for i, c := range thrownOut {
		streams[i].RequireClosed(4403)
		c.Do(whoAmI).RequireError("UNAUTHENTICATED")
	}
	tryRefresh(server, ada).RequireUserError("INVALID_REFRESH_TOKEN")
	ownStream.Expect("account.updated")
	for _, c := range spared {
		c.Must(whoAmI)
	}
	entry := audited(owner, "account.sessions_revoked_bulk")[0]
	require.JSONEq(t, `{"scope": "OTHERS", "count": 3, "logins": 1, "tokens": 2}`, entry.Get("details").Raw)
	require.Equal(t, owner.ID, entry.Get("actor.id").String())
}

func TestRevokingAllEndsTheCallersOwnButNoWork(t *testing.T) {
	server := apptest.Start(t)
	owner := server.SignUp("Olive")
	bob, script := owner.Invite("Bob", "EDITOR"), holding(server, owner, owner.Must(createToken).Get("token"))

	require.EqualValues(t, 3, owner.Must(revokeAll, vars{"scope": "ALL"}).Get("revokedCount").Int())
	for _, c := range []*apptest.Client{owner, bob, script} {
		c.Do(whoAmI).RequireError("UNAUTHENTICATED")
	}
	bob.SignInAgain()
	require.Equal(t, bob.ID, bob.Must(whoAmI).Get("id").String())
}

func TestARequestUnderWayMintsNothingAfterARevocation(t *testing.T) {
	server := apptest.Start(t)
	owner := server.SignUp("Olive")
	ada := owner.Invite("Ada", "ADMIN")
	accounts := server.App.Domains.Accounts
	admitted, err := accounts.Authenticate(t.Context(), ada.Token)
	require.NoError(t, err)
	underWay := viewer.With(t.Context(), admitted)

	owner.Must(setRole, vars{"id": ada.ID, "role": "EDITOR"})
	_, err = accounts.CreateAPIToken(underWay, "late", viewer.RoleAdmin, nil)
	require.True(t, fault.Is(err, fault.CodeForbidden), err)
	owner.Must(revokeAll, vars{"scope": "OTHERS"})
	_, err = accounts.CreateAPIToken(underWay, "late", viewer.RoleViewer, nil)
	require.True(t, fault.Is(err, fault.CodeUnauthenticated), err)
}

func TestAUserSeesTheirDevicesAndRevokesOne(t *testing.T) {
	const (
		devices = `{ myLogins { nodes { id isCurrent address userAgent } } }`
		revoke  = `mutation($id: ID!) { loginRevoke(id: $id) { deletedId ` + problems + ` } }`
	)
	server := apptest.Start(t)
	owner := server.SignUp("Olive")
	laptop := owner.Invite("Bob", "VIEWER")
	phone := laptop.On(server.Node())
	adopt(phone, doWithHeaders(t, phone, signIn, credentials(phone), "User-Agent", "Phone"+strings.Repeat("é", 1000)).Must())

	listed := laptop.Must(devices).Get("nodes")
	require.Equal(t, "[false,true]", listed.Get("#.isCurrent").Raw)
	require.Equal(t, "127.0.0.1", listed.Get("0.address").String())
	require.Equal(t, "Phone"+strings.Repeat("é", 197), listed.Get("0.userAgent").String())
	id := vars{"id": listed.Get("0.id").String()}
	require.True(t, laptop.Must(findNode, id).Get("id").Exists())
	require.Equal(t, "null", owner.Must(findNode, id).Raw)
	owner.Do(revoke, id).RequireUserError("NOT_FOUND")

	phoneStream, laptopStream := phone.Watch(laterEvents), laptop.Watch(allEvents)
	laptop.Must(revoke, id)
	phoneStream.RequireClosed(4403)
	tryRefresh(server, phone).RequireUserError("INVALID_REFRESH_TOKEN")
	require.Len(t, laptop.Must(devices).Get("nodes").Array(), 1)
	owner.Must(renameAccount)
	laptopStream.Expect("account.updated")
}
