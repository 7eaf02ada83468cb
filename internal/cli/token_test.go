package cli_test

import (
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
)

const day = 24 * time.Hour

func TestCommandsShareOneRefresh(t *testing.T) {
	server, alice, _ := team(t)
	for range 2 {
		before := alice.login()
		server.Advance(day + time.Hour)
		var commands sync.WaitGroup
		for range 4 {
			commands.Go(func() { assert.Zero(t, alice.run("locks").code) })
		}
		commands.Wait()
		assert.NotEqual(t, before.RefreshToken, alice.login().RefreshToken)
	}
	server.Advance(4 * day)
	alice.run("locks").exits(5).says("lockstep login")
}

func TestWatchCarriesOnAcrossATokensEnd(t *testing.T) {
	server, alice, bob := team(t)
	alice.push("axis.step", "one")
	before := bob.login()
	watch := bob.start("watch", "axis").await("Watching.")
	server.Advance(day + time.Hour)
	alice.ok("lock", "axis", "Sketch")
	apptest.Eventually(t, "the watcher has refreshed", func() bool { return bob.login().AccessToken != before.AccessToken })
	watch.await("Alice locked Sketch")

	bob.ok("logout")
	watch.wait().exits(5)
}

func TestSyncOutlastsTheLoginUntilItsTokenIsRevoked(t *testing.T) {
	server, alice, bob := team(t, smallBatches)
	signIn := func(w *workstation) {
		w.runWith(t.Context(), apptest.Password, "login", "--email", w.api.Email).exits(0)
		w.api.SignInAgain()
	}
	alice.release("axis.step", "one")
	bob.ok("subscribe", "axis")
	bob.ok("sync", ".")
	token := bob.login().WorkstationToken

	server.Advance(30 * day)
	bob.run("locks").exits(5)
	agent := bob.start("sync", ".", "--watch").await("in sync")
	signIn(alice)
	alice.release("axis.step", "two")
	bob.awaitFile("axis.step", "two")
	signIn(bob)
	require.Equal(t, token, bob.login().WorkstationToken)

	tokens := alice.api.Must(`{ apiTokens { nodes { id } } }`).Get("nodes").Array()
	require.Len(t, tokens, 1)
	alice.api.Must(`mutation($id: ID!) { apiTokenRevoke(id: $id) { userErrors { code } } }`, apptest.Vars{"id": tokens[0].Get("id").String()})
	agent.wait().exits(5)
	bob.run("sync", ".").exits(5)

	signIn(bob)
	bob.ok("sync", ".")
	bob.ok("logout")
	assert.Empty(t, alice.api.Must(`{ apiTokens { nodes { id } } }`).Get("nodes").Array())
}
