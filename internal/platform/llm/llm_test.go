package llm_test

import (
	"context"
	"flag"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep/lockstep/internal/platform/llm"
	"github.com/lockstep/lockstep/internal/platform/llm/anthropic"
	"github.com/lockstep/lockstep/internal/platform/llm/llmtest"
	"github.com/lockstep/lockstep/internal/platform/llm/openai"
)

type colour string

type verdict struct {
	Reasons []string `json:"reasons" jsonschema:"why"`
	Colour  colour   `json:"colour"`
}

var (
	format  = llm.MustFormat[verdict]("verdict", llm.OneOf[colour]("red", "green"))
	green   = verdict{Reasons: []string{"it works"}, Colour: "green"}
	request = llm.Request{System: "Judge.", MaxTokens: 32000, Messages: []llm.Message{
		{Role: llm.User, Text: "Is it up?"}, {Role: llm.Assistant, Text: "No."}, {Role: llm.User, Text: "And now?"},
	}}
)

type connect func(url, key string) *llm.Client

func eachProvider(t *testing.T, test func(*testing.T, *llmtest.Server, connect)) {
	t.Helper()
	for name, provider := range map[string]func(url, key string) llm.Provider{
		"anthropic": func(url, key string) llm.Provider { return anthropic.New(url, key) },
		"openai":    func(url, key string) llm.Provider { return openai.New(url, key) },
	} {
		t.Run(name, func(t *testing.T) {
			test(t, llmtest.New(t), func(url, key string) *llm.Client {
				return &llm.Client{Provider: provider(url, key), Model: "main", CheapModel: "cheap"}
			})
		})
	}
}

func TestGenerateSendsTheConversationAndSchema(t *testing.T) {
	eachProvider(t, func(t *testing.T, server *llmtest.Server, connect connect) {
		server.Handle(func(llmtest.Call) llmtest.Reply { return llmtest.JSON(green) })
		for _, suffix := range []string{"", "/", "/v1", "/v1/"} {
			got, err := llm.Generate(t.Context(), connect(server.URL+suffix, llmtest.APIKey), format, request)
			require.NoError(t, err, suffix)
			assert.Equal(t, green, got)
		}
		call := server.Calls()[0]
		assert.Equal(t, "main", call.Model)
		assert.Equal(t, "Judge.", call.System)
		assert.Equal(t, request.Messages, call.Messages)
		assert.Regexp(t, `"reasons".*"why".*"colour".*"enum":\["red","green"\]`, string(call.Schema))
	})
}

func TestGeneratePicksTheCheapModelAndRedacts(t *testing.T) {
	eachProvider(t, func(t *testing.T, server *llmtest.Server, connect connect) {
		server.Script(llmtest.JSON(green))
		_, err := llm.Generate(t.Context(), connect(server.URL, llmtest.APIKey), format, llm.Request{
			Cheap: true, System: "Judge.", MaxTokens: 9, Messages: []llm.Message{{Role: llm.User, Text: "password=hunter2"}},
		})
		require.NoError(t, err)
		assert.Equal(t, "cheap", server.Calls()[0].Model)
		assert.Equal(t, "password=[REDACTED]\n", server.Calls()[0].Prompt())
	})
}

func TestGenerateReadsWrappedJSON(t *testing.T) {
	eachProvider(t, func(t *testing.T, server *llmtest.Server, connect connect) {
		server.Script(llmtest.Text("<think>{hm}</think>\n```json\n{\"reasons\":[\"it works\"],\"colour\":\"green\"}\n```\n"))
		got, err := llm.Generate(t.Context(), connect(server.URL, llmtest.APIKey), format, request)
		require.NoError(t, err)
		assert.Equal(t, green, got)
	})
}

func TestFailuresNameTheirCauseAfterOneCall(t *testing.T) {
	eachProvider(t, func(t *testing.T, server *llmtest.Server, connect connect) {
		for i, tc := range []struct {
			reply     llmtest.Reply
			kind      llm.Kind
			detail    string
			temporary bool
			wait      time.Duration
		}{
			{llmtest.Refusal(), llm.Refused, "", false, 0},
			{llmtest.Truncated(), llm.Truncated, "", true, 0},
			{llmtest.RateLimited(7), llm.RateLimited, "HTTP 429: Too Many Requests", true, 7 * time.Second},
			{llmtest.RateLimited(1 << 30), llm.RateLimited, "", true, 15 * time.Minute},
			{llmtest.Status(529), llm.Unavailable, "HTTP 529", true, 0},
			{llmtest.Status(404), llm.Rejected, "HTTP 404: Not Found", false, 0},
			{llmtest.Raw(502, "<html>Bad Gateway"), llm.Unavailable, "HTTP 502", true, 0},
			{llmtest.Raw(200, "<html>Sign in"), llm.Malformed, "", true, 0},
			{llmtest.Raw(200, "null"), llm.Malformed, "", true, 0},
			{llmtest.Raw(200, "{}"), llm.Malformed, "", true, 0},
			{llmtest.Text(strings.Repeat("x", 5<<20)), llm.Malformed, "format", true, 0},
			{llmtest.Text("Green, I think."), llm.Malformed, "not JSON", true, 0},
			{llmtest.Text(`{"colour":"green"}`), llm.Malformed, "schema", true, 0},
			{llmtest.Text(`{"reasons":[],"colour":"blue"}`), llm.Malformed, "schema", true, 0},
		} {
			server.Script(tc.reply)
			_, err := llm.Generate(t.Context(), connect(server.URL, llmtest.APIKey), format, request)
			var failure *llm.Error
			require.ErrorAs(t, err, &failure, i)
			assert.Equal(t, tc.kind, failure.Kind, i)
			assert.Contains(t, failure.Detail, tc.detail, i)
			assert.Equal(t, tc.temporary, failure.Temporary(), i)
			assert.Equal(t, tc.wait, failure.RetryAfter, i)
			assert.Len(t, server.Calls(), i+1)
		}
	})
}

func TestAWrongKeyIsNamed(t *testing.T) {
	eachProvider(t, func(t *testing.T, server *llmtest.Server, connect connect) {
		_, err := llm.Generate(t.Context(), connect(server.URL, "wrong"), format, request)
		assert.ErrorContains(t, err, "API key was not accepted")
	})
}

func TestARedirectIsNotFollowed(t *testing.T) {
	eachProvider(t, func(t *testing.T, server *llmtest.Server, connect connect) {
		front := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			http.Redirect(w, r, server.URL+r.URL.Path, http.StatusTemporaryRedirect)
		}))
		defer front.Close()
		_, err := llm.Generate(t.Context(), connect(front.URL, llmtest.APIKey), format, request)
		require.ErrorContains(t, err, "HTTP 307")
		assert.Empty(t, server.Calls())
	})
}

func TestTimeoutAndCancellationDiffer(t *testing.T) {
	eachProvider(t, func(t *testing.T, server *llmtest.Server, connect connect) {
		server.Handle(func(llmtest.Call) llmtest.Reply { return llmtest.Silence() })
		client := connect(server.URL, llmtest.APIKey)
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		_, err := llm.Generate(ctx, client, format, request)
		require.ErrorIs(t, err, context.Canceled)

		client.Timeout = 50 * time.Millisecond
		_, err = llm.Generate(t.Context(), client, format, request)
		assert.Equal(t, &llm.Error{Kind: llm.TimedOut}, err)
	})
}

func TestClipKeepsToItsBudget(t *testing.T) {
	require.NoError(t, flag.Set("rapid.seed", "1"))
	rapid.Check(t, func(t *rapid.T) {
		s, budget := rapid.String().Draw(t, "s"), rapid.IntRange(0, 40).Draw(t, "budget")
		got := llm.Clip(s, budget)
		assert.LessOrEqual(t, llm.Tokens(got), budget)
		assert.True(t, utf8.ValidString(got))
		assert.True(t, strings.HasPrefix(s, strings.TrimSuffix(got, "…")))
		assert.Equal(t, llm.Tokens(s) <= budget, got == s)
	})
}
