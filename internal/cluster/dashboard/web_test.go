package dashboard

import (
	"context"
	"fmt"
	"io"
	"math"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/cgsweep/cgsweep/internal/cluster/status"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/testkit/comparetest"
	"github.com/cgsweep/cgsweep/pkg/messages"
)

const sweepName = "σ & 50% #1"

// A site is a dashboard on loopback, over a real database and a made-up moment.
type site struct {
	*testing.T
	url   string
	sweep comparetest.Sweep
}

func serve(t *testing.T) site {
	sweep := comparetest.Begin(t, fmt.Sprintf("{name: %q, methods: [fr, hs], problems: [tridia], dimensions: [10, 20]}", sweepName))
	sweep.Record(0, comparetest.Converged(4321), "cpu")
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(context.Background())
	ended := make(chan error)
	dashboard := Dashboard{Snapshot: moment, Store: sweep.Store, Logger: hclog.NewNullLogger(), Hosts: []string{"Head-Node.example:8080"}}
	go func() { ended <- dashboard.Serve(ctx, seemsPublic{listener}) }()
	t.Cleanup(func() {
		stop()
		if err := <-ended; err != nil {
			t.Error(err)
		}
	})
	return site{t, "http://" + listener.Addr().String(), sweep}
}

// seemsPublic reports the address that the dashboard has in a container.
type seemsPublic struct{ net.Listener }

func (seemsPublic) Addr() net.Addr { return &net.TCPAddr{IP: net.IPv4zero} }

func moment() status.Snapshot {
	now := time.Date(2026, 7, 1, 12, 0, 0, 0, time.UTC)
	return status.Snapshot{
		Time: now, Started: now.Add(-50 * time.Hour), Version: "v1",
		Sweeps: []status.Sweep{
			{Summary: store.Summary{Name: sweepName, State: store.Running, Tasks: 2000, Tally: store.Tally{Done: 1999, Errors: 3, Solved: 1000, Failed: 996}}, ETA: 90 * time.Second, Waiting: "a worker with 2GB"},
			{Summary: store.Summary{Name: "deleted since", State: store.Finished, Tasks: 1, Tally: store.Tally{Done: 1, Failed: 1}, Ended: now.Add(-61 * time.Minute)}},
		},
		Workers: []status.Worker{
			{Name: "lost", Slots: 8, Gone: true, LastSeen: now.Add(-time.Minute)},
			{Name: "<b>node", Slots: 4, Busy: 0.5, Memory: 2e9, MemoryInUse: 5e8, Tasks: []status.Task{
				{Solver: "fr", Problem: "tridia", Dimension: 10, GradNorm: messages.Float(math.NaN())},
				{Solver: "hs", Problem: "cube", Dimension: 1e7, Elapsed: time.Minute, Iteration: 1234, GradNorm: 0.00125, CheckpointAge: 20 * time.Second,
					GradNorms: []status.Sample{{Seconds: 20, Value: 10}, {Seconds: 30, Value: 0.1}, {Seconds: 60, Value: 0.001}}},
			}},
		},
		Schedules: []status.Schedule{{
			Schedule: store.Schedule{Name: `a "b"`, Cron: "0 2 * * *", Zone: "Europe/London", Next: now.Add(13 * time.Hour)},
			Last:     &store.Summary{Name: "yesterday", State: store.Cancelled, Tally: store.Tally{Done: 9, Solved: 5, Failed: 4}}, Blocked: "a larger worker",
		}},
		Stored:   []status.Sample{{Seconds: 0, Value: 0}, {Seconds: 30, Value: 60}, {Seconds: 60, Value: 90}},
		Counters: status.Counters{Results: 77},
	}
}

// expect asks for a path and looks for the parts, in their order.
func (s site) expect(method, host, path string, code int, parts ...string) {
	s.Helper()
	request, err := http.NewRequestWithContext(s.Context(), method, s.url+path, nil)
	if err != nil {
		s.Fatal(err)
	}
	request.Host = host
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		s.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != code {
		s.Fatalf("%s %s: %s, %v, want %d", method, path, response.Status, err, code)
	}
	rest := string(body)
	for _, part := range parts {
		var found bool
		_, rest, found = strings.Cut(rest, part)
		if !found {
			s.Fatalf("%s lacks %q, or has it too early:\n%.4000s", path, part, body)
		}
	}
}

func (s site) get(path string, code int, parts ...string) {
	s.Helper()
	s.expect(http.MethodGet, "", path, code, parts...)
}

const sweepPath = "sweeps/%CF%83%20&%2050%25%20%231"

func TestOverview(t *testing.T) {
	serve(t).get("/", http.StatusOK, "up for 2 d 2 h",
		strings.Replace(sweepPath, "&", "&amp;", 1), "1,999 of 2,000 tasks · 99% · about 1 min 30 s left", "1,000 solved, 996 failed, 3 could not be run", "Waiting for a worker with 2GB",
		"deleted since", "badge finished partly", "ended 1 h 1 min ago", "0 solved, 1 failed",
		"0.0,0.0 50.0,0.0 50.0,50.0 100.0,50.0", "2 a second", "in the last 1 min 0 s",
		"&lt;b&gt;node", "50% of 4 busy", "500MB of 2GB", "10,000,000", "1,234", "1.25e-03", "checkpoint is 20 s old",
		"0.0,0.0 25.0,50.0 100.0,100.0", "1e-03", "tridia", "‖g‖&nbsp;–",
		"lost", "gone", "Last seen 1 min 0 s ago",
		"blocked", "0 2 * * *", "Thu 2 Jul 2026, 02:00 BST · in 13 h 0 min", "yesterday", "5 solved, 4 failed", "Waiting for a larger worker")
}

func TestOverviewKeepsRunningSweepsWhenItIsFull(t *testing.T) {
	snapshot := moment()
	for k := range mostSweeps {
		snapshot.Sweeps = append(snapshot.Sweeps, status.Sweep{Summary: store.Summary{Name: fmt.Sprint(k), State: store.Finished}})
	}
	got := arrange(snapshot)
	if len(got.Sweeps) != mostSweeps || got.OlderSweeps != 2 || got.Sweeps[0].Name != sweepName || got.Sweeps[1].Name != "99" {
		t.Errorf("%d sweeps and %d older, starting with %v", len(got.Sweeps), got.OlderSweeps, got.Sweeps[:2])
	}
}

func TestOnlyTheLongestTasksGetACurve(t *testing.T) {
	snapshot := moment()
	long := snapshot.Workers[1].Tasks[1]
	for range mostCurves {
		long.Elapsed += time.Second
		snapshot.Workers = append(snapshot.Workers, status.Worker{Tasks: []status.Task{long}})
	}
	page := arrange(snapshot)
	if page.Curve(snapshot.Workers[1].Tasks[1]) != nil || page.Curve(snapshot.Workers[2].Tasks[0]) == nil {
		t.Error("the curves are not those of the longest tasks")
	}
}

func TestReportSoFar(t *testing.T) {
	s := serve(t)
	s.get("/"+sweepPath, http.StatusOK, "still running", "Missing: 3 of 4 results", "4321")
	s.get("/sweeps/unknown", http.StatusNotFound, `there is no sweep "unknown"`)
	s.get("/sweeps/deleted%20since", http.StatusNotFound)
}

func TestMetrics(t *testing.T) {
	serve(t).get("/metrics", http.StatusOK,
		"# TYPE cgsweep_results_total counter\ncgsweep_results_total 77\n",
		`cgsweep_schedule_next_firing_timestamp_seconds{schedule="a \"b\""} 1.782954e+09`,
		"cgsweep_slots 4\n", "cgsweep_slots_busy 2\n",
		`cgsweep_sweep_eta_seconds{sweep="σ & 50% #1"} 90`, `cgsweep_sweep_tasks_done{sweep="σ & 50% #1"} 1999`,
		`cgsweep_sweeps{state="cancelled"} 0`, `cgsweep_sweeps{state="finished"} 1`,
		`cgsweep_workers{state="gone"} 1`, `cgsweep_workers{state="present"} 1`, "go_goroutines")
}

func TestHealthNeedsTheDatabase(t *testing.T) {
	s := serve(t)
	s.get("/healthz", http.StatusOK, "ok")
	s.sweep.Store.Close()
	s.get("/healthz", http.StatusServiceUnavailable, "the database does not answer")
}

func TestOnlyReadingAndOnlyByALocalName(t *testing.T) {
	s := serve(t)
	s.expect(http.MethodDelete, "", "/"+sweepPath, http.StatusMethodNotAllowed)
	s.expect(http.MethodGet, "rebound.example:8080", "/", http.StatusForbidden, "--http-hosts")
	s.expect(http.MethodGet, "head-node.example.rebound.example", "/metrics", http.StatusForbidden)
	s.expect(http.MethodGet, "rebound.example", "/healthz", http.StatusOK)
	for _, host := range []string{"localhost", "localhost:9", "[::1]:9", "[::1]", "192.0.2.1:8080", "head-node.example", "HEAD-NODE.example.:443"} {
		s.expect(http.MethodGet, host, "/static/dashboard.js", http.StatusOK)
	}
}

func TestReportsAreRationed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pages := &reports{build: func(sweep store.Summary) ([]byte, error) {
			time.Sleep(time.Second)
			return fmt.Append(nil, sweep.Done), nil
		}}
		expect := func(state store.State, done int, want string) {
			t.Helper()
			if got, _ := pages.get(store.Summary{Name: "s", State: state, Tally: store.Tally{Done: done}}); string(got) != want {
				t.Errorf("%s with %d done shows %s, want %s", state, done, got, want)
			}
		}
		expect(store.Running, 1, "1")
		time.Sleep(59 * time.Second)
		expect(store.Running, 2, "1")
		time.Sleep(2 * time.Second)
		expect(store.Running, 3, "3")
		expect(store.Finished, 4, "4")
	})
}

func TestReadersShareOneReport(t *testing.T) {
	built := 0
	pages := &reports{build: func(store.Summary) ([]byte, error) { built++; return nil, nil }}
	var readers sync.WaitGroup
	for range 20 {
		readers.Go(func() { _, _ = pages.get(store.Summary{Name: "s"}) })
	}
	readers.Wait()
	for k := range 2 * keptReports {
		_, _ = pages.get(store.Summary{Name: fmt.Sprint(k)})
	}
	if built != 1+2*keptReports || len(pages.pages) != keptReports {
		t.Errorf("built %d pages and kept %d", built, len(pages.pages))
	}
}

func TestEveryMetricIsDocumented(t *testing.T) {
	page, err := os.ReadFile("../../../docs/cluster/schedules-and-dashboard.md")
	if err != nil {
		t.Fatal(err)
	}
	scrape := httptest.NewRecorder()
	Dashboard{Snapshot: moment}.metrics().ServeHTTP(scrape, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	names := func(text string) []string {
		return slices.Compact(slices.Sorted(slices.Values(regexp.MustCompile(`cgsweep_\w+`).FindAllString(text, -1))))
	}
	if served, documented := names(scrape.Body.String()), names(string(page)); !slices.Equal(served, documented) {
		t.Errorf("served %v, documented %v", served, documented)
	}
}
