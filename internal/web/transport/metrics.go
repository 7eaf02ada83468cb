package transport

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

var latencyBuckets = []float64{.001, .0025, .01, .025, .1, .25, 1, 2.5, 10}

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
			Name: "lockstep_operation_seconds", Help: "Time to run a query or mutation.", Buckets: latencyBuckets,
		}, []string{"type", "field", "outcome"}),
		connections: factory.NewGauge(prometheus.GaugeOpts{
			Name: "lockstep_stream_connections", Help: "Open sockets and event streams.",
		}),
		subscriptions: factory.NewGauge(prometheus.GaugeOpts{
			Name: "lockstep_subscriptions", Help: "Running GraphQL subscriptions.",
		}),
		deliveryLag: factory.NewHistogram(prometheus.HistogramOpts{
			Name: "lockstep_delivery_lag_seconds", Help: "Age of the newest event in each write to a subscriber.", Buckets: latencyBuckets,
		}),
	}
}
