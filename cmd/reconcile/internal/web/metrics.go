package web

import (
	"net/http"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/daemon"
	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/state"
)

// metrics is a Prometheus collector. A scrape sees all of a pass or none of it,
// and costs nothing in proportion to the repository.
type metrics struct {
	dir       state.Dir
	nextRetry func() time.Time

	mu       sync.Mutex
	passes   *prometheus.CounterVec
	duration prometheus.Histogram
	repairs  prometheus.Counter
	last     standing
}

func newMetrics(dir state.Dir, nextRetry func() time.Time) *metrics {
	m := &metrics{
		dir:       dir,
		nextRetry: nextRetry,
		last:      recall(dir),
		passes: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: "reconcile_passes_total", Help: "Passes, by outcome."}, []string{"outcome"}),
		duration: prometheus.NewHistogram(prometheus.HistogramOpts{
			Name: "reconcile_pass_duration_seconds", Help: "Time that a pass took, with its fetch and its loader.",
			Buckets: []float64{0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000}}),
		repairs: prometheus.NewCounter(prometheus.CounterOpts{
			Name: "reconcile_drift_repairs_total", Help: "Packages whose installed files were found altered, and were written again."}),
	}
	for _, outcome := range []reconcile.Outcome{reconcile.Applied, reconcile.Unchanged, reconcile.Held, reconcile.Invalid, reconcile.Failed} {
		m.passes.WithLabelValues(string(outcome))
	}
	return m
}

func (m *metrics) observe(p daemon.Pass) {
	requested, _ := m.dir.Resends() // The pass has reported it, if they cannot be read.
	m.mu.Lock()
	defer m.mu.Unlock()
	r := p.Result
	m.passes.WithLabelValues(string(r.Outcome)).Inc()
	m.duration.Observe(p.Duration.Seconds())
	m.repairs.Add(float64(countRepairs(r.Steps[:r.Completed])))
	m.last.noteResult(r)
	if p.State != nil {
		m.last.noteState(p.State, requested.Keys)
	}
}

func (m *metrics) handler() http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(m, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{ErrorHandling: promhttp.ContinueOnError})
}

// Describe implements [prometheus.Collector].
func (m *metrics) Describe(out chan<- *prometheus.Desc) { prometheus.DescribeByCollect(m, out) }

// Collect implements [prometheus.Collector].
func (m *metrics) Collect(out chan<- prometheus.Metric) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.passes.Collect(out)
	m.duration.Collect(out)
	m.repairs.Collect(out)

	s := m.last
	out <- gauge("in_sync", "1 if the last pass left nothing to do.", oneIf(succeeded(s.outcome)))
	out <- gauge("held", "1 if a plan waits for approve or resume.", oneIf(s.outcome == reconcile.Held))
	out <- gauge("suspended", "1 if applying is suspended.", oneIf(m.dir.Suspended()))
	out <- gauge("finish_owed", "1 if packages were loaded, and the loader's finish has not succeeded since.", oneIf(s.finishOwed))
	out <- gauge("last_success_timestamp_seconds", "When a pass last left nothing to do, or 0.", timestamp(s.success))
	out <- gauge("next_retry_timestamp_seconds", "When a failed pass is due to be tried again, or 0.", timestamp(m.nextRetry()))
	out <- gauge("installed_packages", "Packages that are installed.", s.installed)
	out <- gauge("waiting_packages", "Packages with autoInstall that lack a dependency.", s.waiting)
	out <- gauge("drifted_packages", "Packages whose repair is planned and not done.", s.repairs)
	out <- gauge("platform_drifted_packages", "Packages that were changed on the platform since they were loaded.", s.drifted)
	out <- gauge("resend_packages", "Packages that are to be sent to the loader again.", s.resends)
	out <- gauge("remaining_steps", "Steps of the last plan that are not done.", s.steps)
	out <- gauge("remaining_losses", "Losses of stored data in the steps that are not done.", s.losses)

	info := prometheus.NewDesc("reconcile_last_pass_info", "The last outcome, with the commit applied and the one attempted.",
		[]string{"outcome", "applied_commit", "attempted_commit"}, nil)
	out <- prometheus.MustNewConstMetric(info, prometheus.GaugeValue, 1, string(s.outcome), s.applied, s.attempted)
}

func gauge[T int | int64](name, help string, value T) prometheus.Metric {
	return prometheus.MustNewConstMetric(prometheus.NewDesc("reconcile_"+name, help, nil, nil), prometheus.GaugeValue, float64(value))
}

// timestamp gives 0 for the zero time.
func timestamp(t time.Time) int64 { return max(0, t.Unix()) }
