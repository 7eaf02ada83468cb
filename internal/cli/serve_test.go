package cli_test

import (
	"context"
	"encoding/json"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/cli"
)

// served is a run of 'lockstep serve'.
type served struct {
	t        *testing.T
	url      string
	client   *apptest.Client
	out, log sharedText
	stop     func()
}

// serveWith starts a server on a free port and in a new folder, unless the flags name others.
func serveWith(t *testing.T, flags ...string) *served {
	t.Helper()
	s := &served{t: t}
	args := append([]string{"serve", "--listen", "127.0.0.1:0", "--data", t.TempDir()}, flags...)
	ctx, cancel := context.WithCancel(t.Context())
	exited := make(chan int, 1)
	go func() { exited <- cli.Run(ctx, args, nil, &s.out, &s.log) }()
	s.stop = sync.OnceFunc(func() {
		cancel()
		require.Zero(t, <-exited, s.log.String())
	})
	t.Cleanup(s.stop)
	apptest.Eventually(t, "it serves", func() bool { return s.out.String() != "" || len(exited) > 0 })
	s.url = s.printed(`serving (\S+)/graphql`)
	s.client = apptest.Remote(t, s.url).Anonymous()
	return s
}

// refusedStart returns what a server says when it will not start.
func refusedStart(t *testing.T, flags ...string) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), apptest.Patience)
	defer cancel()
	var said sharedText
	args := append([]string{"serve", "--listen", "127.0.0.1:0", "--data", t.TempDir()}, flags...)
	require.NotZero(t, cli.Run(ctx, args, nil, &said, &said), said.String())
	return said.String()
}

func settingsFile(t *testing.T, yaml string) string {
	path := filepath.Join(t.TempDir(), "lockstep.yaml")
	require.NoError(t, os.WriteFile(path, []byte(yaml), 0o600))
	return path
}

// printed returns the pattern's group in the server's greeting.
func (s *served) printed(pattern string) string {
	s.t.Helper()
	match := regexp.MustCompile(pattern).FindStringSubmatch(s.out.String())
	require.NotNil(s.t, match, "no %s in %s%s", pattern, &s.out, &s.log)
	return match[1]
}

// send makes a request with pairs of header names and values.
func (s *served) send(method, path, body string, headers ...string) *apptest.Response {
	s.t.Helper()
	return s.client.HTTP(method, path, []byte(body), headers...)
}

func (s *served) try(token, query string, headers ...string) *apptest.Response {
	s.t.Helper()
	body, err := json.Marshal(map[string]string{"query": query})
	require.NoError(s.t, err)
	return s.send(http.MethodPost, "/graphql", string(body), append(headers, "Content-Type", "application/json", "Authorization", "Bearer "+token)...)
}

// call returns the first field of an answer that has no errors.
func (s *served) call(token, query string, headers ...string) gjson.Result {
	s.t.Helper()
	return s.try(token, query, headers...).Must()
}

// firstOwner creates the first account with the printed code, and returns its tokens.
func (s *served) firstOwner() gjson.Result {
	s.t.Helper()
	return s.call("", `mutation { signUp(input: {name: "Olga", email: "olga@example.com", password: "`+apptest.Password+`", inviteCode: "`+
		s.printed(`once: (\S+)`)+`"}) { tokens { accessToken refreshToken } userErrors { code } } }`).Get("tokens")
}
