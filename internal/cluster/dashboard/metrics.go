package dashboard

import (
	"net/http"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/cgsweep/cgsweep/internal/cluster/status"
	"github.com/cgsweep/cgsweep/internal/store"
)

func (d Dashboard) metrics() http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		collector(d.Snapshot),
	)
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
}

// A collector turns one snapshot into all metrics, so they agree with each other.
type collector func() status.Snapshot

// Describe says nothing, since sweeps and schedules come and go.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (c collector) Collect(metrics chan<- prometheus.Metric) {
	snapshot, out := c(), sink(metrics)
	out.gauge("build_info", "The coordinator's version.", 1, label{"version", snapshot.Version})
	out.counters(snapshot.Counters)
	out.sweeps(snapshot.Sweeps)
	out.workers(snapshot.Workers)
	out.schedules(snapshot.Schedules)
	out.gauge("ready", "1 if the coordinator can hand out tasks, as /readyz says.", oneIf(snapshot.NotReady == ""))
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

type sink chan<- prometheus.Metric

type label struct{ name, value string }

func (s sink) send(kind prometheus.ValueType, name, help string, value float64, labels ...label) {
	named := make(prometheus.Labels)
	for _, l := range labels {
		named[l.name] = strings.ToValidUTF8(l.value, "?")
	}
	s <- prometheus.MustNewConstMetric(prometheus.NewDesc("cgsweep_"+name, help, nil, named), kind, value)
}

func (s sink) gauge(name, help string, value float64, labels ...label) {
	s.send(prometheus.GaugeValue, name, help, value, labels...)
}

func (s sink) counters(c status.Counters) {
	counter := func(name, help string, value int64) { s.send(prometheus.CounterValue, name, help, float64(value)) }
	counter("results_total", "Results stored.", c.Results)
	counter("result_errors_total", "Results stored with status error.", c.Errors)
	counter("batches_total", "Batches of tasks published.", c.Batches)
	counter("batches_lost_total", "Batches that a worker or the broker lost.", c.Lost)
	counter("messages_dropped_total", "Messages from workers that were malformed or about tasks that are not in flight.", c.Dropped)
	counter("schedule_firings_total", "Sweeps that schedules began.", c.Firings)
}

// sweeps has labels only for running sweeps. Otherwise each firing would add series
// that never go away.
func (s sink) sweeps(sweeps []status.Sweep) {
	states := map[store.State]int{store.Running: 0, store.Interrupted: 0, store.Finished: 0, store.Cancelled: 0}
	for _, sweep := range sweeps {
		states[sweep.State]++
		if sweep.State != store.Running {
			continue
		}
		name := label{"sweep", sweep.Name}
		s.gauge("sweep_tasks", "Tasks of a running sweep.", float64(sweep.Tasks), name)
		s.gauge("sweep_tasks_done", "Tasks of a running sweep that have a result.", float64(sweep.Done), name)
		s.gauge("sweep_tasks_in_flight", "Tasks of a running sweep that are queued or running.", float64(sweep.InFlight), name)
		s.gauge("sweep_blocked", "1 if none of the remaining tasks of a running sweep can go on.", oneIf(sweep.Blocked), name)
		if sweep.ETA > 0 {
			s.gauge("sweep_eta_seconds", "The time that a running sweep probably still needs.", sweep.ETA.Seconds(), name)
		}
	}
	for state, count := range states {
		s.gauge("sweeps", "Stored sweeps.", float64(count), label{"state", string(state)})
	}
}

func (s sink) workers(workers []status.Worker) {
	var gone, slots, busy int
	var budget, inUse int64
	var averageBusy float64
	for _, w := range workers {
		if w.Gone {
			gone++
			continue
		}
		slots += w.Slots
		busy += len(w.Tasks)
		averageBusy += w.Busy * float64(w.Slots)
		budget += w.Memory
		inUse += w.MemoryInUse
	}
	const help = "Workers that are present, and those that left within the last hour."
	s.gauge("workers", help, float64(len(workers)-gone), label{"state", "present"})
	s.gauge("workers", help, float64(gone), label{"state", "gone"})
	s.gauge("slots", "Slots of the present workers.", float64(slots))
	s.gauge("slots_busy", "Slots that run a task.", float64(busy))
	s.gauge("slots_busy_average", "Slots that ran a task, on average over the last ten seconds.", averageBusy)
	s.gauge("worker_memory_budget_bytes", "Memory budgets of the present workers.", float64(budget))
	s.gauge("worker_memory_in_use_bytes", "The part of those budgets that running tasks use.", float64(inUse))
}

func (s sink) schedules(schedules []status.Schedule) {
	for _, schedule := range schedules {
		name := label{"schedule", schedule.Name}
		s.gauge("schedule_next_firing_timestamp_seconds", "When the schedule fires next.", float64(schedule.Next.Unix()), name)
		s.gauge("schedule_blocked", "1 if the running firing is blocked, or took the place of a blocked one.", oneIf(schedule.Blocked != ""), name)
	}
}
