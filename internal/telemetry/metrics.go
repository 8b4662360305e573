package telemetry

import (
	"context"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
)

// Metrics counts a worker's tasks for Prometheus. A nil *Metrics counts nothing.
type Metrics struct {
	registry *prometheus.Registry
	running  *prometheus.GaugeVec
	seconds  *prometheus.HistogramVec
	retries  *prometheus.CounterVec
}

// NewMetrics returns metrics of tasks, of the process and of the Go runtime.
func NewMetrics() *Metrics {
	m := &Metrics{
		registry: prometheus.NewRegistry(),
		running: prometheus.NewGaugeVec(prometheus.GaugeOpts{
			Name: "rsuplan_tasks_running", Help: "Tasks that this worker holds now.",
		}, []string{"role"}),
		seconds: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Name: "rsuplan_task_seconds", Help: "Time from taking a task to settling it.",
			Buckets: prometheus.ExponentialBuckets(0.001, 4, 11),
		}, []string{"role", "outcome"}),
		retries: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: "rsuplan_task_retries_total", Help: "Tasks that came to this worker after an earlier delivery.",
		}, []string{"role"}),
	}
	m.registry.MustRegister(m.running, m.seconds, m.retries,
		collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return m
}

// Task notes that a task was taken, perhaps not for the first time. Call settled once, with one of a
// few fixed words such as "done" or "failed".
func (m *Metrics) Task(role string, retry bool) (settled func(outcome string)) {
	if m == nil {
		return func(string) {}
	}
	start := time.Now()
	m.running.WithLabelValues(role).Inc()
	if retries := m.retries.WithLabelValues(role); retry {
		retries.Inc()
	}
	return func(outcome string) {
		m.running.WithLabelValues(role).Dec()
		m.seconds.WithLabelValues(role, outcome).Observe(time.Since(start).Seconds())
	}
}

// WatchQueues has each scrape ask depth how many tasks of each role wait, in the whole cluster. While
// it fails the figure is left out, not shown stale. Call it once.
func (m *Metrics) WatchQueues(depth func(context.Context) (map[string]int, error)) {
	if m == nil {
		return
	}
	desc := prometheus.NewDesc("rsuplan_queue_depth", "Tasks that wait for a worker, in the whole cluster.", []string{"role"}, nil)
	m.registry.MustRegister(queueCollector{desc, depth})
}

type queueCollector struct {
	desc  *prometheus.Desc
	depth func(context.Context) (map[string]int, error)
}

func (q queueCollector) Describe(out chan<- *prometheus.Desc) { out <- q.desc }

func (q queueCollector) Collect(out chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), probeTimeout)
	defer cancel()
	depths, err := q.depth(ctx)
	if err != nil {
		return
	}
	for role, waiting := range depths {
		out <- prometheus.MustNewConstMetric(q.desc, prometheus.GaugeValue, float64(waiting), role)
	}
}
