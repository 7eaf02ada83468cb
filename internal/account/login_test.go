package account_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

func TestSignInDoesNotSayWhichPartWasWrong(t *testing.T) {
	server := apptest.Start(t)
	alice := server.SignUp("Alice")
	wrongPassword := server.Anonymous().Do(signIn, vars{"email": alice.Email, "password": "wrong"}).RequireUserError("INVALID")
	unknownEmail := server.Anonymous().Do(signIn, vars{"email": "x@example.com", "password": "wrong"}).RequireUserError("INVALID")
	require.Equal(t, wrongPassword.Raw, unknownEmail.Raw)
}

func TestViewerIsNullWithoutATokenAndEitherHeaderCarriesOne(t *testing.T) {
	server := apptest.Start(t)
	alice := server.SignUp("Alice")
	require.Equal(t, "null", server.Anonymous().Must(whoAmI).Raw)
	answer := server.Anonymous().HTTP(http.MethodGet, "/graphql?query={viewer{id}}", nil, "X-Session-ID", alice.Token)
	require.Equal(t, alice.ID, answer.Must().Get("id").String())
}

func TestSignOutEndsThatLoginAndItsStreamsOnEveryNode(t *testing.T) {
	server := apptest.Start(t)
	laptop := server.SignUp("Alice")
	desktop := server.SignIn(laptop.Email, apptest.Password)
	stream := laptop.On(server.Node()).Watch(allEvents)

	laptop.Must(`mutation { signOut { deletedId userErrors { code } } }`)
	stream.RequireClosed(4403)
	laptop.Do(whoAmI).RequireError("UNAUTHENTICATED")
	desktop.Must(whoAmI)
	laptop.Must(signIn, vars{"email": laptop.Email, "password": apptest.Password}) // A dead token is no obstacle.
}

func TestAnAccessTokenEndsAfterADay(t *testing.T) {
	server := apptest.Start(t)
	alice := server.SignUp("Alice")
	stream := alice.Watch(allEvents)
	server.Advance(23 * time.Hour)
	alice.Must(whoAmI)
	server.Advance(time.Hour)
	alice.Do(whoAmI).RequireError("UNAUTHENTICATED")
	stream.RequireClosed(4403)
}

func TestSecretsAreStoredHashed(t *testing.T) {
	server := apptest.Start(t)
	alice := server.SignUp("Alice")
	ctx, database := viewer.InAccount(t.Context(), alice.AccountID), server.App.Platform.DB
	require.True(t, strings.HasPrefix(database.User.GetX(ctx, alice.ID).PasswordHash, "$argon2id$"))
	stored := database.LoginToken.Query().OnlyX(ctx)
	require.Equal(t, apptest.Hash([]byte(alice.Token)), stored.AccessHash)
	require.Equal(t, apptest.Hash([]byte(alice.RefreshToken)), stored.RefreshHash)
	token := alice.Must(createToken).Get("token").String()
	require.Equal(t, apptest.Hash([]byte(token)), database.APIToken.Query().OnlyX(ctx).TokenHash)
}
