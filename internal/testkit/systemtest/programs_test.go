//go:build linux && integration

package systemtest

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/cgsweep/cgsweep/internal/cluster/status"
	"github.com/cgsweep/cgsweep/internal/source/program"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

// Debian's Python has NumPy and SciPy, whatever else is on the PATH.
const (
	python  = "/usr/bin/python3"
	allowed = "--allow-programs --python " + python
)

const quarticInPython = `
import numpy as np
def objective(x):
    print("it may print", flush=True)
    i, t = np.arange(1, len(x) + 1), x - 1
    return (i*t**4).sum(), 4*i*t**3
`

func (s site) example(page, language string) (blocks []string) {
	text := string(testkit.Must(os.ReadFile("../../../docs/" + page))(s))
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(text, -1) {
		blocks = append(blocks, match[1])
	}
	return blocks
}

func (s site) buildC() {
	s.write("quartic.c", s.example("reference/protocol.md", "c")[0])
	s.launch(exec.Command("cc", "-O2", "-Wall", "-Werror", "-o", "quartic", "quartic.c")).exits(0)
}

func (s site) table(name string) table {
	file := testkit.Must(os.Open(s.path(name)))(s)
	defer file.Close()
	return testkit.Must(csv.NewReader(file).ReadAll())(s)
}

func (t table) column(name string) (cells []string) {
	for _, row := range t[1:] {
		cells = append(cells, row[slices.Index(t[0], name)])
	}
	return cells
}

func (s site) expectClose(what string, got, want []string) {
	s.Helper()
	if len(want) < 3 || !slices.EqualFunc(got, want, func(a, b string) bool {
		u, v := testkit.Must(strconv.ParseFloat(a, 64))(s), testkit.Must(strconv.ParseFloat(b, 64))(s)
		return math.Abs(u-v) <= 1e-7*math.Abs(v)
	}) {
		s.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestIntegrationProgramsPageRunsAsPrinted(t *testing.T) {
	s := newSite(t)
	code := s.example("guides/programs.md", "python")
	s.write("study.yaml", s.example("guides/programs.md", "yaml")[0])
	s.write("heat.py", code[0])
	s.write("theirs.py", code[1])
	s.start("coordinator run study.yaml").exits(2).says("contains code")
	if _, err := os.Stat(s.path("cgsweep-data")); err == nil {
		t.Error("a refused sweep has made a data folder")
	}
	run := s.start("%s --python %s", s.example("guides/programs.md", "sh")[0], python).exits(0)
	output := strings.Join(strings.Fields(run.output()), " ")
	if !regexp.MustCompile(`not reproducible to the bit.*calls between processes.*NumPy \d.*Python 3.*SciPy \d`).MatchString(output) || strings.Contains(output, "disagrees") {
		t.Error(output)
	}
	s.write("heat.py", code[0]+"# changed\n")
	s.start("coordinator run study.yaml %s", allowed).exits(0).says("computed=12")
}

func TestIntegrationThreeLanguagesGiveTheIteratesOfTheFormula(t *testing.T) {
	s := newSite(t)
	s.buildC()
	s.write("quartic.py", quarticInPython)
	s.write("quartic.m", "function [f, g] = quartic(x)\ndisp('it may print');\ni = (1:numel(x))';\nf = sum(i .* (x - 1).^4);\ng = 4 * i .* (x - 1).^3;\nend\n")
	s.write("fit.py", "def objective(x, A, S, b, weight):\n    r = A @ x + S @ x - b\n    return weight*r @ r, 2*weight*(A.T @ r + S.T @ r)\n")
	s.write("fit_m.m", "function [f, g] = fit_m(x, p)\nr = (p.A + p.S)*x - p.b;\nf = p.weight*(r'*r);\ng = 2*p.weight*(p.A + p.S)'*r;\nend\n")
	s.write("S.mtx", "%%MatrixMarket matrix coordinate real general\n4 3 3\n1 3 5\n2 1 -2\n4 2 7\n")
	s.write("same.yaml", `
methods: {method: prp+, line_search: bisection, stop: {max_iterations: 8}}
dimensions: 7
problems:
  - {name: formula, f: 'sum(i = 1..n, i*(x[i] - 1)^4)', start: 0}
  - {name: python, program: quartic.py, start: 0}
  - {name: octave, program: quartic.m, start: 0}
  - {name: c, program: quartic, start: 0}
  - &fit {name: python-fit, program: fit.py, start: 0, dimensions: cols(A), params: {weight: 0.5},
          data: &data {A: [[1, 2, 3], [4, 5, 6], [7, 8, 10], [0, 1, 0]], S: S.mtx, b: [1, 2, 3, 5]}}
  - {<<: *fit, name: octave-fit, program: fit_m.m}
  - {name: formula-fit, f: '0.5*sum(i = 1..4, (sum(j = 1..n, (A[i, j] + S[i, j])*x[j]) - b[i])^2)', start: 0, dimensions: 3, data: *data}`)
	values := func(name string) []string {
		if solve := s.start("coordinator solve same.yaml --problem %s --trace trace.csv %s", name, allowed).exits(0); strings.Contains(solve.output(), "disagrees") {
			t.Error(solve.output())
		}
		return s.table("trace.csv").column("f")
	}
	for formula, programs := range map[string][]string{"formula": {"python", "octave", "c"}, "formula-fit": {"python-fit", "octave-fit"}} {
		for _, name := range programs {
			s.expectClose(name, values(name), values(formula))
		}
	}
}

func TestIntegrationSciPyMakesItsOwnIteratesAndCounts(t *testing.T) {
	for name, call := range map[string]string{"scipy-cg": "method='CG', options={'gtol': 1e-6}", "scipy-lbfgsb": "method='L-BFGS-B', options={'gtol': 1e-6, 'ftol': 0}"} {
		s := newSite(t)
		s.write("rosen.py", "from scipy.optimize import rosen, rosen_der\ndef objective(x):\n    return rosen(x), rosen_der(x)\n")
		s.write("rosen.yaml", "{methods: "+name+", problems: {program: rosen.py, start: [-1.2, 1], dimensions: 10}}")
		s.write("direct.py", `
import numpy, scipy.optimize, rosen
calls = 0
def counted(x):
    global calls
    calls += 1
    return rosen.objective(x)
print("f,f_evals")
scipy.optimize.minimize(counted, numpy.tile([-1.2, 1], 5), jac=True, callback=lambda x: print(f"{float(rosen.rosen(x))!r},{calls}"), `+call+")")
		s.write("direct.csv", s.launch(exec.Command(python, "direct.py")).exits(0).output())
		s.start("coordinator solve rosen.yaml --trace trace.csv %s", allowed).exits(0).says("converged")
		for _, column := range []string{"f", "f_evals"} {
			if got, want := s.table("trace.csv").column(column)[1:], s.table("direct.csv").column(column); len(want) < 20 || !slices.Equal(got, want) {
				t.Errorf("%s has %s %v, want %v", name, column, got, want)
			}
		}
	}
}

func TestIntegrationOutsideSolversRunOnEveryKindOfProblem(t *testing.T) {
	s := newSite(t)
	s.buildC()
	testkit.Check(t, os.CopyFS(s.path("sif"), os.DirFS("../../source/sif/testdata")))
	s.write("photo.jpg", string(testkit.Must(os.ReadFile("../../task/testdata/colour.jpg"))(t)))
	s.write("newton_like.m", `function x = newton_like(problem, params)
x = problem.x0;
[f, g] = problem.fg(x);
step = params.first;
while true
  while ~(problem.f(x - step*g) <= f - 1e-4*step*(g'*g)), step = step/2; end
  s = -step*g; x = x + s; y = -g;
  [f, g] = problem.fg(x);
  problem.iterate(x);
  step = abs(s'*s / (s'*(y + g)));
end
end
`)
	s.write("kinds.yaml", `
methods: [scipy-cg, {method: scipy-lbfgsb, params: {m: [3, 10]}}, {program: newton_like.m, params: {first: 1}}]
stop: {tolerance: 1e-3}
problems:
  - {sif: sif/CHAIN.SIF, params: {N: 4}}
  - {restore: photo.jpg, noise: 0.3}
  - {name: near-b, data: {b: [1, 2, 3]}, dimensions: 3, f: 'sum(i = 1..n, i*(x[i] - b[i])^2)', start: 0}
  - {program: quartic, start: 0, dimensions: 5}`)
	s.start("coordinator run kinds.yaml %s", allowed).exits(0)
	if results := s.results("cgsweep-results/kinds"); results.count("status", "converged") != 16 {
		t.Error(results)
	}
}

func TestIntegrationAFaultyProgramEndsOnlyItsOwnTask(t *testing.T) {
	const head = "import numpy, os, sys\ndef objective(x):\n    "
	faults := [][3]string{
		{"raises.py", head + "return 1/0, x", `File "raises.py", line 3, in objective .* ZeroDivisionError`},
		{"syntax.py", "def objective(x:\n", "SyntaxError"},
		{"imports.py", "import no_such_module", "No module named 'no_such_module'"},
		{"exits.py", head + "print('good bye'); sys.exit(4)", "exit status 4: .*good bye"},
		{"crashes.py", head + "print('so far'); os.kill(os.getpid(), 11)", "segmentation fault.*so far"},
		{"short.py", head + "return 0.0, x[1:]", `the gradient must have the length 3, but its shape is \(2,\)`},
		{"text.py", head + "return 'one', x", "f must be real numbers, but its type is str"},
		{"complex.py", head + "return 0.0, 1j*x", "the gradient must be real numbers"},
		{"single.py", head + "return 0.0", "must return f and its gradient"},
		{"other.py", "def f(x): pass", "defines no function objective"},
		{"m_raises.m", "function [f, g] = m_raises(x)\nerror('no mesh');\nend\n", "m_raises, line 2: no mesh"},
		{"m_syntax.m", "function [f, g] = m_syntax(x)\nf = (;\nend\n", "parse error|syntax error"},
		{"m_missing.m", "function [f, g] = m_missing(x)\nf = no_such(x);\nend\n", "no_such. undefined"},
		{"m_exits.m", "function [f, g] = m_exits(x)\nexit(5);\nend\n", "exit status 5"},
		{"m_short.m", "function [f, g] = m_short(x)\nf = 0; g = 1;\nend\n", "must have the length 3"},
		{"plain.txt", "not a program", "cannot be started"},
		{"nan.py", head + "return float('nan'), x", "^$"},
		{"sign.py", head + "return x @ x, -2*x", "^$"},
		{"quartic.py", quarticInPython, "^$"},
	}
	s := newSite(t)
	file := "methods: hz\ndimensions: 3\nproblems:\n"
	for _, fault := range faults {
		s.write(fault[0], fault[1])
		file += "  - {program: " + fault[0] + ", start: 2}\n"
	}
	s.write("faults.yaml", file)
	output := s.start("coordinator run faults.yaml %s", allowed).exits(1).output()
	if warning := strings.Index(output, "the gradient of sign.py disagrees"); warning < 0 || warning > strings.Index(output, "running") {
		t.Errorf("no warning comes first:\n%s", output)
	}
	results := s.results("cgsweep-results/faults")
	for k, got := range results.column("error") {
		if !regexp.MustCompile(faults[k][2]).MatchString(got) {
			t.Errorf("%s: got %q, want %s", faults[k][0], got, faults[k][2])
		}
	}
	if statuses := results.column("status")[len(faults)-3:]; statuses[0] != "non_finite" || statuses[2] != "converged" {
		t.Errorf("the last statuses are %v", statuses)
	}
}

// writeEndless writes an objective that starts a process of its own, notes both, and never returns.
func (s site) writeEndless(stop string) {
	s.write("endless.py", fmt.Sprintf(`
import os, subprocess
def objective(x):
    for pid in [subprocess.Popen(["sleep", "600"]).pid, os.getpid()]:
        open(%q + str(pid), "w").close()
    while True: pass
`, s.path("pid-")))
	s.write("endless.yaml", "{methods: hz, problems: {program: endless.py, start: 0, dimensions: 2}, stop: {"+stop+"}}")
}

func (s site) notedProcesses() []string { return testkit.Must(filepath.Glob(s.path("pid-*")))(s) }

func (s site) awaitNoChildren() {
	s.Helper()
	s.await("no program is running", func() bool {
		return len(s.notedProcesses()) > 0 && !slices.ContainsFunc(s.notedProcesses(), func(path string) bool {
			state, err := os.ReadFile("/proc/" + strings.TrimPrefix(path, s.path("pid-")) + "/stat")
			return err == nil && !strings.Contains(string(state), ") Z ")
		})
	})
}

func TestIntegrationNoProgramOutlivesItsTask(t *testing.T) {
	hasBegun := func(s site) { s.await("the program runs", func() bool { return len(s.notedProcesses()) == 2 }) }
	served := func(s site) *proc {
		worker := s.worker(s.serve("").address, allowed)
		s.start("coordinator submit endless.yaml").exits(0)
		hasBegun(s)
		return worker
	}
	for name, end := range map[string]func(site){
		"timeout": func(s site) {
			s.writeEndless("timeout: 200ms")
			s.start("coordinator run endless.yaml %s", allowed).exits(0).says("time limit")
		},
		"ctrl-c": func(s site) {
			run := s.start("coordinator run endless.yaml %s", allowed)
			hasBegun(s)
			s.await("run ends", run.signal(syscall.SIGINT).hasExited)
		},
		"cancel": func(s site) {
			served(s)
			s.start("coordinator cancel endless").exits(0)
		},
		"killed worker": func(s site) { served(s).kill() },
	} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t)
			t.Setenv("TMPDIR", t.TempDir())
			s.writeEndless("")
			end(s)
			s.awaitNoChildren()
			s.await("its folder is gone", func() bool { return testkit.Must(filepath.Glob(os.TempDir()+"/cgsweep-program-*"))(t) == nil })
		})
	}
}

func TestIntegrationOnlyAWorkerThatAllowsProgramsGetsOne(t *testing.T) {
	s := newSite(t)
	s.write("counted.py", fmt.Sprintf("import os\nopen(%q + str(os.getpid()), 'w').close()\n", s.path("pid-"))+quarticInPython)
	s.write("mixed.yaml", "{methods: [hz, scipy-cg], dimensions: [4, 8], starts: 5, problems: [tridia, {program: counted.py, start: 0}]}")
	service := s.serve("")
	s.worker(service.address, "--name plain")
	submit := s.start("coordinator submit mixed.yaml --wait")
	service.watch.until("the other tasks are done", func(now status.Snapshot) bool { return len(now.Sweeps) == 1 && now.Sweeps[0].Done == 10 })
	s.await("status says why", func() bool {
		return strings.Contains(s.start("coordinator status").exits(0).output(), "--allow-programs and Python")
	})
	if len(s.notedProcesses()) > 0 {
		t.Error("a program has run without permission")
	}
	s.worker(service.address, "--name able "+allowed)
	submit.exits(0)
	if results := s.results("cgsweep-results/mixed"); results.count("worker", "able") != 30 || len(s.notedProcesses()) != 1 {
		t.Errorf("the program started %d times for\n%v", len(s.notedProcesses()), results)
	}
}

func TestIntegrationAProgramsObjectiveResumesFromACheckpoint(t *testing.T) {
	s := newSite(t)
	s.buildC()
	s.write("long.yaml", "{methods: sd, line_search: none, initial_step: 1e-5, problems: {program: quartic, start: 0, dimensions: 3000}, stop: {max_iterations: 40000}}")
	s.start("coordinator run long.yaml --allow-programs --data undisturbed --out undisturbed --checkpoints off").exits(0)
	s.start("coordinator run long.yaml --allow-programs --checkpoint-every 5ms --log-level debug").says("saved a checkpoint").kill()
	s.start("coordinator run long.yaml --allow-programs").exits(0).says(continued)
	s.expectSame(s.results("cgsweep-results/long"), s.results("undisturbed"))
}

// BenchmarkProgramCall times f and g at n = 1000 of objectives that take about a microsecond.
func BenchmarkProgramCall(b *testing.B) {
	s := newSite(b)
	s.buildC()
	s.write("python.py", "def objective(x):\n    return 0.0, x\n")
	s.write("octave.m", "function [f, g] = octave(x)\nf = 0; g = x;\nend\n")
	for _, name := range []string{"quartic", "python.py", "octave.m"} {
		b.Run(name, func(b *testing.B) {
			content := testkit.Must(os.ReadFile(s.path(name)))(b)
			d := problem.Definition{Program: []problem.File{problem.NewFile(name, content)}, Start: problem.Point{Cycle: []float64{2}}}
			p := testkit.Must(problem.CompileWith(d, func(problem.File) ([]byte, error) { return content, nil }))(b)
			pool := testkit.Must(program.NewPool(python, ""))(b)
			defer pool.Close()
			ctx, session := program.Begin(b.Context(), pool)
			defer session.Close()
			instance := testkit.Must(p.Instance(1000))(b)
			instance.Prepare(ctx)
			x, grad := instance.Start(0), make([]float64, 1000)
			for b.Loop() {
				instance.Evaluate(x, grad)
			}
			testkit.Check(b, instance.Err())
		})
	}
}
