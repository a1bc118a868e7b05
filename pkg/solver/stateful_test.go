package solver_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/cgsweep/cgsweep/internal/numeric/checkpoint"
	"github.com/cgsweep/cgsweep/internal/numeric/threads"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// countingPRP is PRP in whole vectors. It counts what it is told.
type countingPRP struct{ steps, restarts int }

func (m *countingPRP) Stepped(solver.Step, solver.Vectors) { m.steps++ }
func (m *countingPRP) Restarted()                          { m.restarts++ }

func (*countingPRP) NextDirection(_ solver.Step, v solver.Vectors) {
	copy(v.D, mix(-1, v.G, dot(v.G, mix(1, v.G, -1, v.GPrev))/dot(v.GPrev, v.GPrev), v.D))
}

func TestAStatefulMethodIsToldOfEveryStepAndRestart(t *testing.T) {
	f, x0 := named(t, "edensch", 12)
	s := builtIn(t, "prp")
	s.Settings.Restart = solver.Powell
	want := minimize(t, s, f, x0)
	var states []*countingPRP
	s.Method = solver.StatefulMethod(func(int) solver.MethodState {
		states = append(states, &countingPRP{})
		return states[len(states)-1]
	})
	for run := range 2 {
		got := minimize(t, s, f, x0)
		if got.Counts != want.Counts || !floats.EqualApprox(got.X, want.X, 1e-9) || want.Restarts == 0 || *states[run] != (countingPRP{want.Iterations, want.Restarts}) {
			t.Errorf("told of %+v in a run with %+v, want %+v", states[run], got.Counts, want.Counts)
		}
	}
}

type passThrough struct{ solver.Method }

func TestAWrappedMethodRunsAsItselfOrIsAnError(t *testing.T) {
	f, x0 := named(t, "ext-wood", 12)
	s := solver.Default()
	want := minimize(t, s, f, x0)
	s.Method = (passThrough{s.Method})
	if minimize(t, s, f, x0).Counts != want.Counts {
		t.Error("a wrapped formula makes another run")
	}

	external := testkit.Must(solver.Compile(solver.Definition{Baseline: "gonum-lbfgs"}))(t)
	s.Method = external
	if minimize(t, s, f, x0).Counts != minimize(t, builtIn(t, "gonum-lbfgs"), f, x0).Counts {
		t.Error("Compile gives another gonum-lbfgs than New")
	}
	for _, method := range []solver.Method{
		builtIn(t, "gonum-lbfgs").Method, external,
		testkit.Must(solver.Compile(solver.Definition{Direction: "-H(g)"}))(t),
		testkit.Must(solver.Compile(solver.Definition{Beta: "f/max_recent_f(3)"}))(t),
		solver.StatefulMethod(func(int) solver.MethodState { return &countingPRP{} }),
	} {
		s.Method = passThrough{method}
		if r, err := s.Minimize(t.Context(), f, x0); r.Status != solver.Error || err == nil || !strings.Contains(err.Error(), "another Method") {
			t.Errorf("%T: %s and %v", method, r.Status, err)
		}
	}
}

// memoryKeeper keeps a checkpoint in memory.
type memoryKeeper struct {
	saved []byte
	isDue func() bool
}

func (k *memoryKeeper) Due() bool { return k.isDue() }

func (k *memoryKeeper) Saved() io.Reader {
	if k.saved == nil {
		return nil
	}
	return bytes.NewReader(k.saved)
}

func (k *memoryKeeper) Save(write func(io.Writer) error) {
	var buffer bytes.Buffer
	if write(&buffer) == nil {
		k.saved = buffer.Bytes()
	}
}

// solversWithState have every kind of state between them.
func solversWithState(t *testing.T) []solver.Solver {
	all := []solver.Solver{solver.Default()}
	for _, cases := range []map[string]algorithmCase{directionCases(), settingCases(), searchCases(), trialCases(), vectorCarryCases(t)} {
		for _, c := range cases {
			all = append(all, textbook(t, c.method, c.settings))
		}
	}
	for _, entry := range solver.Catalogue() {
		if entry.Direction != "" {
			all = append(all, builtIn(t, entry.Name))
		}
	}
	claims := map[string]string{"equal": "dot(g, d_new) == -norm(g)^2", "small": "0 <= beta <= 1 and dot(d_new, d) > 0"}
	return append(all, withClaims(t, "mfr", claims), withClaims(t, "prp", claims))
}

func TestAnInterruptedRunGoesOnToTheSameBits(t *testing.T) {
	f, x0 := named(t, "gen-rosenbrock", 12)
	for _, s := range solversWithState(t) {
		s.Settings.Stop.MaxIterations = 150
		want := fmt.Sprint(minimize(t, s, f, x0))
		random := rand.New(rand.NewPCG(6, 6))
		keeper := &memoryKeeper{isDue: func() bool { return random.IntN(5) == 0 }}
		for breaks := 0; ; breaks++ {
			ctx, cancel := context.WithCancel(checkpoint.With(t.Context(), keeper))
			calls, beforeKill := random.IntN(60), []byte(nil)
			got, err := s.Minimize(ctx, func(x, grad []float64) float64 {
				calls--
				if calls == 0 {
					cancel()
					beforeKill = keeper.saved
				}
				return f(x, grad)
			}, x0)
			cancel()
			if err == nil {
				if fmt.Sprint(got) != want || breaks == 0 {
					t.Errorf("%+v after %d breaks:\n got %v\nwant %s", s.Settings, breaks, got, want)
				}
				break
			}
			if breaks%2 == 0 { // as if the process had been killed before it could save
				keeper.saved = beforeKill
			}
		}

		for _, damaged := range [][]byte{keeper.saved[:len(keeper.saved)-1], append([]byte{0}, keeper.saved...)} {
			if _, err := s.Minimize(checkpoint.With(t.Context(), &memoryKeeper{saved: damaged}), f, x0); !errors.Is(err, checkpoint.ErrUnusable) {
				t.Errorf("a damaged checkpoint gives %v", err)
			}
		}
	}
}

func TestThreadsChangeNoBit(t *testing.T) {
	f, x0 := named(t, "raydan-1", threads.LongestWhole+1001)
	team := threads.NewTeam(3)
	defer team.Close()
	all := []solver.Solver{solver.Default(), builtIn(t, "tths")}
	for _, c := range directionCases() {
		all = append(all, textbook(t, c.method, c.settings))
	}
	for _, s := range all {
		s.Settings.Stop.MaxIterations = 5
		s.Settings.Claims = map[string]string{"descent": "dot(g, d_new) <= -norm(g + d_new)*norm(y)"}
		want, grad := minimize(t, s, f, x0), make([]float64, len(x0))
		got := testkit.Must(s.Minimize(threads.With(t.Context(), team), f, x0))(t)
		f(got.X, grad)
		if got.Counts != want.Counts || !slices.Equal(got.X, want.X) || got.GradNorm != maxAbs(grad) || got.Iterations != 5 {
			t.Errorf("%+v on three threads, and %+v on one", got.Counts, want.Counts)
		}
		if got.Claims[0].Checked == 0 || !reflect.DeepEqual(got.Claims, want.Claims) {
			t.Errorf("%+v on three threads, and %+v on one", got.Claims, want.Claims)
		}
	}
}
