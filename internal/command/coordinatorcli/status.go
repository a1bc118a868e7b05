package coordinatorcli

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/cluster/remote"
	"github.com/cgsweep/cgsweep/internal/cluster/status"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/internal/text/bytesize"
)

func newStatusCommand() *cobra.Command {
	var connection clientFlags
	var format string
	cmd := &cobra.Command{
		Use:   "status [SWEEP]",
		Short: "Show the sweeps, workers and long tasks of a running coordinator",
		Long: `Show the sweeps, workers and long tasks of a running coordinator, and what any
sweep is waiting for. It exits with 0 only if the coordinator answers, so it
also serves as a health check. Without a running coordinator, use
"coordinator sweeps" to list the stored sweeps.`,
		Example: `  coordinator status
  coordinator status my-study --format json`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeStoredSweep,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := checkTextOrJSON(format); err != nil {
				return err
			}
			return connection.with(cmd, func(client remote.Client) error {
				snapshot, err := client.Status(cmd.Context())
				if err != nil {
					return err
				}
				for _, name := range args {
					sw, err := client.Sweep(cmd.Context(), name)
					if err != nil {
						return err
					}
					narrow(&snapshot, sw)
				}
				if format == "json" {
					return printJSON(cmd.OutOrStdout(), snapshot)
				}
				return printStatus(cmd.OutOrStdout(), snapshot)
			})
		},
	}
	cmd.Flags().StringVar(&format, "format", "text", "`FORMAT` of the output: text or json")
	connection.add(cmd)
	return cmd
}

func checkTextOrJSON(format string) error {
	if format != "text" && format != "json" {
		return badinput.Errorf("--format must be text or json, not %q", format)
	}
	return nil
}

func printJSON[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

// narrow leaves only one sweep and its tasks in a snapshot.
func narrow(snapshot *status.Snapshot, sw status.Sweep) {
	snapshot.Sweeps = []status.Sweep{sw}
	for i := range snapshot.Workers {
		w := &snapshot.Workers[i]
		w.Tasks = slices.DeleteFunc(w.Tasks, func(t status.Task) bool { return t.Sweep != sw.Name })
	}
}

func printStatus(w io.Writer, snapshot status.Snapshot) error {
	out := newColumns(w)
	if snapshot.NotReady != "" {
		out.rowf("not ready: the coordinator is waiting for %s\n", snapshot.NotReady)
	}
	printSweeps(out, snapshot.Sweeps)
	out.rowf("")
	printWorkers(out, snapshot.Workers)
	printLongTasks(out, snapshot.Workers)
	return out.Flush()
}

func printSweeps(out columns, sweeps []status.Sweep) {
	if len(sweeps) == 0 {
		out.rowf("no sweeps")
		return
	}
	out.rowf("SWEEP\tSTATE\tDONE\tERRORS\tETA\tSOLVED\tFAILED")
	for _, sw := range sweeps {
		eta := "-"
		if sw.Waiting != "" {
			eta = "waiting for " + sw.Waiting
		} else if sw.State == store.Running {
			eta = formatETA(sw.ETA)
		}
		solved, failed := "-", "-"
		if sw.IsComplete() {
			solved, failed = strconv.Itoa(sw.Solved), strconv.Itoa(sw.Failed)
		}
		out.rowf("%s\t%s\t%d/%d\t%d\t%s\t%s\t%s", sw.Name, sw.State, sw.Done, sw.Tasks, sw.Errors, eta, solved, failed)
	}
	for _, sw := range sweeps {
		printReason(out, sw.Summary)
	}
}

func printReason(out columns, sweep store.Summary) {
	if sweep.Reason != "" {
		out.rowf("%s is %s, because %s", sweep.Name, sweep.State, sweep.Reason)
	}
}

func printWorkers(out columns, workers []status.Worker) {
	if len(workers) == 0 {
		out.rowf("no workers")
		return
	}
	out.rowf("WORKER\tBUSY\tMEMORY\tSTATE\tBUSY_10S")
	for _, w := range workers {
		state := "up"
		if w.Gone {
			state = "gone"
		} else if w.Refusal != "" {
			state = "takes no tasks: " + w.Refusal
		}
		out.rowf("%s\t%d/%d\t%s/%s\t%s\t%.0f%%", w.Name, w.BusySlots(), w.Slots, bytesize.Size(w.MemoryInUse), bytesize.Size(w.Memory), state, 100*w.Busy)
	}
}

// printLongTasks leaves out the tasks that have run for less than a second.
func printLongTasks(out columns, workers []status.Worker) {
	headed := false
	for _, w := range workers {
		for _, t := range w.Tasks {
			if t.Elapsed < time.Second {
				continue
			}
			if !headed {
				out.rowf("\nWORKER\tSWEEP\tSOLVER\tPROBLEM\tDIMENSION\tELAPSED\tITERATION\tGRAD_NORM\tCHECKPOINT")
				headed = true
			}
			problem := t.Problem
			if t.Start > 0 {
				problem += fmt.Sprintf(" (start %d)", t.Start)
			}
			checkpoint := "-"
			if t.Loading {
				checkpoint = "loading"
			} else if t.CheckpointAge > 0 {
				checkpoint = t.CheckpointAge.String() + " old"
			}
			out.rowf("%s\t%s\t%s\t%s\t%d\t%s\t%d\t%.2e\t%s", w.Name, t.Sweep, t.Solver, problem, t.Dimension, t.Elapsed.Round(time.Second), t.Iteration, float64(t.GradNorm), checkpoint)
		}
	}
}
