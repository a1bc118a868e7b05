package coordinator

import (
	"context"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
)

// A clockRig is a rig on a fake clock.
type clockRig struct {
	*rig
	now *atomic.Int64
}

func newClockRig(t *testing.T, at string, config Config) clockRig {
	r := clockRig{now: new(atomic.Int64)}
	config.Now = func() time.Time { return time.Unix(r.now.Load(), 0) }
	r.rig = newRig(t, config)
	r.set(at)
	return r
}

func (r clockRig) set(at string) { r.now.Store(testkit.Must(time.Parse(time.RFC3339, at))(r.t).Unix()) }

// tick makes the pass that the coordinator makes every second.
func (r clockRig) tick() {
	if err := r.fire(r.t.Context()); err != nil {
		r.t.Fatal(err)
	}
}

func (r clockRig) schedule(timing Timing) {
	testkit.Must(r.AddSchedule(r.t.Context(), "", timing, 0, r.plan("nightly", "10", 2)))(r.t)
}

func (r clockRig) completeAll() {
	for _, sw := range r.Snapshot().Sweeps {
		r.complete(sw.Name)
	}
}

func (r clockRig) expectFirings(dates ...string) {
	r.t.Helper()
	var fired []string
	for _, sw := range testkit.Must(r.config.Store.Sweeps(r.t.Context()))(r.t) {
		fired = append(fired, strings.TrimPrefix(sw.Name, "nightly-"))
	}
	if !slices.Equal(fired, dates) {
		r.t.Fatalf("it fired at %v, want %v", fired, dates)
	}
}

func TestAScheduleFiresOnceADayAcrossClockChangesAndRestarts(t *testing.T) {
	t.Parallel()
	for start, want := range map[string][]string{
		"2027-03-27T00:00:00+01:00": {"2027-03-27-0230", "2027-03-28-0300", "2027-03-29-0230"},
		"2027-10-30T00:00:00+02:00": {"2027-10-30-0230", "2027-10-31-0230", "2027-11-01-0230"},
	} {
		r := newClockRig(t, start, Config{})
		r.addWorker(1, plenty, nothing)
		r.schedule(Timing{Cron: "30 2 * * *", Zone: "Europe/Berlin"})
		for step := range 3 * 24 * 4 {
			r.now.Add(15 * 60)
			r.tick()
			// Restart at every step of the night of the change.
			if step > 25*4 && step < 28*4 {
				r.stop()
				r.start()
			}
			r.completeAll()
		}
		r.expectFirings(want...)
	}
}

func TestMissedFiringsRunOnceAtStart(t *testing.T) {
	t.Parallel()
	r := newClockRig(t, "2027-01-01T12:00:00Z", Config{})
	r.addWorker(1, plenty, nothing)
	r.schedule(Timing{Cron: "0 22 * * *", Zone: "UTC"})
	r.stop()
	r.set("2027-01-09T08:00:00Z")
	r.start()
	r.await("it fires unasked", func() bool { return r.Snapshot().Counters.Firings == 1 })
	r.completeAll()
	r.tick()
	r.expectFirings("2027-01-09-0800")
	if next := r.Snapshot().Schedules[0].Next.Format(time.RFC3339); next != "2027-01-09T22:00:00Z" {
		t.Errorf("the next firing is at %s", next)
	}
}

func TestAScheduleNeverOverlapsItselfAndComputesAfresh(t *testing.T) {
	t.Parallel()
	r := newClockRig(t, "2027-01-01T00:30:00Z", Config{})
	r.schedule(Timing{Cron: "@hourly", Zone: "UTC"})
	for _, at := range []string{"01:00", "02:00", "03:10"} {
		r.set("2027-01-01T" + at + ":00Z")
		r.tick()
		r.stop()
		r.start()
	}
	r.expectFirings("2027-01-01-0100") // with no worker, it still runs

	r.addWorker(1, plenty, nothing)
	r.await("the overdue firing starts", func() bool { return len(r.Snapshot().Sweeps) == 2 })
	r.completeAll()
	r.tick()
	r.expectFirings("2027-01-01-0100", "2027-01-01-0310")
	if computed := r.Snapshot().Counters.Results; computed != 4 {
		t.Errorf("two firings of two tasks computed %d", computed)
	}
}

func TestAFiringIsReportedEvenIfTheCoordinatorStopsMeanwhile(t *testing.T) {
	t.Parallel()
	var attempts atomic.Int64
	r := newClockRig(t, "2027-01-01T12:00:00Z", Config{Reports: &fakeReports{before: func(ctx context.Context) error {
		if attempts.Add(1) == 1 {
			<-ctx.Done()
		}
		return ctx.Err()
	}}})
	r.addWorker(1, plenty, nothing)
	r.schedule(Timing{At: "22:00", Zone: "Asia/Tokyo"})
	r.set("2027-01-01T12:59:59Z")
	r.tick()
	r.expectFirings()
	r.set("2027-01-01T13:00:00Z")
	r.await("the report is begun", func() bool { return attempts.Load() == 1 })
	r.stop()
	r.start()
	r.completeAll()
	r.tick()
	r.expectFirings("2027-01-01-2200")
	if s := r.Snapshot(); attempts.Load() != 2 || len(s.Schedules) != 0 || s.Counters.Results != 0 {
		t.Errorf("after %d attempts at the report: %+v", attempts.Load(), s)
	}
}

func TestScheduleNames(t *testing.T) {
	t.Parallel()
	r := newClockRig(t, "2027-01-01T12:00:00Z", Config{})
	daily := Timing{Cron: "@daily", Zone: "UTC"}
	r.schedule(daily)
	for _, name := range []string{"nightly", "../outside", strings.Repeat("σ", 101)} {
		if _, err := r.AddSchedule(t.Context(), name, daily, 0, r.plan("other", "2", 1)); !badinput.Is(err) {
			t.Errorf("adding %q: got %v", name, err)
		}
	}
	if err := r.RemoveSchedule(t.Context(), "nightly"); err != nil {
		t.Fatal(err)
	}
	r.set("2027-02-01T12:00:00Z")
	r.tick()
	r.expectFirings()
}
