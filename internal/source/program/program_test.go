//go:build unix

package program_test

import (
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/cgsweep/cgsweep/internal/source/program"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// TestMain lets this binary be a program too, written from docs/reference/protocol.md.
func TestMain(m *testing.M) {
	if len(os.Args) == 5 && os.Args[1] == "act" {
		act(os.Args[2], testkit.OrPanic(os.Open(os.Args[3])), testkit.OrPanic(os.OpenFile(os.Args[4], os.O_WRONLY, 0)))
	}
	m.Run()
}

// act is the objective Σ i·xᵢ², or gradient descent with the step 0.1, with the fault of its role.
func act(role string, in io.Reader, out io.Writer) {
	send := func(kind uint64, numbers ...float64) {
		head := testkit.OrPanic(binary.Append(nil, binary.NativeEndian, []uint64{kind, 8 * uint64(len(numbers))}))
		_, _ = out.Write(testkit.OrPanic(binary.Append(head, binary.NativeEndian, numbers)))
	}
	receive := func() (kind uint64, numbers []float64) {
		var head [2]uint64
		if binary.Read(in, binary.NativeEndian, &head) != nil {
			os.Exit(0)
		}
		numbers = make([]float64, head[1]/8)
		_ = binary.Read(in, binary.NativeEndian, numbers)
		return head[0], numbers
	}
	send(1, map[bool]float64{false: 1, true: 2}[role == "newer"])
	for {
		kind, x := receive()
		switch {
		case kind < 4:
			send(6)
		case role == "exit":
			fmt.Println("first line\nlast\x1bwords")
			os.Exit(3)
		case role == "endless":
			for {
				time.Sleep(time.Hour)
			}
		case role == "short":
			send(6)
		case role == "confused":
			send(99)
		case role == "lazy":
			send(6, x...)
		case role == "silent":
			send(6, make([]float64, len(x))...)
		case kind == 8:
			for goesOn := true; goesOn; {
				send(5, x...)
				answer, fg := receive()
				goesOn = answer == 6
				if goesOn {
					for i := range x {
						x[i] -= 0.1 * fg[1+i]
					}
					send(9, x...)
					answer, _ = receive()
					goesOn = answer == 6
				}
			}
			send(6)
		default:
			result := []float64{0}
			for i, v := range x {
				result[0] += float64(i+1) * v * v
				if kind == 5 {
					result = append(result, 2*float64(i+1)*v)
				}
			}
			if role == "wrong" && kind == 5 {
				result[2] *= 1.01
			}
			for step := 0; role == "slow" && step < 3e6; step++ {
				result[0] += math.Sqrt(float64(step)) * 1e-300
			}
			send(6, result...)
		}
	}
}

// A rig runs tasks whose programs note each of their starts in a folder.
type rig struct {
	*testing.T
	dir      string
	runner   task.Runner
	contents map[string][]byte
}

func newRig(t *testing.T) *rig {
	r := &rig{T: t, dir: t.TempDir(), contents: map[string][]byte{}}
	r.runner.Programs = testkit.Must(program.NewPool("", ""))(t)
	t.Cleanup(r.runner.Programs.Close)
	return r
}

func (r *rig) file(name, content string) problem.File {
	file := problem.NewFile(name, []byte(content))
	r.contents[file.Hash] = []byte(content)
	return file
}

func (r *rig) content(file problem.File) ([]byte, error) { return r.contents[file.Hash], nil }

func (r *rig) program(role string) []problem.File {
	self := testkit.Must(os.Executable())(r)
	script := fmt.Sprintf("#!/bin/sh\n(env; pwd; find . -type f) > '%s'/$$\nexec '%s' act %s \"$@\"\n", r.dir, self, role)
	return []problem.File{r.file(role+".sh", script)}
}

// task has a program in each role that is given, and otherwise the same objective and a CG method.
func (r *rig) task(objective, method string, change func(*messages.Solver, *problem.Definition)) task.Task {
	entry := testkit.Must(solver.Lookup("prp+"))(r)
	spec := messages.Solver{Method: entry.Definition, Settings: entry.Settings}
	if method != "" {
		spec.Method, spec.Program = solver.Definition{Baseline: "program"}, r.program(method)
	}
	d := problem.Definition{F: "sum(i = 1..n, i*x[i]^2)", Start: problem.Point{Cycle: []float64{1}}}
	if objective != "" {
		d.F, d.Program = "", r.program(objective)
	}
	if change != nil {
		change(&spec, &d)
	}
	s := testkit.Must(task.NewSolver(spec))(r)
	testkit.Check(r, s.Load(r.content))
	return task.Task{Solver: s, Problem: testkit.Must(task.NewProblemWith(d, r.content))(r), Dimension: 4}
}

func (r *rig) run(t task.Task) messages.Outcome {
	return testkit.Must(r.runner.Run(r.Context(), t, nil))(r)
}

func (r *rig) starts() []os.DirEntry { return testkit.Must(os.ReadDir(r.dir))(r) }

func (r *rig) expectNoneRunning() {
	r.Helper()
	for _, start := range r.starts() {
		if exec.Command("sh", "-c", "kill -0 "+start.Name()).Run() == nil {
			r.Errorf("process %s is still there", start.Name())
		}
	}
}

func TestAProgramStartsOnceAndGivesTheCountsOfTheFormula(t *testing.T) {
	r := newRig(t)
	for _, n := range []int{4, 9, 4} {
		want, got := r.task("", "", nil), r.task("right", "", nil)
		want.Dimension, got.Dimension = n, n
		if want, got := r.run(want), r.run(got); got.Counts != want.Counts || got.Status != solver.Converged || got.Warning != "" {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
	if len(r.starts()) != 1 {
		t.Errorf("it started %d times", len(r.starts()))
	}
	r.runner.Programs.Close()
	r.expectNoneRunning()
}

func TestOurTestsJudgeASolver(t *testing.T) {
	r := newRig(t)
	// The gradient's slowest element is 2·0.8ᵏ, which first is at most 1e-6 at k = 66.
	steps := int(math.Ceil(math.Log(1e-6/2) / math.Log(0.8)))
	for _, objective := range []string{"", "right"} {
		if got := r.run(r.task(objective, "descent", nil)); got.Status != solver.Converged || got.Counts != (solver.Counts{Iterations: steps, FEvals: steps, GEvals: steps}) {
			t.Errorf("got %+v, want %d steps", got, steps)
		}
	}
	for want, change := range map[solver.Status]func(*solver.Stop){
		solver.MaxIterations:  func(s *solver.Stop) { s.MaxIterations = 7 },
		solver.MaxEvaluations: func(s *solver.Stop) { s.MaxEvaluations = 7 },
		solver.StopRule:       func(s *solver.Stop) { s.When = "k == 7" },
	} {
		got := r.run(r.task("", "descent", func(s *messages.Solver, _ *problem.Definition) { change(&s.Settings.Stop) }))
		if got.Status != want || got.FEvals != 7 {
			t.Errorf("got %+v, want %s after 7 evaluations", got, want)
		}
	}
	if len(r.starts()) != 2 {
		t.Errorf("two programs started %d times", len(r.starts()))
	}
	if got := r.run(r.task("", "lazy", nil)); got.Status != solver.LineSearchFailed || got.Iterations != 0 || got.F != 10 {
		t.Errorf("a solver that returns its start has %+v", got)
	}
	if got := r.run(r.task("", "silent", nil)); got.Status != solver.Converged || got.F != 0 {
		t.Errorf("a solver that only returns the solution has %+v", got)
	}
}

func TestAFaultEndsOneTask(t *testing.T) {
	r := newRig(t)
	for _, c := range []struct{ objective, method, want string }{
		{"exit", "", "exit.sh: it ended with exit status 3: first line | last\uFFFDwords"},
		{"", "exit", "exit.sh: it ended with exit status 3"},
		{"exit", "descent", "exit.sh: it ended with exit status 3"},
		{"short", "", "short.sh: it sent 0 numbers as f and its gradient, but 5 are needed"},
		{"", "short", "short.sh: it sent 0 numbers as a point, but 4 are needed"},
		{"confused", "", "a message of kind 99"},
		{"newer", "", "version 2 of the protocol"},
	} {
		if got := r.run(r.task(c.objective, c.method, nil)); got.Status != solver.Error || !strings.Contains(got.Error, c.want) {
			t.Errorf("got %+v, want the error %q", got, c.want)
		}
		if got := r.run(r.task("right", "", nil)); got.Status != solver.Converged {
			t.Errorf("the next task has %+v", got)
		}
	}
}

func TestNothingRunsWithoutAPool(t *testing.T) {
	r := newRig(t)
	r.runner.Programs = nil
	for _, one := range []task.Task{r.task("right", "", nil), r.task("", "descent", nil)} {
		one.Problem.Verify(t.Context(), 4)
		if got := r.run(one); got.Error != program.ErrNotAllowed.Error() || len(r.starts()) > 0 {
			t.Errorf("got %+v", got)
		}
	}
}

func TestAWrongGradientIsNamed(t *testing.T) {
	r := newRig(t)
	if got := r.run(r.task("wrong", "", nil)); !strings.Contains(got.Warning, "the gradient of wrong.sh disagrees with its f: near the start at n = 4, element 2 is") {
		t.Errorf("got %+v", got)
	}
}

func TestATimeoutAndACancelEndTheProgram(t *testing.T) {
	r := newRig(t)
	limited := func(s *messages.Solver, _ *problem.Definition) { s.Settings.Stop.Timeout = 30 * time.Millisecond }
	for _, one := range []task.Task{r.task("endless", "", limited), r.task("", "endless", limited)} {
		if got := r.run(one); got.Status != solver.Timeout {
			t.Errorf("got %+v", got)
		}
		r.expectNoneRunning()
	}
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := r.runner.Run(ctx, r.task("", "endless", nil), func(solver.Iterate) { cancel() }); err == nil {
		t.Error("a cancelled task has a result")
	}
	r.expectNoneRunning()
}

func TestTheTimeOfAProgramCounts(t *testing.T) {
	r := newRig(t)
	var before, after syscall.Rusage
	testkit.Check(t, syscall.Getrusage(syscall.RUSAGE_CHILDREN, &before))
	descent := r.task("slow", "descent", func(s *messages.Solver, _ *problem.Definition) { s.Settings.Stop.MaxIterations = 20 })
	got := r.run(descent)
	r.runner.Programs.Close()
	testkit.Check(t, syscall.Getrusage(syscall.RUSAGE_CHILDREN, &after))
	// The run has 40 of the program's calls, and the check of the gradient has about 10.
	all := time.Duration(after.Utime.Nano() + after.Stime.Nano() - before.Utime.Nano() - before.Stime.Nano()).Seconds()
	if got.CPUSeconds < all/4 {
		t.Errorf("the run took %v s, and its programs %v s", got.CPUSeconds, all)
	}
}

func TestAProgramGetsOnlyItsOwnFolder(t *testing.T) {
	t.Setenv("CGSWEEP_TOKEN_FILE", "secret")
	t.Setenv("TMPDIR", t.TempDir())
	r := newRig(t)
	r.run(r.task("right", "", func(_ *messages.Solver, d *problem.Definition) {
		d.Program = append(d.Program, r.file("../up.txt", "a"), r.file("/top/root.txt", "b"), r.file(`lib\deep/../mesh.txt`, "c"))
	}))
	seen := string(testkit.Must(os.ReadFile(filepath.Join(r.dir, r.starts()[0].Name())))(t))
	for _, want := range []string{"./up.txt\n", "./root.txt\n", "./lib/mesh.txt\n", "/cgsweep-program-"} {
		if !strings.Contains(seen, want) || strings.Contains(seen, "CGSWEEP_") {
			t.Errorf("want %q and no setting of cgsweep in\n%s", want, seen)
		}
	}
	r.runner.Programs.Close()
	if left := testkit.Must(os.ReadDir(os.TempDir()))(t); len(left) > 0 {
		t.Errorf("%v is left", left)
	}
	for _, names := range [][]string{{"a.py", "../A.py"}, {"a.py", ".."}, {"."}} {
		var p program.Program
		for _, name := range names {
			p = append(p, program.File{Name: name})
		}
		if p.Check() == nil {
			t.Errorf("%q can lie in one folder", names)
		}
	}
}

func TestFilesAndParamsArePartOfATask(t *testing.T) {
	r := newRig(t)
	seen := map[messages.ID]int{}
	for k, change := range []func(*messages.Solver, *problem.Definition){
		nil,
		func(s *messages.Solver, _ *problem.Definition) { s.Settings.Params = map[string]float64{"m": 5} },
		func(s *messages.Solver, _ *problem.Definition) { s.Settings.Params = map[string]float64{"m": 6} },
		func(s *messages.Solver, _ *problem.Definition) { s.Settings.Params = map[string]float64{"k": 5} },
		func(s *messages.Solver, _ *problem.Definition) { s.Program = append(s.Program, r.file("a", "1")) },
		func(s *messages.Solver, _ *problem.Definition) { s.Program = append(s.Program, r.file("a", "2")) },
		func(_ *messages.Solver, d *problem.Definition) { d.Program = append(d.Program, r.file("a", "1")) },
		func(_ *messages.Solver, d *problem.Definition) { d.Program = append(d.Program, r.file("b", "1")) },
		func(_ *messages.Solver, d *problem.Definition) { d.Params = map[string]float64{"m": 5} },
		func(_ *messages.Solver, d *problem.Definition) {
			d.Data = map[string]problem.Data{"m": {Values: []float64{5}}}
		},
		func(_ *messages.Solver, d *problem.Definition) {
			d.Data = map[string]problem.Data{"m": {Values: []float64{6}}}
		},
	} {
		id := r.task("right", "descent", change).ID()
		if earlier, isRepeat := seen[id]; isRepeat {
			t.Errorf("changes %d and %d give one id", earlier, k)
		}
		seen[id] = k
	}
}
