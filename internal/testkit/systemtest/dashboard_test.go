//go:build linux && integration

package systemtest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/cgsweep/cgsweep/internal/cluster/status"
	"github.com/cgsweep/cgsweep/internal/cluster/wait"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/internal/testkit/browsertest"
)

func TestIntegrationDashboardInChromium(t *testing.T) {
	s := newSite(t)
	s.write("work.yaml", workload)
	s.write("endless.yaml", "{methods: [sd], problems: [gen-rosenbrock], dimensions: [1e5], starts: 2, stop: {max_iterations: 1e9}}")
	address := s.freeAddress()
	svc := s.serve("--ack-wait 2s --http " + address)
	svc.says("serving the dashboard")
	browser := browsertest.Start(t)
	browser.Open("http://" + address)
	shows := func(selector, text string) {
		t.Helper()
		browser.Await(fmt.Sprintf("document.querySelector(%q)?.innerText.includes(%q)", selector, text))
	}
	shows("#sweeps", "None yet")

	// All that follows must reach the page without a reload.
	s.start("coordinator submit work.yaml").exits(0)
	s.start("coordinator schedule add quickstart --cron @yearly").exits(0)
	shows("[data-name=work]", fmt.Sprintf("0 of %d tasks", workloadTasks))
	shows("#schedules", "quickstart")
	s.worker(svc.address, "--name steady --checkpoints saved --checkpoint-every 2s")
	shows("[data-name=work]", fmt.Sprintf("%d of %[1]d tasks · 100%%", workloadTasks))
	shows("[data-name=work] .badge", "finished")

	doomed := s.worker(svc.address, "--name doomed")
	s.start("coordinator submit endless.yaml").exits(0)
	const iteration = `Number(document.querySelector("#workers").innerText.match(/iteration\s([\d,]+)/)?.[1].replaceAll(",", ""))`
	browser.Await(iteration + " > 0")
	browser.Await(fmt.Sprint(iteration, " > ", browsertest.Eval[int](browser, iteration)))
	shows("[data-name=doomed]", "Slots")
	doomed.kill()
	shows("[data-name=doomed] .badge", "gone")
	shows("[data-name=steady] .badge", "busy")
	shows("[data-name=work]", "solved")
	shows("#throughput", "Results stored")
	shows("[data-name=steady]", "‖g‖ in the last")
	shows("[data-name=steady]", "checkpoint")
	browser.Look("dashboard")
	s.start("coordinator cancel endless").exits(0)

	browser.Follow("[data-name=work] a")
	shows("header", "3 solvers on 16 instances")
	shows("#reproduce", "gen-rosenbrock")
	browser.Look("report")

	browser.Open("http://" + address)
	svc.kill()
	shows("#gone:not([hidden])", "The coordinator is gone")
	browser.Look("gone")
	s.serve("--http " + address)
	browser.Await(`document.querySelector("#gone").hidden`)

	for _, url := range browser.Requests() {
		if !strings.HasPrefix(url, "http://"+address+"/") && !strings.HasPrefix(url, "data:") {
			t.Errorf("the page asked for %s", url)
		}
	}
}

// millionTasks is 10 solvers on 100,000 instances, each solved in microseconds.
const millionTasks = `
methods: [prp+, hs, dy, hz, dk]
sigma: [0.1, 0.4]
problems: [ext-rosenbrock, ext-beale, raydan-1, diagonal-4, ext-himmelblau, perturbed-quadratic, ext-tridiagonal-1, hager, dqdrtic, tridia]
dimensions: [10, 12]
starts: 5000`

// A cost is what a served sweep took: time, and the CPU time of its process.
type cost struct{ elapsed, cpu float64 }

// BenchmarkDashboard times a million tasks unwatched and watched, in the order
// ABBA so that a drift in the machine's speed cancels.
func BenchmarkDashboard(b *testing.B) {
	totals := make(map[bool]cost)
	var waits []time.Duration
	for b.Loop() {
		for _, watched := range []bool{false, true, true, false} {
			took, waited := serveMillion(b, watched)
			b.Logf("watched: %v, %.1f s, %.1f s of CPU", watched, took.elapsed, took.cpu)
			totals[watched] = cost{totals[watched].elapsed + took.elapsed, totals[watched].cpu + took.cpu}
			waits = append(waits, waited...)
		}
	}
	slices.Sort(waits)
	b.ReportMetric(100*(totals[true].elapsed/totals[false].elapsed-1), "%slower")
	b.ReportMetric(100*(totals[true].cpu/totals[false].cpu-1), "%more-CPU")
	b.ReportMetric(waits[len(waits)/2].Seconds()*1000, "median-ms")
	b.ReportMetric(waits[len(waits)*99/100].Seconds()*1000, "p99-ms")
}

// serveMillion also returns how long each answer of the overview took. Its
// audience is ten open tabs, and a scraper and a reader of the report so far who
// both come back every second.
func serveMillion(b *testing.B, watched bool) (took cost, waits []time.Duration) {
	s := newSite(b)
	s.write("million.yaml", millionTasks)
	address := s.freeAddress()
	svc := s.serve("--workers 2 --http " + address)
	svc.says("serving the dashboard")
	s.start("coordinator submit million.yaml").exits(0)

	var audience sync.WaitGroup
	ctx, leave := context.WithCancel(b.Context())
	defer leave()
	if watched {
		audience.Go(func() { waits = visit(ctx, b, "http://"+address+"/overview", time.Second/10) })
		audience.Go(func() { visit(ctx, b, "http://"+address+"/metrics", time.Second) })
		audience.Go(func() { visit(ctx, b, "http://"+address+"/sweeps/million", time.Second) })
	}
	svc.outlast("a sweep ended")
	leave()
	audience.Wait()
	sweep := svc.watch.until("it has finished", func(now status.Snapshot) bool { return now.Sweeps[0].State == store.Finished }).Sweeps[0]
	svc.kill()
	usage := svc.cmd.ProcessState
	return cost{sweep.Ended.Sub(sweep.Created).Seconds(), (usage.UserTime() + usage.SystemTime()).Seconds()}, waits
}

// outlast is says with the patience that a million tasks need on a slow machine.
func (p *proc) outlast(text string) *proc {
	for deadline := time.Now().Add(15 * time.Minute); time.Now().Before(deadline) && !p.hasExited() && !strings.Contains(p.output(), text); {
		time.Sleep(100 * time.Millisecond)
	}
	return p.says(text)
}

func visit(ctx context.Context, b *testing.B, url string, pause time.Duration) (waits []time.Duration) {
	for wait.Sleep(ctx, pause) {
		began := time.Now()
		request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
		if err == nil {
			err = fetch(request)
		}
		if ctx.Err() != nil {
			break
		}
		if err != nil {
			b.Errorf("%s: %v", url, err)
			break
		}
		waits = append(waits, time.Since(began))
	}
	return waits
}

func fetch(request *http.Request) error {
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return errors.New(response.Status)
	}
	_, err = io.Copy(io.Discard, response.Body)
	return err
}

// BenchmarkMillionResultReport times the whole report command, from the database
// and from the results.csv that the run wrote.
func BenchmarkMillionResultReport(b *testing.B) {
	s := newSite(b)
	s.write("million.yaml", millionTasks)
	s.start("coordinator run million.yaml --out run").outlast("wrote the report").exits(0)
	for _, source := range [][2]string{{"stored", "million"}, {"csv", "run/results.csv"}} {
		b.Run(source[0], func(b *testing.B) {
			var peak int64
			for b.Loop() {
				report := site{b, s.dir}.start("coordinator report %s --out report", source[1]).exits(0)
				peak = max(peak, report.cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss<<10)
			}
			b.ReportMetric(float64(peak)/1e6, "peak-MB")
			b.ReportMetric(float64(testkit.Must(os.Stat(s.path("report/report.html")))(b).Size())/1e6, "html-MB")
		})
	}
}
