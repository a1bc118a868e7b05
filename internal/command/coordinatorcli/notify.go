package coordinatorcli

import (
	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/cluster/notify"
	"github.com/cgsweep/cgsweep/internal/command/startup"
)

// addNotifyFlags adds the flags that [startNotifier] reads.
func addNotifyFlags(cmd *cobra.Command) {
	cmd.Flags().String("notify", "", "POST each event, such as the end of a sweep, as JSON to `URL`")
	cmd.Flags().String("notify-command", "", "run the shell `COMMAND` for each event, with its JSON on the standard input")
}

// startNotifier returns nil if the user has named no receiver. The caller must close it.
func startNotifier(cmd *cobra.Command) (*notify.Notifier, error) {
	config := notify.Config{URL: cmd.Flag("notify").Value.String(), Command: cmd.Flag("notify-command").Value.String()}
	if config == (notify.Config{}) {
		return nil, nil
	}
	return notify.Start(config, startup.Logger(cmd))
}

// A runNotifier keeps the last events of a run until its report is written, so that a
// receiver can use the report.
type runNotifier struct {
	*notify.Notifier
	sweep string
	last  []notify.Event
}

func (n *runNotifier) send(event notify.Event) {
	if event.Kind == notify.KindBlocked {
		n.Send(event)
	} else {
		n.last = append(n.last, event)
	}
}

// close takes the error with which the run ends, or nil.
func (n *runNotifier) close(failure error) {
	for _, event := range n.last {
		n.Send(event)
	}
	switch {
	case failure == nil:
	case len(n.last) == 0:
		n.Send(notify.NotCompleted(n.sweep, failure))
	case len(n.last) == 1 && n.last[0].Kind == notify.KindFinished:
		n.Send(n.last[0].ReportFailed(failure))
	}
	n.Close()
}
