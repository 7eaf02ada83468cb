package cli_test

import (
	"compress/gzip"
	"encoding/hex"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	tracepb "go.opentelemetry.io/proto/otlp/trace/v1"
	"google.golang.org/protobuf/proto"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

func TestMetricsCountTheWorkAndAreAllDocumented(t *testing.T) {
	t.Parallel()
	server := apptest.Start(t, func(c *app.Config) { c.WebhookAllowedNetworks = []string{"127.0.0.1"} })
	alice := server.SignUp("Alice")
	alice.Must(`mutation($url: String!) { webhookCreate(input: {name: "Chat", url: $url, types: ["item.*"]}) { secret } }`,
		apptest.Vars{"url": "http://" + refusingServer(t)})
	events := alice.Watch(`subscription { accountEvents(types: ["item.*"]) { type } }`)
	alice.Must(`mutation MadeUp { ...F } fragment F on Mutation { madeUp: itemCreate(input: {partNumber: "P-1"}) { item { id } } }`)
	events.Expect("item.created")
	server.Anonymous().Do(`{ webhooks { totalCount } }`).RequireError("UNAUTHENTICATED")
	alice.HTTP(http.MethodGet, "/made-up", nil)

	var metrics string
	shows := func(lines ...string) {
		for _, line := range lines {
			apptest.Eventually(t, "the metrics show "+line, func() bool {
				metrics = string(server.Anonymous().HTTP(http.MethodGet, "/metrics", nil).Body)
				return strings.Contains(metrics, "\n"+line)
			})
		}
	}
	shows(`lockstep_operation_seconds_count{field="itemCreate",outcome="ok",type="mutation"} 1`,
		`lockstep_operation_seconds_count{field="webhooks",outcome="refused",type="query"} 1`,
		`lockstep_http_requests_total{route="/graphql",status="101"} 1`, `lockstep_http_requests_total{route="none",status="404"} 1`,
		`lockstep_stream_connections 1`, `lockstep_subscriptions 1`, `lockstep_delivery_lag_seconds_count 2`,
		`lockstep_webhook_attempts_total{outcome="failed"}`, `lockstep_job_seconds_count{kind="webhook.send",outcome="ok"}`,
		`lockstep_task_runs_total{outcome="ok",task="prune events"} 1`, `go_sql_in_use_connections{db_name="write"}`)
	events.Close()
	// No node knows this kind, so it stays.
	require.NoError(t, server.App.Platform.Jobs.Enqueue(viewer.InAccount(t.Context(), alice.AccountID), "newer", "any", "any"))
	shows(`lockstep_stream_connections 0`, `lockstep_subscriptions 0`, `lockstep_jobs{kind="newer"} 1`, `lockstep_jobs{kind="case.answer"} 0`)
	assert.NotContains(t, strings.ToLower(metrics), "made", "callers cannot add series")

	manual, err := os.ReadFile("../../docs/monitoring.md")
	require.NoError(t, err)
	for _, name := range regexp.MustCompile(`# TYPE (lockstep_\w+)`).FindAllStringSubmatch(metrics, -1) {
		assert.Contains(t, string(manual), "| `"+name[1]+"` |")
	}
}

// traceCollector takes OTLP over HTTP. It is busy at first, as a collector may be.
type traceCollector struct {
	t        *testing.T
	mu       sync.Mutex
	requests int
	received tracepb.TracesData
}

func (c *traceCollector) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.requests++; c.requests == 1 {
		w.WriteHeader(http.StatusServiceUnavailable)
		return
	}
	assert.Equal(c.t, []string{"/otlp/v1/traces", "application/x-protobuf", "gzip", "a key+="},
		[]string{r.URL.Path, r.Header.Get("Content-Type"), r.Header.Get("Content-Encoding"), r.Header.Get("X-Key")})
	if unpacked, err := gzip.NewReader(r.Body); assert.NoError(c.t, err) {
		body, _ := io.ReadAll(unpacked)
		assert.NoError(c.t, proto.UnmarshalOptions{Merge: true}.Unmarshal(body, &c.received))
	}
}

func (c *traceCollector) spans() (spans []*tracepb.Span) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, batch := range c.received.ResourceSpans {
		spans = append(spans, batch.ScopeSpans[0].Spans...)
	}
	return spans
}

func TestTracesReachACollectorWithoutSecrets(t *testing.T) {
	collector := &traceCollector{t: t}
	endpoint := httptest.NewServer(collector)
	defer endpoint.Close()
	t.Setenv("OTEL_EXPORTER_OTLP_ENDPOINT", endpoint.URL+"/otlp/")
	t.Setenv("OTEL_EXPORTER_OTLP_HEADERS", "x-key=a%20key+=, x-team=ops")
	t.Setenv("OTEL_EXPORTER_OTLP_TRACES_COMPRESSION", "gzip")
	t.Setenv("OTEL_SERVICE_NAME", "lockstep-eu")
	t.Setenv("OTEL_BSP_SCHEDULE_DELAY", "50")
	const traceID, callerID = "0af7651916cd43dd8448eb211c80319c", "b7ad6b7169203331"

	outside := refusingServer(t)
	s := serveWith(t, append(outsideFlags(outside), "--log-level", "debug")...)
	secrets := useSecrets(s, outside)
	s.send(http.MethodGet, "/readyz", "")
	s.call("", `{ publicConfig { selfServeEnabled } }`, "Traceparent", "00-"+traceID+"-"+callerID+"-01")
	named := func(name string) *tracepb.Span {
		spans := collector.spans()
		if i := slices.IndexFunc(spans, func(span *tracepb.Span) bool { return span.Name == name }); i >= 0 {
			return spans[i]
		}
		return nil
	}
	apptest.Eventually(t, "the spans arrive", func() bool { return named("query publicConfig") != nil && named("job case.answer") != nil })
	s.stop()

	spans, operation := collector.spans(), named("query publicConfig")
	parent := slices.IndexFunc(spans, func(span *tracepb.Span) bool { return slices.Equal(span.SpanId, operation.ParentSpanId) })
	require.NotEqual(t, -1, parent)
	assert.Equal(t, []string{"POST /graphql", traceID, callerID},
		[]string{spans[parent].Name, hex.EncodeToString(spans[parent].TraceId), hex.EncodeToString(spans[parent].ParentSpanId)})
	assert.Contains(t, s.log.String(), "trace="+traceID)
	assert.Contains(t, named("mutation signUp").String(), "INSERT INTO")
	assert.Nil(t, named("GET /readyz"))
	all := collector.received.String()
	assert.Contains(t, all, "lockstep-eu")
	for _, secret := range secrets {
		assert.NotContains(t, all, secret)
	}

	before := collector.requests
	t.Setenv("OTEL_SDK_DISABLED", "true")
	off := serveWith(t)
	off.call("", `{ __typename }`)
	off.stop()
	assert.Equal(t, before, collector.requests)
}

func TestABadTraceSettingIsNamed(t *testing.T) {
	t.Setenv("OTEL_EXPORTER_OTLP_ENDPOINT", "http://"+refusingServer(t))
	for name, value := range map[string]string{
		"OTEL_TRACES_EXPORTER": "zipkin", "OTEL_EXPORTER_OTLP_PROTOCOL": "grpc", "OTEL_EXPORTER_OTLP_TRACES_ENDPOINT": "127.0.0.1",
		"OTEL_EXPORTER_OTLP_HEADERS": "hush", "OTEL_EXPORTER_OTLP_TIMEOUT": "10s", "OTEL_EXPORTER_OTLP_CERTIFICATE": "absent.pem",
	} {
		t.Run(name, func(t *testing.T) {
			t.Setenv(name, value)
			said := refusedStart(t)
			assert.Contains(t, said, name)
			assert.NotContains(t, said, "hush")
		})
	}
}
