//go:build linux

package systemtest

import (
	"cmp"
	"math"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/cgsweep/cgsweep/internal/testkit"
)

const fifteenMethods = `
methods: [fr, prp, prp+, hs, hs+, dy, cd, ls, hz, dk, wyl, rmil, rmil+, lw, ttprp]
problems: andrei
dimensions: 120`

// timeStudy runs a study on an empty data folder, and returns the elapsed time with the report.
func (s site) timeStudy(coordinator *exec.Cmd) (time.Duration, table) {
	s.write("fifteen.yaml", fifteenMethods)
	began := time.Now()
	run := s.launch(coordinator)
	<-run.exited
	elapsed := time.Since(began)
	run.exits(0)
	return elapsed, s.results("out")
}

// BenchmarkWholeStudies compares this build with the program in OTHER_COORDINATOR, such as a release.
// The two run in turn, each time is the least of its runs, and their results must be the same.
// From cutest, it also compares the CPU times of robust on the small problems.
func BenchmarkWholeStudies(b *testing.B) {
	other := os.Getenv("OTHER_COORDINATOR")
	if other == "" {
		b.Skip("set OTHER_COORDINATOR to the full path of another coordinator")
	}
	studies := []string{"quickstart", "li-jing-2022", "fifteen.yaml", "sigma-c", "hamel-wylcd-textbook"}
	if os.Getenv("MASTSIF") != "" {
		studies = append(studies, "cutest")
	}
	ours, theirs := make([][]time.Duration, len(studies)), make([][]time.Duration, len(studies))
	ourRobust, theirRobust := map[string]float64{}, map[string]float64{}
	for b.Loop() {
		for k, study := range studies {
			arguments := []string{"run", study, "--out", "out"}
			theirTime, want := newSite(b).timeStudy(exec.Command(other, arguments...))
			ourTime, got := newSite(b).timeStudy(command("coordinator", arguments...))
			newSite(b).expectSame(got, want)
			ours[k], theirs[k] = append(ours[k], ourTime), append(theirs[k], theirTime)
			got.keepLeastTimesOfRobust(b, ourRobust)
			want.keepLeastTimesOfRobust(b, theirRobust)
		}
	}
	sumOfLogs := 0.0
	for k, study := range studies {
		ourTime, theirTime := slices.Min(ours[k]).Seconds(), slices.Min(theirs[k]).Seconds()
		b.Logf("%-22s %6.2f s against %6.2f s: %.2f", study, ourTime, theirTime, ourTime/theirTime)
		sumOfLogs += math.Log(ourTime / theirTime)
	}
	b.ReportMetric(math.Exp(sumOfLogs/float64(len(studies))), "ratio")

	var ratios []float64
	var ourTotal, theirTotal float64
	for problem, seconds := range ourRobust {
		ratios = append(ratios, seconds/theirRobust[problem])
		ourTotal, theirTotal = ourTotal+seconds, theirTotal+theirRobust[problem]
	}
	if len(ratios) > 0 {
		b.Logf("robust on %d problems with n < 100: %.2f in total, and %.2f in the geometric mean", len(ratios), ourTotal/theirTotal, stat.GeometricMean(ratios, nil))
	}
}

func (t table) keepLeastTimesOfRobust(b *testing.B, least map[string]float64) {
	for _, row := range t[1:] {
		cell := func(column string) string { return row[slices.Index(t[0], column)] }
		if cell("solver") == "robust" && testkit.Must(strconv.Atoi(cell("dimension")))(b) < 100 {
			seconds := testkit.Must(strconv.ParseFloat(cell("cpu_seconds"), 64))(b)
			least[cell("problem")] = min(seconds, cmp.Or(least[cell("problem")], seconds))
		}
	}
}
