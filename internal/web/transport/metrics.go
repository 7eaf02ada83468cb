package transport

import (
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/lockstep/lockstep/graph"
)

type metrics struct {
	operations    *prometheus.HistogramVec
	connections   prometheus.Gauge
	subscriptions prometheus.Gauge
	deliveryLag   prometheus.Histogram
}

func newMetrics(registry prometheus.Registerer) *metrics {
	factory := promauto.With(registry)
	return &metrics{
		operations: factory.NewHistogramVec(prometheus.HistogramOpts{
			Name: "lockstep_operation_seconds", Help: "Time to run a query or mutation.",
		}, []string{"type", "outcome"}),
		connections: factory.NewGauge(prometheus.GaugeOpts{
			Name: "lockstep_stream_connections", Help: "Open sockets and event streams.",
		}),
		subscriptions: factory.NewGauge(prometheus.GaugeOpts{
			Name: "lockstep_subscriptions", Help: "Running GraphQL subscriptions.",
		}),
		deliveryLag: factory.NewHistogram(prometheus.HistogramOpts{
			Name: "lockstep_delivery_lag_seconds", Help: "Age of the newest event in each write to a subscriber.",
		}),
	}
}

func (m *metrics) observe(operation *graph.Operation, response *graphql.Response, took time.Duration) {
	outcome := "ok"
	if len(response.Errors) > 0 {
		outcome = "error"
	}
	m.operations.WithLabelValues(string(operation.Operation.Operation), outcome).Observe(took.Seconds())
}
