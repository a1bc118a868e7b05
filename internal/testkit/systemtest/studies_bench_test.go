//go:build linux

package systemtest

import (
	"math"
	"os"
	"os/exec"
	"slices"
	"testing"
	"time"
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
	for b.Loop() {
		for k, study := range studies {
			arguments := []string{"run", study, "--out", "out"}
			theirTime, want := newSite(b).timeStudy(exec.Command(other, arguments...))
			ourTime, got := newSite(b).timeStudy(command("coordinator", arguments...))
			newSite(b).expectSame(got, want)
			ours[k], theirs[k] = append(ours[k], ourTime), append(theirs[k], theirTime)
		}
	}
	sumOfLogs := 0.0
	for k, study := range studies {
		ourTime, theirTime := slices.Min(ours[k]).Seconds(), slices.Min(theirs[k]).Seconds()
		b.Logf("%-22s %6.2f s against %6.2f s: %.2f", study, ourTime, theirTime, ourTime/theirTime)
		sumOfLogs += math.Log(ourTime / theirTime)
	}
	b.ReportMetric(math.Exp(sumOfLogs/float64(len(studies))), "ratio")
}
