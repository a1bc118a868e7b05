package dashboard

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/cgsweep/cgsweep/internal/cluster/status"
	"github.com/cgsweep/cgsweep/internal/report"
	"github.com/cgsweep/cgsweep/internal/results/resultdb"
	"github.com/cgsweep/cgsweep/internal/store"
)

const (
	// The report of a running sweep is reused for reuseFactor times as long as it took
	// to make. Reloading it therefore takes at most a sixtieth of the time.
	reuseFactor = 60
	// keptReports bounds the memory of the pages, which are under 10 MB each.
	keptReports = 8
)

// A reportPage is a sweep's report as it was at one moment.
type reportPage struct {
	of          store.Summary
	html        []byte
	reusedUntil time.Time
}

// reports makes one page at a time, and keeps the latest.
type reports struct {
	build  func(store.Summary) ([]byte, error)
	making sync.Mutex

	mu    sync.Mutex
	pages []reportPage // the oldest first
}

func (d Dashboard) report(ctx context.Context) http.HandlerFunc {
	// A page is finished even if its reader leaves. Otherwise each reload would start
	// it again.
	pages := &reports{build: func(sweep store.Summary) ([]byte, error) { return d.makeReport(ctx, sweep) }}
	return func(w http.ResponseWriter, r *http.Request) {
		var html []byte
		name, sweeps, err := r.PathValue("name"), d.Snapshot().Sweeps, store.ErrNotFound
		if k := slices.IndexFunc(sweeps, func(s status.Sweep) bool { return s.Name == name }); k >= 0 {
			html, err = pages.get(sweeps[k].Summary)
		}
		switch {
		case errors.Is(err, store.ErrNotFound):
			http.Error(w, fmt.Sprintf("there is no sweep %q", name), http.StatusNotFound)
		case ctx.Err() != nil:
			http.Error(w, "the coordinator is stopping", http.StatusServiceUnavailable)
		case err != nil:
			d.fail(w, http.StatusInternalServerError, "cannot make the report", err)
		default:
			sendPage(w, html)
		}
	}
}

func (d Dashboard) makeReport(ctx context.Context, sweep store.Summary) ([]byte, error) {
	begun := time.Now()
	results, err := resultdb.Load(ctx, d.Store, sweep.Name)
	if err != nil {
		return nil, err
	}
	if sweep.State == store.Running {
		results.Remarks = append(results.Remarks, "The sweep is still running. This is its report as of "+begun.Format("2006-01-02 15:04:05 MST")+
			". Tasks do not finish in random order, so the remaining results may look different.")
	}
	rep, err := report.New(results, report.StoredOptions(results))
	if err != nil {
		return nil, err
	}
	var html bytes.Buffer
	err = rep.WriteHTML(&html)
	return html.Bytes(), err
}

func (rs *reports) get(sweep store.Summary) ([]byte, error) {
	if html, ok := rs.kept(sweep); ok {
		return html, nil
	}
	rs.making.Lock()
	defer rs.making.Unlock()
	if html, ok := rs.kept(sweep); ok { // made while we waited
		return html, nil
	}
	begun := time.Now()
	html, err := rs.build(sweep)
	if err != nil {
		return nil, err
	}
	page := reportPage{sweep, html, time.Now().Add(reuseFactor * time.Since(begun))}

	rs.mu.Lock()
	defer rs.mu.Unlock()
	rs.pages = append(slices.DeleteFunc(rs.pages, func(p reportPage) bool { return p.of.Name == sweep.Name }), page)
	rs.pages = slices.Delete(rs.pages, 0, max(0, len(rs.pages)-keptReports))
	return html, nil
}

// kept returns a page that is up to date, or a recent page of the same running sweep.
// The report of a sweep that has ended is always up to date.
func (rs *reports) kept(sweep store.Summary) ([]byte, bool) {
	rs.mu.Lock()
	defer rs.mu.Unlock()
	for _, page := range rs.pages {
		earlier := sweep
		earlier.Tally = page.of.Tally
		if page.of == sweep || page.of == earlier && sweep.State == store.Running && time.Now().Before(page.reusedUntil) {
			return page.html, true
		}
	}
	return nil, false
}
