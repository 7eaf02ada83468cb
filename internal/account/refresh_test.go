package account_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
)

func TestRefreshingMovesTheIdleWindowButNeverTheAbsoluteOne(t *testing.T) {
	server := apptest.Start(t)
	alice := server.SignUp("Alice")
	first := adopt(alice, alice.Must(signIn, credentials(alice)))
	requireWindows(t, server, first, day, 3*day, 14*day)

	for elapsed := 2 * day; elapsed <= 10*day; elapsed += 2 * day {
		server.Advance(2 * day)
		tokens := renew(server, alice)
		requireWindows(t, server, tokens, day, 3*day, 14*day-elapsed)
		require.Equal(t, first.Get("absoluteExpiresAt").String(), tokens.Get("absoluteExpiresAt").String())
		alice.Must(whoAmI)
	}
	server.Advance(2 * day)
	renew(server, alice)
	server.Advance(2*day - time.Hour)
	requireWindows(t, server, renew(server, alice), time.Hour, time.Hour, time.Hour)

	server.Advance(time.Hour)
	alice.Do(whoAmI).RequireError("UNAUTHENTICATED")
	tryRefresh(server, alice).RequireUserError("SESSION_EXPIRED_ABSOLUTE")
}

func TestAnExpiredRefreshTokenSaysWhyOnce(t *testing.T) {
	server := apptest.Start(t)
	idle := server.SignUp("Alice")
	both, forgotten := server.SignIn(idle.Email, apptest.Password), server.SignIn(idle.Email, apptest.Password)

	server.Advance(3 * day)
	tryRefresh(server, idle).RequireUserError("SESSION_EXPIRED_IDLE")
	tryRefresh(server, idle).RequireUserError("INVALID_REFRESH_TOKEN")
	server.Advance(60 * day)
	tryRefresh(server, both).RequireUserError("SESSION_EXPIRED_ABSOLUTE")
	tryRefresh(server, both).RequireUserError("INVALID_REFRESH_TOKEN")
	server.Advance(60 * day)
	tryRefresh(server, forgotten).RequireUserError("INVALID_REFRESH_TOKEN")
}

func TestTabsThatRefreshTogetherAllStaySignedIn(t *testing.T) {
	server := apptest.Start(t)
	nodes := []*apptest.Server{server, server.Node()}
	alice := server.SignUp("Alice")
	tabs := make([]*apptest.Client, 6)
	codes := apptest.Race(len(tabs), func(i int) *apptest.Response {
		tabs[i] = alice.On(server)
		answer := tryRefresh(nodes[i%2], alice)
		adopt(tabs[i], answer.Field())
		return answer
	})
	require.Equal(t, map[string]int{"": len(tabs)}, codes)
	for _, tab := range tabs {
		server.Advance(time.Hour)
		tab.Must(whoAmI)
		renew(server, tab)
	}
}

func TestALaterReuseEndsThatLoginOnly(t *testing.T) {
	server := apptest.Start(t)
	laptop := server.SignUp("Alice")
	desktop, copied := server.SignIn(laptop.Email, apptest.Password), laptop.On(server)
	renew(server, laptop)
	server.Advance(15 * time.Second)
	tryRefresh(server, copied).Must()
	stream := laptop.On(server.Node()).Watch(allEvents)

	server.Advance(16 * time.Second) // The use within the grace did not restart it.
	desktop.Do(refresh, vars{"token": copied.RefreshToken}).RequireUserError("INVALID_REFRESH_TOKEN")
	stream.RequireClosed(4403)
	laptop.Do(whoAmI).RequireError("UNAUTHENTICATED")
	tryRefresh(server, laptop).RequireUserError("INVALID_REFRESH_TOKEN")

	entries := audited(desktop, "user.refresh_token_reused")
	require.Len(t, entries, 1)
	require.Equal(t, laptop.ID, entries[0].Get("subjectId").String())
	require.Equal(t, "null", entries[0].Get("actor").Raw)
}

func TestEachKindOfTokenServesOnlyItsOwnPurpose(t *testing.T) {
	server := apptest.Start(t)
	alice := server.SignUp("Alice")
	for _, token := range []string{"", "lsr_unknown", "\x00", alice.Token} {
		alice.Do(refresh, vars{"token": token}).RequireUserError("INVALID_REFRESH_TOKEN")
	}
	alice.Token = alice.RefreshToken
	alice.Do(whoAmI).RequireError("UNAUTHENTICATED")
	require.Equal(t, alice.ID, alice.Must(refresh, vars{"token": alice.RefreshToken}).Get("user.id").String())
}

func TestAStreamResumesAcrossATokensEnd(t *testing.T) {
	const events = `subscription($after: String) { accountEvents(after: $after) { type cursor } }`
	server := apptest.Start(t, func(c *app.Config) { c.AccessTokenLifetime = time.Hour })
	alice := server.SignUp("Alice")
	requireWindows(t, server, renew(server, alice), time.Hour, 3*day, 14*day)
	stream := alice.Subscribe(events)
	cursor := stream.Expect("stream.live").Get("cursor").String()

	server.Advance(time.Hour)
	stream.RequireClosed(4403)
	renew(server, alice)
	alice.Invite("Bob", "EDITOR")
	alice.Subscribe(events, vars{"after": cursor}).Expect("user.joined")
}

func TestLoginsOutliveRedisAndARestart(t *testing.T) {
	server := apptest.Start(t)
	alice := server.SignUp("Alice")
	server.Stop()
	alone := server.Node(func(c *app.Config) { c.RedisURL = "" })
	alice = alice.On(alone)
	alice.Must(whoAmI)
	renew(alone, alice)

	stream := alice.Watch(allEvents)
	alice.On(server.Node()).Must(`mutation { signOut { deletedId } }`)
	stream.RequireClosed(4403)
}
