package account_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
)

func throttled(c *app.Config)   { c.RateLimit = 10_000 }
func behindProxy(c *app.Config) { c.TrustedProxies = []string{"127.0.0.0/8"} }

func signInFrom(t *testing.T, node *apptest.Server, address, email, password string) *apptest.Response {
	t.Helper()
	return doWithHeaders(t, node.Anonymous(), signIn, vars{"email": email, "password": password}, "X-Forwarded-For", address)
}

func TestAnEmailIsThrottledAcrossNodesWhetherOrNotItExists(t *testing.T) {
	server := apptest.Start(t, throttled, behindProxy)
	nodes := []*apptest.Server{server, server.Node()}
	alice := server.SignUp("Alice")
	bob := alice.Invite("Bob", "VIEWER")

	var refusals []string
	for _, email := range []string{alice.Email, "nobody@example.com"} {
		require.Equal(t, map[string]int{"INVALID": 10, "RATE_LIMITED": 4}, apptest.Race(14, func(i int) *apptest.Response {
			return signInFrom(t, nodes[i%2], fmt.Sprintf("192.0.2.%d", i), fmt.Sprintf("%*s%s", i, "", email), "wrong")
		}))
		answer := signInFrom(t, server, "192.0.2.99", email, apptest.Password)
		answer.RequireError("RATE_LIMITED")
		refusals = append(refusals, string(answer.Body))
	}
	require.Equal(t, refusals[0], refusals[1])
	alice.Must(whoAmI)
	bob.SignInAgain()

	server.Advance(10 * time.Minute)
	alice.Do(signIn, credentials(alice)).RequireError("RATE_LIMITED")
	server.Clock.Jump(5 * time.Minute) // No sweep is needed.
	alice.SignInAgain()
	server.Advance(time.Hour)
	failures := audited(alice, "user.sign_ins_failed")
	require.Len(t, failures, 1)
	require.Equal(t, alice.ID, failures[0].Get("subjectId").String())
	require.EqualValues(t, 10, failures[0].Get("details.count").Int())
}

func TestAnAddressIsThrottledAcrossEmails(t *testing.T) {
	server := apptest.Start(t, throttled, behindProxy)
	alice := server.SignUp("Alice")
	for i := range 50 {
		signInFrom(t, server, fmt.Sprintf("2001:db8::%x", i), fmt.Sprintf("user%d@example.com", i), "wrong").RequireUserError("INVALID")
	}
	signInFrom(t, server.Node(), "2001:db8::ffff", alice.Email, apptest.Password).RequireError("RATE_LIMITED")
	signInFrom(t, server, "2001:db8:0:1::1", alice.Email, apptest.Password).Must()
	require.Equal(t, "2001:db8:0:1::1", audited(alice, "user.signed_in")[0].Get("details.address").String())
}

func TestAForwardedAddressIsIgnoredWithoutAProxy(t *testing.T) {
	server := apptest.Start(t, throttled)
	alice := server.SignUp("Alice")
	signInFrom(t, server, "192.0.2.1", alice.Email, apptest.Password).Must()
	require.Equal(t, "127.0.0.1", alice.Must(`{ myLogins { nodes { address } } }`).Get("nodes.0.address").String())
}

func TestRightPasswordsAreNeverThrottled(t *testing.T) {
	alice := apptest.Start(t, throttled).SignUp("Alice")
	require.Equal(t, map[string]int{"": 55}, apptest.Race(55, func(int) *apptest.Response { return alice.Do(signIn, credentials(alice)) }))
}

func TestWrongCurrentPasswordsAreThrottledToo(t *testing.T) {
	const change = `mutation { passwordChange(currentPassword: "wrong", newPassword: "another password") { ` + problems + ` } }`
	alice := apptest.Start(t, throttled).SignUp("Alice")
	require.Equal(t, map[string]int{"INVALID": 10, "RATE_LIMITED": 1}, apptest.Race(11, func(int) *apptest.Response { return alice.Do(change) }))
}

func TestARateLimitOfZeroTurnsTheThrottleOff(t *testing.T) {
	alice := apptest.Start(t).SignUp("Alice")
	for range 12 {
		alice.Do(signIn, vars{"email": alice.Email, "password": "wrong"}).RequireUserError("INVALID")
	}
	alice.SignInAgain()
}
