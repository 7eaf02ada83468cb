package cli_test

import (
	"bytes"
	"context"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/cli"
)

// workstation is one user at a computer, with a login folder and a directory to work in.
type workstation struct {
	api       *apptest.Client
	home, dir string
	t         *testing.T
}

func newWorkstation(t *testing.T) *workstation {
	return &workstation{home: t.TempDir(), dir: t.TempDir(), t: t}
}

func signedIn(t *testing.T, url string, user *apptest.Client) *workstation {
	t.Helper()
	w := newWorkstation(t)
	w.api = user
	w.runWith(t.Context(), apptest.Password+"\n", "login", url, "--email", user.Email).exits(0)
	return w
}

// team starts a server with Alice, who owns the account, and Bob, an editor.
func team(t *testing.T, options ...apptest.Option) (server *apptest.Server, alice, bob *workstation) {
	t.Helper()
	server = apptest.Start(t, options...)
	t.Cleanup(http.DefaultClient.CloseIdleConnections) // a shutdown waits for one that was never used
	owner := server.SignUp("Alice")
	return server, signedIn(t, server.URL, owner), signedIn(t, server.URL, owner.Invite("Bob", "EDITOR"))
}

// in returns the same workstation in another directory.
func (w *workstation) in(dir string) *workstation {
	moved := *w
	moved.dir = dir
	return &moved
}

func (w *workstation) flags(args []string) []string {
	return append(args[:len(args):len(args)], "--home", w.home, "-C", w.dir)
}

func (w *workstation) runWith(ctx context.Context, stdin string, args ...string) ended {
	var out, errOut bytes.Buffer
	code := cli.Run(ctx, w.flags(args), strings.NewReader(stdin), &out, &errOut)
	return ended{w.t, args, code, out.String(), errOut.String()}
}

func (w *workstation) run(args ...string) ended { return w.runWith(w.t.Context(), "", args...) }

// ok runs a command that must succeed, and returns its output.
func (w *workstation) ok(args ...string) string {
	w.t.Helper()
	return w.run(args...).exits(0).out
}

// json is ok with --json, and returns the lines as an array.
func (w *workstation) json(args ...string) gjson.Result {
	w.t.Helper()
	return jsonLines(w.t, w.ok(append(args, "--json")...))
}

func jsonLines(t *testing.T, text string) gjson.Result {
	t.Helper()
	array := "[" + strings.ReplaceAll(strings.TrimSpace(text), "\n", ",") + "]"
	require.True(t, gjson.Valid(array), text)
	return gjson.Parse(array)
}

func (w *workstation) path(name string) string { return filepath.Join(w.dir, filepath.FromSlash(name)) }

func (w *workstation) write(name, content string) {
	w.t.Helper()
	require.NoError(w.t, os.MkdirAll(filepath.Dir(w.path(name)), 0o777))
	require.NoError(w.t, os.WriteFile(w.path(name), []byte(content), 0o666))
}

// read returns "" for a file that isn't there.
func (w *workstation) read(name string) string {
	content, _ := os.ReadFile(w.path(name))
	return string(content)
}

func (w *workstation) push(name, content string, flags ...string) {
	w.t.Helper()
	w.write(name, content)
	w.ok(append([]string{"push", name}, flags...)...)
}

func (w *workstation) release(name, content string, flags ...string) {
	w.t.Helper()
	w.write(name, content)
	w.ok(append([]string{"commit", name, "--status", "released"}, flags...)...)
}

func (w *workstation) awaitFile(name, content string) {
	w.t.Helper()
	apptest.Eventually(w.t, name+" holds "+content, func() bool { return w.read(name) == content })
}

func (w *workstation) headHash(partNumber string) string {
	w.t.Helper()
	return w.api.Must(`query($part: String!) { item(partNumber: $part) { head { file { hash } } } }`,
		apptest.Vars{"part": partNumber}).Get("head.file.hash").String()
}

func hashOf(content string) string { return apptest.Hash([]byte(content)) }

// ended is a command that has run.
type ended struct {
	t        *testing.T
	args     []string
	code     int
	out, err string
}

func (e ended) exits(code int) ended {
	e.t.Helper()
	require.Equal(e.t, code, e.code, "lockstep %v\n%s%s", e.args, e.out, e.err)
	return e
}

func (e ended) says(text string) ended {
	e.t.Helper()
	require.Contains(e.t, e.out+e.err, text)
	return e
}

// suggestion returns the arguments of the command of that name that the output suggests.
func (e ended) suggestion(command string) []string {
	e.t.Helper()
	found := regexp.MustCompile(`lockstep (` + command + ` .*)`).FindStringSubmatch(e.out + e.err)
	require.NotNil(e.t, found, e.out+e.err)
	return strings.Fields(found[1])
}

// running is a command in the background.
type running struct {
	t        *testing.T
	out, err sharedText
	cancel   func()
	wait     func() ended
}

func (w *workstation) start(args ...string) *running {
	ctx, cancel := context.WithTimeout(w.t.Context(), 2*apptest.Patience)
	r := &running{t: w.t, cancel: cancel}
	code := make(chan int, 1)
	go func() { code <- cli.Run(ctx, w.flags(args), strings.NewReader(""), &r.out, &r.err) }()
	r.wait = sync.OnceValue(func() ended {
		exit := <-code
		return ended{w.t, args, exit, r.out.String(), r.err.String()}
	})
	w.t.Cleanup(func() { r.interrupt() })
	return r
}

func (r *running) await(text string) *running {
	r.t.Helper()
	defer func() {
		if r.t.Failed() {
			r.t.Log(r.out.String() + r.err.String())
		}
	}()
	apptest.Eventually(r.t, "it says "+text, func() bool { return strings.Contains(r.out.String()+r.err.String(), text) })
	return r
}

func (r *running) interrupt() ended {
	r.cancel()
	return r.wait()
}

// sharedText is output that can be read while it is written.
type sharedText struct {
	mu   sync.Mutex
	text strings.Builder
}

func (s *sharedText) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.Write(p)
}

func (s *sharedText) String() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.String()
}
