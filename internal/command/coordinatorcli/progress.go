package coordinatorcli

import (
	"os"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/cgsweep/cgsweep/internal/cluster/status"
	"github.com/cgsweep/cgsweep/internal/command/startup"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/text/printable"
)

const (
	progressPeriod = 200 * time.Millisecond
	logPeriod      = 5 * time.Second
	// startUp is how long workers have to join before a warning says that the sweep
	// waits for them.
	startUp = time.Second
)

// A progress shows how far a sweep is: as a bar on a terminal, and as log
// lines elsewhere.
type progress struct {
	log   hclog.Logger
	bar   *progressbar.ProgressBar
	first store.Summary
	began time.Time
	// logged is when progress was last logged, and waiting what it waited for.
	logged  time.Time
	waiting string
	// isQuiet leaves out the lines at the beginning and the end.
	isQuiet bool
}

func newProgress(cmd *cobra.Command, first store.Summary) *progress {
	p := newQuietProgress(cmd, first)
	p.isQuiet = false
	p.log.Info("running", "sweep", first.Name, "tasks", first.Tasks, "stored", first.Done)
	return p
}

// newQuietProgress is for a round of a tuning.
func newQuietProgress(cmd *cobra.Command, first store.Summary) *progress {
	p := &progress{log: startup.Logger(cmd), first: first, began: time.Now(), logged: time.Now(), isQuiet: true}
	if file, ok := cmd.ErrOrStderr().(*os.File); ok && term.IsTerminal(int(file.Fd())) && first.Done < first.Tasks {
		p.bar = progressbar.NewOptions(first.Tasks,
			progressbar.OptionSetWriter(file),
			progressbar.OptionSetWidth(30),
			progressbar.OptionShowCount(),
			progressbar.OptionShowDescriptionAtLineEnd(),
			// The library would count tasks, and the longest come first.
			progressbar.OptionSetPredictTime(false),
			progressbar.OptionSetElapsedTime(false),
			progressbar.OptionClearOnFinish(),
		)
	}
	return p
}

// show ignores a terminal that cannot be written to, since the sweep goes on.
func (p *progress) show(sw status.Sweep) {
	p.waitFor(sw.Waiting)
	switch {
	case p.bar != nil:
		description := "ETA " + formatETA(sw.ETA)
		if p.waiting != "" {
			description = "waiting"
		}
		p.bar.Describe(description)
		_ = p.bar.Set(sw.Done)
	case time.Since(p.logged) >= logPeriod:
		p.logged = time.Now()
		p.log.Info("progress", "done", sw.Done, "tasks", sw.Tasks, "eta", formatETA(sw.ETA))
	}
}

// waitFor says once what the sweep waits for; "" is nothing.
func (p *progress) waitFor(what string) {
	if what == p.waiting || time.Since(p.began) < startUp {
		return
	}
	p.waiting = what
	if what != "" {
		p.clear()
		p.log.Warn("waiting for " + printable.Text(what))
	}
}

func (p *progress) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}

func (p *progress) end(last status.Sweep) {
	p.clear()
	if last.State == store.Finished && !p.isQuiet {
		p.log.Info("finished", "computed", last.Done-p.first.Done, "errors", last.Errors, "elapsed", time.Since(p.began).Round(time.Millisecond))
	}
}

func formatETA(eta time.Duration) string {
	if eta == 0 {
		return "unknown"
	}
	return eta.String()
}
