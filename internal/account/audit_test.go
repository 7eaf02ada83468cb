package account_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

func TestAdminsPageThroughTheAuditLog(t *testing.T) {
	const log = `query($after: String, $action: String) { viewer { account { auditLog(first: 2, after: $after, action: $action) {
		totalCount nodes { id action actor { name } } pageInfo { hasNextPage endCursor } } } } }`
	server := apptest.Start(t)
	alice, stranger := server.SignUp("Alice"), server.SignUp("Sam")
	bob := alice.Invite("Bob", "EDITOR")

	first := alice.Must(log).Get("account.auditLog")
	require.Equal(t, []string{"user.signed_up", "invite.created"}, apptest.Strings(first.Get("nodes.#.action")))
	require.Equal(t, []string{"Bob", "Alice"}, apptest.Strings(first.Get("nodes.#.actor.name")))
	require.EqualValues(t, 3, first.Get("totalCount").Int())
	second := alice.Must(log, vars{"after": first.Get("pageInfo.endCursor").String()}).Get("account.auditLog")
	require.Len(t, second.Get("nodes").Array(), 1)
	require.False(t, second.Get("pageInfo.hasNextPage").Bool())
	require.EqualValues(t, 1, alice.Must(log, vars{"action": "invite.created"}).Get("account.auditLog.totalCount").Int())

	bob.Do(log).RequireError("FORBIDDEN")
	const node = `query($id: ID!) { node(id: $id) { id } }`
	entry := vars{"id": first.Get("nodes.0.id").String()}
	require.True(t, alice.Must(node, entry).Get("id").Exists())
	require.Equal(t, "null", bob.Must(node, entry).Raw)
	require.Equal(t, "null", stranger.Must(node, entry).Raw)
}

func TestTheAuditLogIsFilteredByActionActorSubjectAndTime(t *testing.T) {
	const log = `query($action: String, $actor: ID, $subject: ID, $since: Time, $until: Time) { viewer { account {
		auditLog(action: $action, actorId: $actor, subjectId: $subject, since: $since, until: $until) { nodes { action at } } } } }`
	server := apptest.Start(t)
	owner := server.SignUp("Olive")
	ada := owner.Invite("Ada", "ADMIN")
	server.Advance(time.Hour)
	ada.SignInAgain()
	signedInAt := ada.Must(log).Get("account.auditLog.nodes.0.at").Time().In(time.FixedZone("", -5*3600))
	owner.Must(setRole, vars{"id": ada.ID, "role": "OWNER"})

	for _, c := range []struct {
		filter vars
		want   []string
	}{
		{vars{"actor": ada.ID}, []string{"user.signed_in", "user.signed_up"}},
		{vars{"subject": ada.ID}, []string{"user.role_changed", "user.signed_in", "user.signed_up"}},
		{vars{"subject": ada.ID, "actor": owner.ID}, []string{"user.role_changed"}},
		{vars{"since": signedInAt}, []string{"user.role_changed", "user.signed_in"}},
		{vars{"until": signedInAt}, []string{"user.signed_up", "invite.created", "user.signed_up"}},
		{vars{"since": signedInAt, "action": "user.signed_up"}, []string{}},
	} {
		require.Equal(t, c.want, apptest.Strings(ada.Must(log, c.filter).Get("account.auditLog.nodes.#.action")), c.filter)
	}
}

func TestTheDatabaseRefusesToChangeTheAuditLog(t *testing.T) {
	server := apptest.Start(t)
	server.SignUp("Alice")
	for _, statement := range []string{`UPDATE audit_entries SET action = 'x'`, `DELETE FROM audit_entries`} {
		_, err := server.App.Platform.DB.ExecContext(t.Context(), statement)
		require.ErrorContains(t, err, "append-only")
	}
}

func TestRowsAreOutOfReachWithoutTheirAccount(t *testing.T) {
	server := apptest.Start(t)
	alice, sam := server.SignUp("Alice"), server.SignUp("Sam")
	users := server.App.Platform.DB.User

	_, err := users.Query().All(t.Context())
	require.Error(t, err)
	require.Error(t, users.Update().SetName("x").Exec(t.Context()))

	asSam := viewer.InAccount(t.Context(), sam.AccountID)
	require.Equal(t, []string{sam.ID}, users.Query().IDsX(asSam))
	require.Error(t, users.UpdateOneID(alice.ID).SetName("x").Exec(asSam))
	require.Error(t, users.DeleteOneID(alice.ID).Exec(asSam))
	require.Equal(t, "Alice", alice.Must(`{ viewer { name } }`).Get("name").String())
}
