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

// Backlog is the tasks of one role in the whole cluster.
type Backlog struct {
	// Waiting are those of this build that no worker has in hand.
	Waiting int
	// OtherBuilds are all those that only a worker of another build can do.
	OtherBuilds int
}

// WatchQueues has each scrape ask for the backlog of each role. While that fails the figures are left
// out, not shown stale. Call it once.
func (m *Metrics) WatchQueues(backlog func(context.Context) (map[string]Backlog, error)) {
	if m == nil {
		return
	}
	m.registry.MustRegister(queueCollector{
		backlog: backlog,
		waiting: prometheus.NewDesc("rsuplan_queue_depth", "Tasks that wait for a worker, in the whole cluster.", []string{"role"}, nil),
		foreign: prometheus.NewDesc("rsuplan_queue_other_builds", "Unfinished tasks that need a worker of another build.", []string{"role"}, nil),
	})
}

type queueCollector struct {
	waiting, foreign *prometheus.Desc
	backlog          func(context.Context) (map[string]Backlog, error)
}

func (q queueCollector) Describe(out chan<- *prometheus.Desc) {
	out <- q.waiting
	out <- q.foreign
}

func (q queueCollector) Collect(out chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), probeTimeout)
	defer cancel()
	backlogs, err := q.backlog(ctx)
	if err != nil {
		return
	}
	for role, b := range backlogs {
		out <- prometheus.MustNewConstMetric(q.waiting, prometheus.GaugeValue, float64(b.Waiting), role)
		out <- prometheus.MustNewConstMetric(q.foreign, prometheus.GaugeValue, float64(b.OtherBuilds), role)
	}
}
