package cli_test

import (
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/gorilla/websocket"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAFlagBeatsAVariableWhichBeatsTheFile(t *testing.T) {
	// As Notepad saves it.
	file := settingsFile(t, "\uFEFFpublic_url: https://file.example.com\r\nlog-level: warn\r\n")
	data := t.TempDir()
	publicURL := func(flags ...string) string {
		s := serveWith(t, append(flags, "--data", data)...)
		defer s.stop()
		return s.url
	}
	require.Equal(t, "https://file.example.com", publicURL("--config", file))
	t.Setenv("LOCKSTEP_CONFIG", file)
	require.Equal(t, "https://file.example.com", publicURL())
	t.Setenv("LOCKSTEP_PUBLIC_URL", "https://variable.example.com")
	require.Equal(t, "https://variable.example.com", publicURL())
	require.Equal(t, "https://flag.example.com", publicURL("--public-url", "https://flag.example.com/"))
}

func TestABadSettingIsNamed(t *testing.T) {
	for yaml, name := range map[string]string{
		"lisen: 127.0.0.1:1":                                 "lisen",
		"rate_limit: fast":                                   "rate-limit",
		"rate_limit: -1":                                     "rate-limit",
		"shutdown_delay: -1s":                                "shutdown-delay",
		"self_serve: perhaps":                                "self-serve",
		"log_format: xml":                                    "log-format",
		"log_level: loud":                                    "log-level",
		"llm_model: {name: large}":                           "llm_model",
		"log_level: info\nlog-level: warn":                   "log_level",
		"allowed_origins: [app.example.com]":                 "allowed-origins",
		"webhook_allowed_networks: [10.0.0.0/33]":            "webhook-allowed-networks",
		"modules:\n  subscriptions:\n    enable: true":       "enable",
		"modules:\n  subscriptions:\n    sync_batch_size: x": "sync_batch_size",
		"modules:\n  subscriptions:\n    sync_batch_size: 0": "sync_batch_size",
	} {
		assert.Contains(t, refusedStart(t, "--config", settingsFile(t, yaml)), name, yaml)
	}
	assert.Contains(t, refusedStart(t, "--config", "absent.yaml"), "absent.yaml")
	assert.Contains(t, refusedStart(t, "--login-idle", "soon"), "login-idle")
	t.Setenv("LOCKSTEP_MAX_UPLOAD_MB", "lots")
	assert.Contains(t, refusedStart(t), "LOCKSTEP_MAX_UPLOAD_MB")
}

func TestTheFirstInviteCodeIsPrintedUntilItIsUsed(t *testing.T) {
	t.Parallel()
	data := t.TempDir()
	s := serveWith(t, "--data", data)
	require.Equal(t, "OWNER", s.call(s.firstOwner().Get("accessToken").String(), `{ viewer { role } }`).Get("role").String())
	s.stop()
	require.NotContains(t, serveWith(t, "--data", data).out.String(), "invite code")
}

func TestTheDemoPrintsCredentialsThatWork(t *testing.T) {
	t.Parallel()
	s := serveWith(t, "--demo")
	require.Equal(t, "Alice", s.call(s.printed(`#token=(\S+)`), `{ viewer { name } }`).Get("name").String())
	members := regexp.MustCompile(`(\S+@\S+) +(\w+)`).FindAllStringSubmatch(s.out.String(), -1)
	require.Len(t, members, 4)
	for _, member := range members {
		signedIn := s.call("", `mutation { signIn(email: "`+member[1]+`", password: "`+s.printed(`password (\S+):`)+`") { user { role } } }`)
		require.Equal(t, strings.ToUpper(member[2]), signedIn.Get("user.role").String())
	}
}

func TestOnlyAllowedOriginsMayCallOrOpenASocket(t *testing.T) {
	t.Parallel()
	check := func(s *served, origin string, allowed bool) {
		wantHeader, wantStatus := "", http.StatusForbidden
		if allowed {
			wantHeader, wantStatus = origin, http.StatusSwitchingProtocols
		}
		preflight := s.send(http.MethodOptions, "/graphql", "", "Origin", origin, "Access-Control-Request-Headers", "authorization")
		assert.Equal(t, wantHeader, preflight.Header.Get("Access-Control-Allow-Origin"), origin)
		assert.Equal(t, allowed, preflight.Header.Get("Access-Control-Allow-Headers") == "authorization", origin)
		assert.Equal(t, wantHeader, s.try("", "{ __typename }", "Origin", origin).Header.Get("Access-Control-Allow-Origin"), origin)

		conn, answer, err := websocket.DefaultDialer.Dial("ws"+strings.TrimPrefix(s.url, "http")+"/graphql", http.Header{"Origin": {origin}})
		require.NotNil(t, answer, "%v", err)
		defer answer.Body.Close()
		assert.Equal(t, wantStatus, answer.StatusCode, origin)
		if conn != nil {
			require.NoError(t, conn.Close())
		}
	}
	s := serveWith(t, "--allowed-origins", "https://App.example.com:443/dashboard/, http://localhost:5173")
	for _, origin := range []string{s.url, "https://app.example.com", "http://localhost:5173"} {
		check(s, origin, true)
	}
	for _, origin := range []string{"http://app.example.com", "https://app.example.com.example.net", "http://localhost:5174", "null"} {
		check(s, origin, false)
	}
	check(serveWith(t, "--allowed-origins", "*"), "https://example.net", true)
}
