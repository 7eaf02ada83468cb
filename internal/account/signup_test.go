package account_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
)

type vars = apptest.Vars

const signUp = `mutation($in: SignUpInput!) { signUp(input: $in) {
	user { id role email account { id name } } tokens { accessToken } userErrors { code message field } } }`

func newUser(email string, more vars) vars {
	in := vars{"email": email, "password": apptest.Password, "name": "Alice"}
	for key, value := range more {
		in[key] = value
	}
	return vars{"in": in}
}

func TestTheFirstInviteCreatesOneAccount(t *testing.T) {
	server := apptest.Start(t, func(c *app.Config) { c.SelfServe = false })
	anyone := server.Anonymous()
	code, err := server.App.Domains.Accounts.FirstInvite(t.Context())
	require.NoError(t, err)

	anyone.Do(signUp, newUser("a@example.com", nil)).RequireUserError("INVITE_REQUIRED")
	anyone.Do(signUp, newUser("a@example.com", vars{"inviteCode": "lsi_guess"})).RequireUserError("INVALID")
	first := anyone.Must(signUp, newUser("a@example.com", vars{"inviteCode": code, "accountName": "Acme"}))
	require.Equal(t, "OWNER", first.Get("user.role").String())
	require.Equal(t, "Acme", first.Get("user.account.name").String())

	anyone.Do(signUp, newUser("b@example.com", vars{"inviteCode": code})).RequireUserError("INVALID")
	code, err = server.App.Domains.Accounts.FirstInvite(t.Context())
	require.NoError(t, err)
	require.Empty(t, code)
}

func TestSignUpNamesEveryBadField(t *testing.T) {
	answer := apptest.Start(t).Anonymous().Do(signUp, newUser("not an email", vars{"password": "short", "name": "A\x00"}))
	fields := answer.RequireUserError("INVALID").Get("userErrors.#.field.1")
	require.Equal(t, []string{"email", "password", "name"}, apptest.Strings(fields))
}

func TestEmailsMatchWhateverTheirCaseOrForm(t *testing.T) {
	server := apptest.Start(t)
	created := server.Anonymous().Must(signUp, newUser("Zoë@Example.com", nil))
	server.Anonymous().Do(signUp, newUser(" ZOE\u0308@example.com ", nil)).RequireUserError("ALREADY_EXISTS")
	require.Equal(t, created.Get("user.id").String(), server.SignIn("zoë@example.COM ", apptest.Password).ID)
}

func TestAnInviteGrantsItsRoleOnce(t *testing.T) {
	const invite = `mutation($role: Role!, $email: String) { inviteCreate(role: $role, email: $email) { code userErrors { code } } }`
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
