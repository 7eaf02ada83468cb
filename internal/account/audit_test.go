package account_test

import (
	"testing"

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
