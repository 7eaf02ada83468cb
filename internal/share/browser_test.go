package share_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
)

func startBrowser(t *testing.T, path string) context.Context {
	t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), 3*apptest.Patience)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path), chromedp.WSURLReadTimeout(apptest.Patience),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0))...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	return ctx
}

func evaluate[T any](ctx context.Context, t *testing.T, expression string) T {
	t.Helper()
	result, err := chromedp.Run(ctx, chromedp.Evaluate[T](expression))
	require.NoError(t, err)
	return result
}

func TestThePageInChromium(t *testing.T) {
	chromium := apptest.Tool(t, "chromium")
	team := newTeam(t)
	team.finishRun()
	l := team.share(vars{"name": markup, "visibility": "ACCOUNT", "password": "blue héron"})
	ctx := startBrowser(t, chromium)
	arrive := func(status int, text string, steps ...chromedp.Action[chromedp.Void]) {
		t.Helper()
		answer, err := chromedp.RunResponse(ctx, steps...)
		require.NoError(t, err)
		require.EqualValues(t, status, answer.Status)
		require.Contains(t, evaluate[string](ctx, t, "document.body.innerText"), text)
	}
	enter := func(field, value string) chromedp.Action[chromedp.Void] {
		return chromedp.SendKeys(chromedp.CSS("input[name="+field+"]"), value)
	}
	submit := chromedp.Click(chromedp.CSS("button"))

	require.NoError(t, chromedp.Do(ctx, chromedp.EmulateViewport(320, 640)))
	arrive(http.StatusUnauthorized, "Sign in to see this", chromedp.Navigate(l.url))
	arrive(http.StatusForbidden, "another team", enter("email", team.stranger.Email), enter("password", apptest.Password), submit)
	arrive(http.StatusUnauthorized, "password is wrong", enter("email", team.colleague.Email), enter("password", "wrong"), submit)
	arrive(http.StatusUnauthorized, "Enter the password", enter("password", apptest.Password), submit)
	arrive(http.StatusUnauthorized, "password is wrong", enter("password", "wrong"), submit)
	arrive(http.StatusOK, "Prints again", enter("password", "blue héron"), submit)
	arrive(http.StatusOK, "Resolved", chromedp.Navigate(l.url))

	text := evaluate[string](ctx, t, "document.body.innerText")
	assert.Regexp(t, `(?s)Is the display lit\?.*It is lit.*Dimly.*Swap the cable.*Restart the spooler`, text)
	assert.Equal(t, 3, strings.Count(text, markup), "markup shows as typed")
	assert.Equal(t, markup, evaluate[string](ctx, t, "document.title"))
	assert.Zero(t, evaluate[int](ctx, t, "document.querySelectorAll('script, img, a').length"))
	assert.Empty(t, evaluate[string](ctx, t, "document.cookie"))
	assert.Equal(t, "pre-wrap", evaluate[string](ctx, t, "getComputedStyle(document.querySelector('.text')).whiteSpace"), "the policy admits the stylesheet")
	assert.LessOrEqual(t, evaluate[int](ctx, t, "document.documentElement.scrollWidth"), 320, "a phone needs no sideways scrolling")
	assert.Equal(t, []string{"Bob", "Bob"}, apptest.Strings(team.read(l, "views { nodes { viewer { name } } }").Get("views.nodes.#.viewer.name")))

	public := team.share(nil)
	frame := team.visitor.HTTP(http.MethodGet, "/oembed?url="+url.QueryEscape(public.url), nil).Get("html").String()
	wiki := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "<!doctype html>Wiki", frame) }))
	defer wiki.Close()
	arrive(http.StatusOK, "Wiki", chromedp.Navigate(wiki.URL))
	apptest.Eventually(t, "the frame loads", func() bool { return team.read(public, "viewCount").Get("viewCount").Bool() })
}
