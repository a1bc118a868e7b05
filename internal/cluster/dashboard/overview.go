package dashboard

import (
	"bytes"
	"cmp"
	_ "embed"
	"fmt"
	"html/template"
	"math"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/cgsweep/cgsweep/internal/cluster/status"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/text/bytesize"
	"github.com/cgsweep/cgsweep/pkg/messages"
)

// The page is sent every second, so it has a bounded number of rows.
const (
	mostSweeps      = 100
	mostWorkerTasks = 8
	mostCurves      = 32
)

//go:embed overview.html
var overviewSource string

var overviewTemplate = template.Must(template.New("").Funcs(template.FuncMap{
	"comma":      comma,
	"outcomes":   status.Outcomes,
	"share":      share,
	"throughput": throughput,
	"size":       func(bytes int64) string { return bytesize.Size(bytes).String() },
	"escape":     url.PathEscape,
	"percent":    percent,
	"duration":   duration,
	"norm":       norm,
	"inZone":     inZone,
}).Parse(overviewSource))

// An overview is a snapshot in the order and the size of the page.
type overview struct {
	status.Snapshot
	OlderSweeps int
	// curvesAbove is the time that a task must have run to get a curve.
	curvesAbove time.Duration
}

func (d Dashboard) overview(part string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		var page bytes.Buffer
		if err := overviewTemplate.ExecuteTemplate(&page, part, arrange(d.Snapshot())); err != nil {
			d.fail(w, http.StatusInternalServerError, "cannot draw the overview", err)
			return
		}
		w.Header().Set("Content-Security-Policy", "default-src 'self'; img-src data:")
		sendPage(w, page.Bytes())
	}
}

// arrange puts running sweeps first and then the newest, and gone workers last.
func arrange(snapshot status.Snapshot) overview {
	sweeps := slices.Clone(snapshot.Sweeps)
	slices.Reverse(sweeps)
	slices.SortStableFunc(sweeps, lastIf(func(s status.Sweep) bool { return s.State != store.Running }))
	snapshot.Sweeps = sweeps[:min(len(sweeps), mostSweeps)]
	snapshot.Workers = slices.SortedStableFunc(slices.Values(snapshot.Workers), lastIf(func(w status.Worker) bool { return w.Gone }))
	elapsed := make([]time.Duration, mostCurves+1) // the zeros count if there are few tasks
	for _, w := range snapshot.Workers {
		for _, t := range w.Tasks {
			elapsed = append(elapsed, t.Elapsed)
		}
	}
	slices.Sort(elapsed)
	return overview{snapshot, len(sweeps) - len(snapshot.Sweeps), elapsed[len(elapsed)-1-mostCurves]}
}

// Curve returns the gradient norms of one of the longest tasks, and nil for the others.
func (o overview) Curve(t status.Task) *curve {
	if t.Elapsed <= o.curvesAbove {
		return nil
	}
	return convergence(t.GradNorms)
}

func lastIf[T any](test func(T) bool) func(a, b T) int {
	rank := map[bool]int{false: 0, true: 1}
	return func(a, b T) int { return rank[test(a)] - rank[test(b)] }
}

// Longest returns the tasks that have run longest, and so are worth watching.
func (overview) Longest(tasks []status.Task) []status.Task {
	sorted := slices.SortedStableFunc(slices.Values(tasks), func(a, b status.Task) int { return cmp.Compare(b.Elapsed, a.Elapsed) })
	return sorted[:min(len(sorted), mostWorkerTasks)]
}

func comma(n int) string { return humanize.Comma(int64(n)) }

// share writes a number from 0 to 1 in percent.
func share(part float64) string { return fmt.Sprintf("%.0f%%", 100*part) }

// percent rounds down, so that 100% means done.
func percent(done, all int) int { return 100 * done / max(all, 1) }

// duration keeps the two largest units.
func duration(d time.Duration) string {
	seconds := int64(max(d, 0).Round(time.Second) / time.Second)
	minutes, hours := seconds/60, seconds/3600
	switch {
	case seconds < 60:
		return fmt.Sprintf("%d s", seconds)
	case minutes < 60:
		return fmt.Sprintf("%d min %d s", minutes, seconds%60)
	case hours < 24:
		return fmt.Sprintf("%d h %d min", hours, minutes%60)
	}
	return fmt.Sprintf("%d d %d h", hours/24, hours%24)
}

func norm(value messages.Float) string {
	if math.IsNaN(float64(value)) {
		return "–"
	}
	return fmt.Sprintf("%.2e", float64(value))
}

// inZone writes a time as the clocks of a schedule's zone show it.
func inZone(t time.Time, zone string) string {
	if location, err := time.LoadLocation(zone); err == nil {
		t = t.In(location)
	}
	return t.Format("Mon 2 Jan 2006, 15:04 MST")
}
