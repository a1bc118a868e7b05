package scheduler

import (
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/internal/text/bytesize"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

const (
	ackWait    = 10 * time.Second
	plenty     = 1e12
	batchBytes = 256 << 10
)

func parse(t *testing.T, source string) *Grid {
	plan := testkit.Must(store.NewPlan(testkit.Must(sweep.Parse("any.yaml", []byte(source)))(t)))(t)
	return testkit.Must(NewGrid(plan))(t)
}

// oneSolver makes a grid of one method and one problem.
func oneSolver(t *testing.T, dimensions string, starts int) *Grid {
	return parse(t, fmt.Sprintf("{methods: [fr], problems: [ext-rosenbrock], dimensions: [%s], starts: %d}", dimensions, starts))
}

// jobOf returns a job that has no stored result, unless stored says otherwise.
func jobOf(g *Grid, stored []bool) *Job {
	ledger := &store.Ledger{Stored: append(stored, make([]bool, g.plan.Len()-len(stored))...)}
	ledger.Name, ledger.Attempt, ledger.Plan = "any", "attempt", g.plan
	return NewJob(g, ledger)
}

func beatOf(name string, slots int, memory int64, offers ...string) messages.Heartbeat {
	return messages.Heartbeat{Worker: messages.Worker{ID: name, Name: name}, Numerics: solver.NumericsVersion, Slots: slots, Memory: memory, Offers: offers}
}

// running returns the heartbeat of a worker that runs one task of a batch.
func running(name, batch string, progress messages.Progress) messages.Heartbeat {
	beat := beatOf(name, 1, plenty)
	beat.Holdings = []messages.Holding{{Batch: batch, Running: &progress}}
	return beat
}

// schedule returns a scheduler with one job and one worker of so many slots.
func schedule(g *Grid, stored []bool, slots int) (*Scheduler, *Job) {
	s, j := New(ackWait), jobOf(g, stored)
	s.NoteHeartbeat(beatOf("w", slots, plenty))
	s.Add(j)
	return s, j
}

// issueAll publishes the batches that there is room for, and appends them.
func issueAll(s *Scheduler, flying []*Batch) []*Batch {
	for b, _ := s.Issue(batchBytes); b != nil; b, _ = s.Issue(batchBytes) {
		s.NotePublished(b, 1)
		flying = append(flying, b)
	}
	return flying
}

// solved returns the report that the tasks at some positions of a batch have converged.
func solved(b *Batch, positions ...int) messages.Report {
	report := messages.Report{Batch: b.id, Seconds: 1e-6}
	for _, at := range positions {
		report.Results = append(report.Results, messages.Result{Index: at, ID: b.job.task(b.tickets[at]).ID(), Outcome: messages.Outcome{Status: solver.Converged}})
	}
	return report
}

func receive(t *testing.T, s *Scheduler, report messages.Report) messages.Receipt {
	t.Helper()
	receipt, _, err := s.Receive(report)
	testkit.Check(t, err)
	return receipt
}

func TestATaskGoesOnlyToWorkersThatOfferWhatItNeeds(t *testing.T) {
	g := parse(t, "{methods: [fr, hs], problems: [ext-rosenbrock, tridia], dimensions: [10]}")
	const python, octave = task.NeedsPrograms | task.NeedsPython, task.NeedsPrograms | task.NeedsOctave
	g.solvers[1].Needs, g.problems[1].Needs = python, octave
	s, j := New(ackWait), jobOf(g, nil)
	s.Add(j)
	for _, step := range []struct {
		joins   messages.Heartbeat
		gets    []task.Needs
		waiting string
	}{
		{beatOf("interpreters alone", 9, plenty, "python", "octave"), []task.Needs{0},
			"a worker with --allow-programs and Python (1 of its tasks fit no worker), and for a worker with --allow-programs and Octave (1 of its tasks fit no worker), " +
				"and for a worker with --allow-programs and Python and Octave (1 of its tasks fit no worker)"},
		{beatOf("python", 9, plenty, "programs", "python", "a later language"), []task.Needs{python, 0},
			"a worker with --allow-programs and Octave (1 of its tasks fit no worker), and for a worker with --allow-programs and Python and Octave (1 of its tasks fit no worker)"},
		{beatOf("octave", 9, plenty, "programs", "octave"), []task.Needs{octave, 0},
			"a worker with --allow-programs and Python and Octave (1 of its tasks fit no worker)"},
		{beatOf("both", 9, plenty, "programs", "python", "octave"), []task.Needs{python | octave, octave, python, 0}, ""},
	} {
		s.NoteHeartbeat(step.joins)
		if issued := issueAll(s, nil); len(issued) != 1 || issued[0].class.Needs != step.gets[0] {
			t.Fatalf("for the worker %q, %d batches were issued", step.joins.Worker.Name, len(issued))
		}
		var gets []task.Needs
		for _, class := range s.NoteHeartbeat(step.joins).Queues {
			gets = append(gets, class.Needs)
		}
		if !slices.Equal(gets, step.gets) {
			t.Errorf("the worker %q gets the queues %q, want %q", step.joins.Worker.Name, gets, step.gets)
		}
		if p := s.Progress(j); p.Waiting != step.waiting || p.Stalled {
			t.Errorf("with the worker %q: %+v", step.joins.Worker.Name, p)
		}
	}
}

func TestMemoryAndNeedsMustBeOnTheSameWorker(t *testing.T) {
	g := oneSolver(t, "10000000", 2)
	g.problems[0].Needs = task.NeedsPrograms
	s, j := schedule(g, nil, 1)
	s.NoteHeartbeat(beatOf("small", 1, 100e6, "programs"))
	want := fmt.Sprintf("a worker with --memory %v and --allow-programs (2 of its tasks fit no worker)", bytesize.Size(g.task(ticket{}).Class().Budget()))
	if issued, p := issueAll(s, nil), s.Progress(j); len(issued) > 0 || p.Waiting != want {
		t.Errorf("%d batches were issued, and it waits for %q", len(issued), p.Waiting)
	}
}

func TestAJobFitsNoWorkerOnlyWhenThereAreWorkersAndNothingElseIsLeft(t *testing.T) {
	s, j := New(ackWait), jobOf(oneSolver(t, "10, 10000000", 1), nil)
	s.Add(j)
	expect := func(when string, stalled, fitsNoWorker bool) {
		t.Helper()
		if p := s.Progress(j); p.Stalled != stalled || p.FitsNoWorker != fitsNoWorker {
			t.Errorf("%s: %+v", when, p)
		}
	}
	expect("without workers", true, false)
	s.NoteHeartbeat(beatOf("small", 1, 100e6))
	small := issueAll(s, nil)[0]
	expect("while the small task runs", false, false)
	receive(t, s, solved(small, 0))
	expect("after it", true, true)
	large := beatOf("large", 1, plenty)
	s.NoteHeartbeat(large)
	expect("with a large worker", false, false)
	large.Obstacle = "it cannot pull tasks"
	s.NoteHeartbeat(large)
	expect("when that cannot go on", true, false)
}

func TestTheJobThatHasHadTheLeastTimeGoesFirst(t *testing.T) {
	s, old := schedule(oneSolver(t, "10", 100), nil, 1)
	flying := issueAll(s, nil)
	finishFirst := func() *Job {
		report := solved(flying[0], 0)
		report.Seconds = 1
		receive(t, s, report)
		flying = issueAll(s, flying[1:])
		return flying[len(flying)-1].job
	}
	for range 20 {
		finishFirst()
	}
	s.Add(jobOf(oneSolver(t, "12", 100), nil))
	turnsOfOld := 0
	for range 40 {
		if finishFirst() == old {
			turnsOfOld++
		}
	}
	if turnsOfOld < 15 || turnsOfOld > 20 {
		t.Errorf("the older job got %d of 40 batches", turnsOfOld)
	}
}

func TestARunningTaskOutlastsARestart(t *testing.T) {
	g := oneSolver(t, "10", 1000)
	first, _ := schedule(g, nil, 1)
	var b *Batch
	for flying := issueAll(first, nil); b == nil; flying = issueAll(first, flying[1:]) {
		if len(flying[0].tickets) == 1 {
			receive(t, first, solved(flying[0], 0))
		} else {
			b = flying[0]
		}
	}
	// The second task of the batch is slow, so the worker hands the later ones back.
	early := solved(b, 0)
	for at := 2; at < len(b.tickets); at++ {
		early.Returned = append(early.Returned, at)
	}
	receive(t, first, early)
	first.NoteHeartbeat(running("w", b.id, messages.Progress{Index: 1}))
	if local := first.RunningTasks("w"); len(local) > 0 {
		t.Errorf("the tasks of the local worker are listed: %v", local)
	}
	stored := first.RunningTasks("local")

	restart := func() (*Scheduler, *Job) {
		s, j := New(ackWait), jobOf(g, nil)
		j.Inherit(stored)
		s.Add(j)
		return s, j
	}
	// finish settles all that can be issued, and counts the results of the slow task.
	finish := func(s *Scheduler, j *Job) (results int) {
		s.NoteHeartbeat(beatOf("other", 1, plenty))
		for flying := issueAll(s, nil); len(flying) > 0; flying = issueAll(s, flying[1:]) {
			for at := range flying[0].tickets {
				receive(t, s, solved(flying[0], at))
			}
		}
		return len(slices.DeleteFunc(s.TakeResults(j), func(r store.Result) bool { return r.Task != g.place(b.tickets[1]) }))
	}

	s, j := restart()
	for range 3 * RoundsPerAckWait {
		if abandon := s.NoteHeartbeat(running("w", b.id, messages.Progress{Index: 1})).Abandon; len(abandon) > 0 {
			t.Fatal("the worker must abandon its task")
		}
		s.EndRound(0)
	}
	if missing, _ := s.Missing(nil); len(missing) > 0 || finish(s, j) != 0 {
		t.Error("the running task was issued again")
	}
	receive(t, s, early) // its receipt was lost
	receive(t, s, solved(b, 1))
	if finish(s, j) != 1 || j.unsettled != 0 {
		t.Error("its result was not accepted")
	}

	s, j = restart() // this time the worker does not come back
	for round := range RoundsPerAckWait {
		if missing, _ := s.Missing(nil); len(missing) > 0 {
			t.Fatalf("the worker was given up after %d rounds", round)
		}
		s.EndRound(0)
	}
	missing, _ := s.Missing(nil)
	if s.RequeueMissing(missing, nil) != 1 || finish(s, j) != 1 || j.unsettled != 0 {
		t.Error("the task of a worker that is gone was not issued again")
	}
}

func TestAClassWithoutAConsumerWaitsForAnIdleOne(t *testing.T) {
	s, j := schedule(oneSolver(t, "10, 1000000", 1), nil, 2)
	flying := issueAll(s, nil)
	large, small := flying[0], flying[1]
	s.NoteRefused(small, errors.New("too many consumers"))
	if inUse, giveUp := s.ReviewConsumer(large.class); !inUse || giveUp || len(issueAll(s, nil)) > 0 || s.Progress(j).Stalled {
		t.Fatal("the large class must keep its consumer while its task runs")
	}
	receive(t, s, solved(large, 0))
	if _, giveUp := s.ReviewConsumer(large.class); !giveUp || !slices.Equal(s.RefusedClasses(), []task.Class{small.class}) {
		t.Fatal("the idle class keeps its consumer")
	}
	s.NoteConsumer(small.class, nil)
	if len(issueAll(s, nil)) != 1 {
		t.Error("the small task is not issued")
	}
}

func TestOnlyResultsOfIssuedTasksAreAccepted(t *testing.T) {
	s, j := schedule(oneSolver(t, "10", 1), nil, 1)
	b := issueAll(s, nil)[0]
	for name, change := range map[string]func(*messages.Report){
		"another batch":    func(r *messages.Report) { r.Batch = "other" },
		"another position": func(r *messages.Report) { r.Results[0].Index = 1 },
		"another task":     func(r *messages.Report) { r.Results[0].ID[0]++ },
		"no task":          func(r *messages.Report) { r.Results[0].ID = messages.ID{} },
		"returned":         func(r *messages.Report) { r.Returned = []int{1} },
	} {
		report := solved(b, 0)
		change(&report)
		if _, _, err := s.Receive(report); err == nil || j.unsettled != 1 {
			t.Errorf("%s: the report was accepted", name)
		}
	}
}
