package cli_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/lockstep/lockstep/internal/apptest"
)

// refusingServer stands in for every outside service, and quotes the key that it refuses.
func refusingServer(t *testing.T) (host string) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(http.StatusUnauthorized)
		fmt.Fprintf(w, `{"error": {"message": "we do not know %s here"}}`, strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer "))
	}))
	t.Cleanup(server.Close)
	return server.Listener.Addr().String()
}

// useSecrets runs the flows in which secrets travel, and returns them. Each made-up one contains "hush".
func useSecrets(s *served, outside string) []string {
	secrets := []string{"hush", apptest.Password, s.printed(`once: (\S+)`)}
	keep := func(value gjson.Result) string {
		require.NotEmpty(s.t, value.String())
		secrets = append(secrets, value.String())
		return value.String()
	}
	tokens := s.firstOwner()
	owner := keep(tokens.Get("accessToken"))
	keep(s.call("", `mutation { tokensRefresh(refreshToken: "`+keep(tokens.Get("refreshToken"))+`") { tokens { accessToken } } }`).Get("tokens.accessToken"))
	keep(s.call(owner, `mutation { inviteCreate(role: VIEWER) { code } }`).Get("code"))
	script := keep(s.call(owner, `mutation { apiTokenCreate(name: "ci", role: EDITOR) { token } }`).Get("token"))
	s.try("", `mutation { signIn(email: "olga@example.com", password: "hush-wrong") { user { id } } }`)
	s.try("", `mutation { signIn(password: "hush-broken"`)
	s.try("lsa_hush", `{ viewer { id } }`)
	s.send(http.MethodGet, "/graphql?query="+url.QueryEscape(`{ node(id: "hush") { id } }`), "", "X-Session-ID", script)
	s.send(http.MethodGet, "/no/such/hush", "")

	hook := s.call(owner, `mutation { webhookCreate(input: {name: "Chat", url: "http://bot:hush@`+outside+`/hush"}) { secret } }`)
	keep(hook.Get("secret"))
	caseID := s.call(script, `mutation { caseCreate(input: {title: "VPN", question: "Is hush the password?"}) { case { id } } }`).Get("case.id").String()
	link := s.call(owner, `mutation { shareCreate(input: {targetIds: ["`+caseID+`"], password: "hush-link"}) { share { url } } }`).Get("share.url").String()
	secrets = append(secrets, strings.TrimPrefix(link, s.url+"/share/"))
	s.send(http.MethodGet, strings.TrimPrefix(link, s.url), "")
	s.send(http.MethodGet, "/files/"+apptest.Hash(nil)+"?signature=hush", "")

	apptest.Eventually(s.t, "the model's refusal and the webhook's are in", func() bool {
		return strings.Contains(s.log.String(), "could not be answered") &&
			s.call(owner, `{ webhooks { nodes { failingSince } } }`).Get("nodes.0.failingSince").String() != ""
	})
	return secrets
}

func outsideFlags(outside string) []string {
	return []string{"--webhook-allowed-networks", "127.0.0.1", "--redis-url", "redis://:hush@" + outside,
		"--llm-provider", "openai", "--llm-model", "any", "--llm-url", "http://" + outside, "--llm-api-key", "hush-model-key"}
}

func TestTheLogNamesRequestsAndHoldsNoSecret(t *testing.T) {
	t.Parallel()
	outside := refusingServer(t)
	s := serveWith(t, append(outsideFlags(outside), "--log-format", "json", "--log-level", "debug")...)
	secrets := useSecrets(s, outside)
	requestID := s.try("", `query Config { publicConfig { selfServeEnabled } }`).Header.Get("X-Request-ID")
	s.stop()

	log := s.log.String()
	for _, secret := range secrets {
		assert.NotContains(t, log, secret)
	}
	assert.Contains(t, log, "we do not know [REDACTED] here")
	assert.Contains(t, log, `"route":"/share/{token}"`)
	var ofRequest []string
	for line := range strings.Lines(log) {
		require.True(t, gjson.Valid(line), line)
		if gjson.Get(line, "request").String() == requestID {
			ofRequest = append(ofRequest, gjson.Get(line, "[msg,name,field,outcome,route,status]").Raw)
		}
	}
	assert.Equal(t, []string{`["ran an operation","Config","publicConfig","ok"]`, `["answered a request","/graphql",200]`}, ofRequest)
}

func TestRequestsAreNotLoggedByDefault(t *testing.T) {
	t.Parallel()
	s := serveWith(t)
	s.send(http.MethodGet, "/playground", "")
	s.stop()
	require.Contains(t, s.log.String(), "level=INFO msg=serving")
	require.NotContains(t, s.log.String(), "request")
}

func TestAFailedStartQuotesNoPassword(t *testing.T) {
	t.Parallel()
	outside := refusingServer(t)
	for _, flag := range []string{
		"--database-url=postgres://app:hush@" + outside + "/app?sslmode=disable&connect_timeout=1",
		"--database-url=postgres://app:hush%zz@" + outside + "/app",
		"--redis-url=redis://app:hush%zz@" + outside,
		"--storage-url=s3://key:hush@bucket?region=here&endpoint=http://" + outside,
		"--storage-url=s3://key:hush%zz@bucket?region=here&endpoint=http://" + outside,
	} {
		said := refusedStart(t, flag)
		name, _, _ := strings.Cut(flag[2:], "=")
		assert.Contains(t, said, name)
		assert.NotContains(t, said, "hush")
	}
}
