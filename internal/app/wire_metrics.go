package app

import (
	"context"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"

	"github.com/lockstep/lockstep/internal/platform/job"
)

const scrapeTimeout = 2 * time.Second

// wireMetrics adds the metrics of the process and the platform. docs/monitoring.md lists them all.
func (a *App) wireMetrics(context.Context) error {
	p := a.Platform
	p.Metrics.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		collectors.NewBuildInfoCollector(), backlogCollector{p.Jobs})
	for name, pool := range p.DB.Pools() {
		p.Metrics.MustRegister(collectors.NewDBStatsCollector(pool, name))
	}
	factory := promauto.With(p.Metrics)
	p.Jobs.Observer = jobObserver{
		tracer: p.Tracer,
		attempts: factory.NewHistogramVec(prometheus.HistogramOpts{
			Name: "lockstep_job_seconds", Help: "Time of one attempt at a job.", Buckets: prometheus.ExponentialBuckets(0.01, 4, 9),
		}, []string{"kind", "outcome"}),
		tasks: factory.NewCounterVec(prometheus.CounterOpts{
			Name: "lockstep_task_runs_total", Help: "Runs of a periodic task.",
		}, []string{"task", "outcome"}),
	}
	return nil
}

type jobObserver struct {
	tracer   trace.Tracer
	attempts *prometheus.HistogramVec
	tasks    *prometheus.CounterVec
}

func (o jobObserver) JobStarted(ctx context.Context, kind string) (context.Context, func(error)) {
	if o.tracer != nil {
		ctx, _ = o.tracer.Start(ctx, "job "+kind, trace.WithSpanKind(trace.SpanKindConsumer))
	}
	started := time.Now()
	return ctx, func(err error) {
		o.attempts.WithLabelValues(kind, outcomeOf(err)).Observe(time.Since(started).Seconds())
		span := trace.SpanFromContext(ctx)
		if err != nil {
			span.SetStatus(codes.Error, "")
		}
		span.End()
	}
}

func (o jobObserver) TaskRan(name string, err error) {
	o.tasks.WithLabelValues(name, outcomeOf(err)).Inc()
}

func outcomeOf(err error) string {
	if err != nil {
		return "error"
	}
	return "ok"
}

var backlogDescription = prometheus.NewDesc("lockstep_jobs", "Jobs that wait or run, on all nodes.", []string{"kind"}, nil)

// backlogCollector reads the database at each scrape.
type backlogCollector struct{ jobs *job.Runner }

func (backlogCollector) Describe(out chan<- *prometheus.Desc) { out <- backlogDescription }

func (c backlogCollector) Collect(out chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), scrapeTimeout)
	defer cancel()
	backlog, err := c.jobs.Backlog(ctx)
	if err != nil {
		return // The other metrics matter most when the database is down.
	}
	for kind, count := range backlog {
		out <- prometheus.MustNewConstMetric(backlogDescription, prometheus.GaugeValue, float64(count), kind)
	}
}
