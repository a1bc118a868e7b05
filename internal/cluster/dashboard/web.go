// Package dashboard serves the read-only dashboard of a coordinator, with its health
// checks and Prometheus metrics.
//
// The overview and the metrics come from the coordinator's snapshot, which is in
// memory, so watching hardly slows a sweep. Only a report reads results, and reports
// are reused for a while.
package dashboard

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"strings"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/cgsweep/cgsweep/internal/cluster/status"
	"github.com/cgsweep/cgsweep/internal/store"
)

//go:embed static
var static embed.FS

// A Dashboard shows one coordinator.
type Dashboard struct {
	Snapshot func() status.Snapshot
	Store    *store.Store
	Logger   hclog.Logger
	// Hosts are the names by which it may be reached, besides localhost and IP
	// addresses. The name "*" allows all.
	Hosts []string
}

// Serve answers on the listener until ctx ends, and closes it.
func (d Dashboard) Serve(ctx context.Context, listener net.Listener) error {
	server := &http.Server{
		Handler:           withHeaders(d.checkHost(d.routes(ctx))),
		ReadHeaderTimeout: 10 * time.Second,
		IdleTimeout:       time.Minute,
		ErrorLog:          d.Logger.StandardLogger(&hclog.StandardLoggerOptions{ForceLevel: hclog.Warn}),
	}
	// Nothing here changes state, so no request is worth waiting for.
	defer context.AfterFunc(ctx, func() { server.Close() })()
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

func (d Dashboard) routes(ctx context.Context) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /{$}", d.overview("page"))
	mux.Handle("GET /overview", d.overview("overview"))
	mux.Handle("GET /sweeps/{name}", d.report(ctx))
	mux.Handle("GET /static/{file}", http.FileServerFS(static))
	mux.Handle("GET /metrics", d.metrics())
	mux.HandleFunc("GET /healthz", d.health)
	mux.HandleFunc("GET /readyz", d.readiness)
	return mux
}

// health answers 200 if the coordinator and its database both respond. Restarting the
// coordinator would not repair the work queue, so that shows only in the text.
func (d Dashboard) health(w http.ResponseWriter, r *http.Request) { d.check(w, r, http.StatusOK) }

// readiness answers 200 only if the coordinator can also hand out tasks.
func (d Dashboard) readiness(w http.ResponseWriter, r *http.Request) {
	d.check(w, r, http.StatusServiceUnavailable)
}

func (d Dashboard) check(w http.ResponseWriter, r *http.Request, codeWithoutQueue int) {
	ctx, cancel := context.WithTimeout(r.Context(), 5*time.Second)
	defer cancel()
	if _, err := d.Store.Schedules(ctx); err != nil {
		d.fail(w, http.StatusServiceUnavailable, "the database does not answer", err)
	} else if d.Snapshot().NotReady != "" {
		http.Error(w, "not ready: the coordinator is running, but cannot use its work queue; `coordinator status` has the cause", codeWithoutQueue)
	} else {
		fmt.Fprintln(w, "ok")
	}
}

func sendPage(w http.ResponseWriter, html []byte) {
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	_, _ = w.Write(html) // it fails only if the reader has left
}

// fail writes the cause only to the log, because it may name paths on this machine.
func (d Dashboard) fail(w http.ResponseWriter, code int, what string, cause error) {
	d.Logger.Error("dashboard: "+what, "error", cause)
	http.Error(w, what+"; the coordinator's log has the cause", code)
}

func withHeaders(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		next.ServeHTTP(w, r)
	})
}

// checkHost refuses requests for a host name that is not allowed. A web site could
// otherwise point its own name at this address, and read unpublished results
// through the user's browser. The health checks give no details, and are always open.
func (d Dashboard) checkHost(next http.Handler) http.Handler {
	allowed := map[string]bool{"localhost": true}
	for _, host := range d.Hosts {
		allowed[hostName(host)] = true
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		host := hostName(r.Host)
		if _, err := netip.ParseAddr(host); err != nil && !allowed[host] && !allowed["*"] && r.URL.Path != "/healthz" && r.URL.Path != "/readyz" {
			http.Error(w, fmt.Sprintf("this dashboard does not answer to the name %q; use localhost or an IP address, or allow the name with serve --http-hosts", host), http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r)
	})
}

// hostName removes the port, and the differences that do not change a name.
func hostName(address string) string {
	host, _, err := net.SplitHostPort(address)
	if err != nil {
		host = strings.Trim(address, "[] ")
	}
	return strings.ToLower(strings.TrimSuffix(host, "."))
}
