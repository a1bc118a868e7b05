package coordinator

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cgsweep/cgsweep/internal/cluster/notify"
	"github.com/cgsweep/cgsweep/internal/cluster/worker"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// fakeReports lists the reports that exist. Writing one first calls before, if it is set.
type fakeReports struct {
	before func(context.Context) error
	mu     sync.Mutex
	names  []string
}

func (f *fakeReports) Write(ctx context.Context, _ *store.Store, sweep string) error {
	if f.before != nil {
		if err := f.before(ctx); err != nil {
			return err
		}
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.names = append(f.names, sweep)
	return nil
}

func (f *fakeReports) Remove(sweep string) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.names = slices.DeleteFunc(f.names, func(name string) bool { return name == sweep })
	return nil
}

func (f *fakeReports) String() string {
	f.mu.Lock()
	defer f.mu.Unlock()
	return strings.Join(f.names, " ")
}

type events chan notify.Event

func (e events) send(event notify.Event) { e <- event }

func (e events) expect(t *testing.T, kind notify.Kind, text string) {
	t.Helper()
	select {
	case got := <-e:
		if got.Kind != kind || !strings.Contains(got.Text, text) {
			t.Fatalf("got the event %+v, want %s with %q", got, kind, text)
		}
	case <-time.After(2 * time.Minute):
		t.Fatalf("no event %s came", kind)
	}
}

func TestFiringsAreComparedAndTheOldOnesRemoved(t *testing.T) {
	t.Parallel()
	sent, reports := make(events, 100), new(fakeReports)
	r := newClockRig(t, "2027-01-01T00:30:00Z", Config{Notify: sent.send, Reports: reports})
	var outcome atomic.Pointer[messages.Outcome]
	r.startWorker(r.dial(), worker.Config{Slots: 1, Memory: plenty, Solve: func(_ *task.Runner, _ context.Context, t task.Task, _ func(solver.Iterate)) (messages.Outcome, error) {
		if t.Start == 0 {
			return *outcome.Load(), nil
		}
		return messages.Outcome{Status: solver.Converged}, nil
	}})
	testkit.Must(r.AddSchedule(t.Context(), "", Timing{Cron: "@hourly", Zone: "UTC"}, 1, r.plan("nightly", "10", 2)))(t)
	fire := func(hour int, first messages.Outcome, outcomes string) {
		t.Helper()
		outcome.Store(&first)
		r.set(fmt.Sprintf("2027-01-01T%02d:00:00Z", hour))
		r.tick()
		date := fmt.Sprintf("2027-01-01-%02d00", hour)
		sent.expect(t, notify.KindFinished, fmt.Sprintf(`"nightly-%s" has finished: %s.`, date, outcomes))
		r.expectFirings(date)
		if reports.String() != "nightly-"+date {
			t.Errorf("the reports are %s", reports)
		}
	}
	fire(1, messages.Outcome{Status: solver.Converged}, "2 solved, 0 failed")
	fire(2, messages.Outcome{Status: solver.Converged, CPUSeconds: 9}, "2 solved, 0 failed")
	fire(3, messages.Outcome{Status: solver.Converged, Counts: solver.Counts{FEvals: 1}}, "2 solved, 0 failed")
	sent.expect(t, notify.KindChanged, `differs from "nightly-2027-01-01-0200" in the status or counts of 1 of its 2 tasks`)
	fire(4, messages.Outcome{Status: solver.MaxIterations, Counts: solver.Counts{FEvals: 1}}, "1 solved, 1 failed")
	sent.expect(t, notify.KindChanged, "0300")
	fire(5, messages.Outcome{Status: solver.Error}, "1 solved, 0 failed, 1 could not be run")
	sent.expect(t, notify.KindFailed, "could not run 1 of its 2 tasks")
	sent.expect(t, notify.KindChanged, "0400")
	if last := r.Snapshot().Schedules[0].Last; last.Name != "nightly-2027-01-01-0500" || last.Tally != (store.Tally{Done: 2, Errors: 1, Solved: 1}) {
		t.Errorf("the last firing is %+v", last)
	}
}

func TestAFiringThatFitsNoWorkerMakesWayForTheNext(t *testing.T) {
	t.Parallel()
	sent, reports := make(events, 100), new(fakeReports)
	r := newClockRig(t, "2027-01-01T00:30:00Z", Config{Notify: sent.send, Reports: reports, AckWait: time.Second})
	r.addWorker(1, 100e6, nothing)
	r.await("the worker has joined", func() bool { return len(r.Snapshot().Workers) == 1 })
	testkit.Must(r.AddSchedule(t.Context(), "", Timing{Cron: "@hourly", Zone: "UTC"}, 0, r.plan("nightly", "10, 10000000", 1)))(t)
	r.set("2027-01-01T01:00:00Z")
	sent.expect(t, notify.KindBlocked, "is blocked with 1 of 2 results, and is waiting for a worker with --memory")
	if now := r.Snapshot(); !now.Sweeps[0].Blocked || !strings.Contains(now.Schedules[0].Blocked, "--memory") {
		t.Errorf("it is shown as %+v", now)
	}

	r.set("2027-01-01T02:00:00Z")
	r.await("the next firing begins", func() bool { return len(r.Snapshot().Sweeps) == 2 })
	now := r.Snapshot()
	if old := now.Sweeps[0]; old.State != store.Cancelled || !strings.Contains(old.Reason, "the next firing replaced it") || reports.String() != old.Name || now.Schedules[0].Blocked == "" {
		t.Errorf("it is shown as %+v, with the reports %s", now, reports)
	}
	r.addWorker(1, plenty, nothing)
	r.complete("nightly-2027-01-01-0200")
	if blocked := r.Snapshot().Schedules[0].Blocked; blocked != "" {
		t.Errorf("the schedule still waits for %s", blocked)
	}
}

func TestAReportThatCannotBeWrittenIsAnEvent(t *testing.T) {
	t.Parallel()
	sent := make(events, 100)
	r := newClockRig(t, "2027-01-01T00:30:00Z", Config{Notify: sent.send, Reports: &fakeReports{before: func(context.Context) error { return errors.New("no room") }}})
	r.addWorker(1, plenty, nothing)
	r.schedule(Timing{Cron: "@hourly", Zone: "UTC"})
	r.set("2027-01-01T01:00:00Z")
	r.tick()
	sent.expect(t, notify.KindFinished, "2 solved")
	sent.expect(t, notify.KindFailed, "could not be written: no room")
}
