package web

import (
	"bufio"
	"cmp"
	"io"
	"log/slog"
	"net"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"

	"github.com/lockstep/lockstep/internal/platform"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// observe counts, logs and traces each request. It names the route and never
// the URL, which can hold a share's token, a link's signature or a query.
func observe(p *platform.Platform, next http.Handler) http.Handler {
	requests := promauto.With(p.Metrics).NewCounterVec(prometheus.CounterOpts{
		Name: "lockstep_http_requests_total", Help: "HTTP requests that have been answered.",
	}, []string{"route", "status"})
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		started, ctx, answer := time.Now(), r.Context(), &recorder{ResponseWriter: w}
		if p.Tracer != nil && !isProbe(r) {
			ctx = propagation.TraceContext{}.Extract(ctx, propagation.HeaderCarrier(r.Header))
			ctx, _ = p.Tracer.Start(ctx, "HTTP", trace.WithSpanKind(trace.SpanKindServer))
			r = r.WithContext(ctx)
		}
		next.ServeHTTP(answer, r)

		route, status := routeOf(r), cmp.Or(answer.status, http.StatusOK)
		requests.WithLabelValues(route, strconv.Itoa(status)).Inc()
		if p.Logger.Enabled(ctx, slog.LevelDebug) && !isProbe(r) {
			p.Logger.DebugContext(ctx, "answered a request", "method", r.Method, "route", route, "status", status,
				"seconds", time.Since(started).Seconds(), "address", viewer.RequestOf(ctx).Address)
		}
		if span := trace.SpanFromContext(ctx); span.IsRecording() {
			endSpan(span, r, route, status)
		}
	})
}

func endSpan(span trace.Span, r *http.Request, route string, status int) {
	span.SetName(r.Method + " " + route)
	span.SetAttributes(attribute.String("http.request.method", r.Method), attribute.String("http.route", route),
		attribute.Int("http.response.status_code", status), attribute.String("lockstep.request.id", viewer.RequestOf(r.Context()).ID))
	if status >= http.StatusInternalServerError {
		span.SetStatus(codes.Error, "")
	}
	span.End()
}

func isProbe(r *http.Request) bool {
	return r.URL.Path == "/healthz" || r.URL.Path == "/readyz" || r.URL.Path == "/metrics"
}

// routeOf returns the pattern that the mux matched, without its method.
func routeOf(r *http.Request) string {
	if path := strings.IndexByte(r.Pattern, '/'); path >= 0 {
		return strings.TrimSuffix(r.Pattern[path:], "{$}")
	}
	return "none"
}

// recorder notes an answer's status.
type recorder struct {
	http.ResponseWriter
	status int
}

func (r *recorder) WriteHeader(status int) {
	r.status = status
	r.ResponseWriter.WriteHeader(status)
}

func (r *recorder) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	r.status = http.StatusSwitchingProtocols
	return http.NewResponseController(r.ResponseWriter).Hijack()
}

// ReadFrom keeps downloads on the system's sendfile.
func (r *recorder) ReadFrom(from io.Reader) (int64, error) { return io.Copy(r.ResponseWriter, from) }

func (r *recorder) Unwrap() http.ResponseWriter { return r.ResponseWriter }
