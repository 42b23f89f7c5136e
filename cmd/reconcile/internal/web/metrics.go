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
	dir state.Dir

	mu       sync.Mutex
	passes   *prometheus.CounterVec
	duration prometheus.Histogram
	repairs  prometheus.Counter
	last     standing
}

// A standing is how the last pass left things.
type standing struct {
	outcome            reconcile.Outcome
	applied, attempted string
	success            time.Time
	installed, waiting int
	remaining, drifted int
}

func newMetrics(dir state.Dir) *metrics {
	m := &metrics{
		dir:  dir,
		last: recall(dir),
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

// recall reads how things stood before this process. What cannot be read is left
// at zero: the first pass will report the fault.
func recall(dir state.Dir) (s standing) {
	history, _ := reconcile.ReadHistory(dir, 0)
	for _, event := range history {
		if succeeded(event.Outcome) {
			s.success = event.Time
			break
		}
	}
	status, err := reconcile.ReadStatus(dir)
	if err != nil {
		return s
	}
	s.outcome, s.applied, s.attempted = status.Outcome, status.AppliedCommit, status.AttemptedCommit
	s.waiting, s.remaining, s.drifted = len(status.Waiting), len(status.Steps), countRepairs(status.Steps)
	for _, p := range status.Packages {
		if p.InstalledRevision > 0 {
			s.installed++
		}
	}
	return s
}

func (m *metrics) observe(p daemon.Pass) {
	m.mu.Lock()
	defer m.mu.Unlock()
	r, s := p.Result, &m.last
	m.passes.WithLabelValues(string(r.Outcome)).Inc()
	m.duration.Observe(p.Duration.Seconds())
	m.repairs.Add(float64(countRepairs(r.Steps[:r.Completed])))
	s.outcome, s.attempted = r.Outcome, r.Commit
	s.waiting, s.remaining, s.drifted = len(r.Waiting), len(r.Steps)-r.Completed, countRepairs(r.Steps[r.Completed:])
	if succeeded(r.Outcome) {
		s.success = time.Now()
	}
	if p.State == nil {
		return
	}
	s.applied, s.installed = p.State.Commit, 0
	for _, record := range p.State.Packages {
		if record.Revision > 0 {
			s.installed++
		}
	}
}

func succeeded(o reconcile.Outcome) bool { return o == reconcile.Applied || o == reconcile.Unchanged }

func countRepairs(steps []reconcile.Step) (n int) {
	for _, step := range steps {
		if step.Action == reconcile.Repair {
			n++
		}
	}
	return n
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

	gauge := func(name, help string, value int64) {
		out <- prometheus.MustNewConstMetric(prometheus.NewDesc("reconcile_"+name, help, nil, nil), prometheus.GaugeValue, float64(value))
	}
	s := m.last
	gauge("in_sync", "1 if the last pass left nothing to do.", oneIf(succeeded(s.outcome)))
	gauge("held", "1 if a plan waits for approve or resume.", oneIf(s.outcome == reconcile.Held))
	gauge("suspended", "1 if applying is suspended.", oneIf(m.dir.Suspended()))
	gauge("last_success_timestamp_seconds", "When a pass last left nothing to do, or 0.", max(0, s.success.Unix()))
	gauge("installed_packages", "Packages that are installed.", int64(s.installed))
	gauge("waiting_packages", "Packages with autoInstall that lack a dependency.", int64(s.waiting))
	gauge("drifted_packages", "Packages whose repair is planned and not done.", int64(s.drifted))
	gauge("remaining_steps", "Steps of the last plan that are not done.", int64(s.remaining))

	info := prometheus.NewDesc("reconcile_last_pass_info", "The last outcome, with the commit applied and the one attempted.",
		[]string{"outcome", "applied_commit", "attempted_commit"}, nil)
	out <- prometheus.MustNewConstMetric(info, prometheus.GaugeValue, 1, string(s.outcome), s.applied, s.attempted)
}

func oneIf(b bool) int64 {
	if b {
		return 1
	}
	return 0
}
