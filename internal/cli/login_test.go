package cli_test

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/client"
)

func (w *workstation) login() client.Login {
	w.t.Helper()
	login, err := client.Home(w.home).Load()
	require.NoError(w.t, err)
	return login
}

func TestAnInviteSignsUpAColleague(t *testing.T) {
	_, alice, _ := team(t)
	join := alice.run("invite", "--role", "viewer").exits(0).suggestion("login")

	zoe := newWorkstation(t)
	zoe.runWith(t.Context(), "a long password\n", append(join, "--email", "zoe@example.com")...).exits(2).says("--name")
	zoe.runWith(t.Context(), "a long password\n", append(join, "--email", "zoe@example.com", "--name", "Zoë")...).
		exits(0).says("as Zoë, viewer at")
	assert.Equal(t, alice.api.AccountID, zoe.login().AccountID)
	if info, err := os.Stat(filepath.Join(zoe.home, "login.json")); runtime.GOOS != "windows" {
		require.NoError(t, err)
		assert.Equal(t, os.FileMode(0o600), info.Mode().Perm())
	}

	zoe.write("axis.step", "one")
	zoe.run("push", "axis.step").exits(5)
}

func TestSigningInAgainKeepsTheWorkstation(t *testing.T) {
	_, alice, _ := team(t)
	before := alice.login()
	for _, piped := range []string{apptest.Password, apptest.Password + "\r\n", "\ufeff" + apptest.Password + "\r\n"} {
		alice.runWith(t.Context(), piped, "login", "--email", alice.api.Email).exits(0)
		assert.Equal(t, before.WorkstationID, alice.login().WorkstationID)
		assert.NotEqual(t, before.AccessToken, alice.login().AccessToken)
	}
}

func TestAFailedSignInKeepsTheSavedLogin(t *testing.T) {
	_, alice, _ := team(t)
	alice.runWith(t.Context(), "wrong password\n", "login", "--email", alice.api.Email).exits(5)
	alice.run("login", "--email", alice.api.Email).exits(2).says("standard input")
	alice.run("status").exits(0).says("as Alice")
}

func TestLogoutEndsTheLogin(t *testing.T) {
	server, alice, _ := team(t)
	token := alice.login().AccessToken
	alice.ok("logout")
	alice.run("locks").exits(5).says("lockstep login")
	alice.run("locks", "--server", server.URL, "--token", token).exits(5)
}

func TestATokenStandsInForTheSavedLogin(t *testing.T) {
	server, alice, _ := team(t)
	script := newWorkstation(t)
	script.push("axis.step", "one", "--server", server.URL, "--token", alice.api.Token)
	assert.Equal(t, hashOf("one"), alice.headHash("axis"))
	assert.NoFileExists(t, filepath.Join(script.home, "login.json"))
}

func TestAServerThatIsDown(t *testing.T) {
	server, alice, _ := team(t)
	server.Stop()
	alice.run("locks").exits(7).says("can't reach " + server.URL)
}

func TestSigningInWhereTheCADModuleIsOff(t *testing.T) {
	_, alice, _ := team(t, func(c *app.Config) { c.Modules.Subscriptions.Enabled = false })
	alice.ok("invite")
	alice.run("locks").exits(1)
}

func TestOnlyNamedVariablesReachAClientCommand(t *testing.T) {
	t.Setenv("LOCKSTEP_ALL", "true")
	newWorkstation(t).run("unlock").exits(2)
	t.Setenv("LOCKSTEP_SERVER", "ftp://example.com")
	newWorkstation(t).run("login").exits(1).says("ftp://example.com")
}
