package coordinatorcli

import (
	"cmp"
	"fmt"
	"io"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/cluster/coordinator"
	"github.com/cgsweep/cgsweep/internal/cluster/remote"
	"github.com/cgsweep/cgsweep/internal/cluster/status"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/internal/text/calendar"
)

func newScheduleCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "schedule",
		Short: "Have a running serve start sweeps at set times",
		Example: `  coordinator schedule add large-dimension --cron "0 22 * * fri"
  coordinator schedule list`,
		// Without these, a mistyped command would print the help and exit with 0.
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(newScheduleAddCommand(), newScheduleListCommand(), newScheduleRemoveCommand())
	return cmd
}

func newScheduleAddCommand() *cobra.Command {
	var connection clientFlags
	var timing coordinator.Timing
	var name string
	var keep int
	cmd := &cobra.Command{
		Use:   "add FILE|STUDY",
		Short: "Schedule a sweep, once or repeatedly",
		Long: `Schedule a sweep, once or repeatedly.

The sweep is stored as it is now. Each firing is a new sweep with the date in its
name. It computes every task again, and serve writes its report when it ends.

If --cron restricts both the day of the month and the weekday, it fires when
either one matches: "0 0 13 * fri" fires on every 13th and on every Friday.`,
		Example: `  coordinator schedule add large-dimension --at 22:00
  coordinator schedule add my-study.yaml --cron "0 22 * * fri" --time-zone Europe/London`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeSweepFile,
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flag("keep").Changed && keep < 1 {
				return badinput.Errorf("--keep must be at least 1, not %d; leave it out to keep all firings", keep)
			}
			s, err := loadSweep(cmd, args[0])
			if err != nil {
				return err
			}
			if timing.Zone == "" {
				if timing.Zone, err = defaultZone(cmp.Or(timing.At, timing.Cron)); err != nil {
					return err
				}
			}
			return connection.with(cmd, func(client remote.Client) error {
				schedule, err := client.AddSchedule(cmd.Context(), name, timing, keep, s)
				if err != nil {
					return err
				}
				return printSchedules(cmd.OutOrStdout(), status.Schedule{Schedule: schedule})
			})
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&timing.At, "at", "", "fire once at `TIME`: 22:00, \"2030-01-31 22:00\" or RFC 3339")
	flags.StringVar(&timing.Cron, "cron", "", "fire by the cron `SPEC`: minute, hour, day, month and weekday, or @daily, @weekly and the like")
	flags.StringVar(&timing.Zone, "time-zone", "", "IANA `ZONE` of --at and --cron, such as Europe/London (default that of this machine)")
	flags.StringVar(&name, "name", "", "`NAME` of the schedule (default that of the sweep)")
	addSetupsFlag(cmd)
	flags.IntVar(&keep, "keep", 0, "keep only the `N` newest firings and their reports (default all)")
	cmd.MarkFlagsOneRequired("at", "cron")
	cmd.MarkFlagsMutuallyExclusive("at", "cron")
	connection.add(cmd)
	return cmd
}

// defaultZone returns this machine's time zone for the text of --at or --cron.
func defaultZone(when string) (string, error) {
	zone, err := calendar.LocalZone()
	if err != nil && calendar.NeedsZone(when) {
		return "", badinput.Errorf("cannot find the time zone of this machine: %w; give it with --time-zone, such as --time-zone Europe/London", err)
	}
	return cmp.Or(zone, "UTC"), nil
}

func newScheduleListCommand() *cobra.Command {
	var connection clientFlags
	cmd := &cobra.Command{
		Use:     "list",
		Short:   "List the schedules with their next and their last firings",
		Example: `  coordinator schedule list`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return connection.with(cmd, func(client remote.Client) error {
				snapshot, err := client.Status(cmd.Context())
				if err != nil {
					return err
				}
				return printSchedules(cmd.OutOrStdout(), snapshot.Schedules...)
			})
		},
	}
	connection.add(cmd)
	return cmd
}

func newScheduleRemoveCommand() *cobra.Command {
	var connection clientFlags
	cmd := &cobra.Command{
		Use:     "remove NAME",
		Short:   "Remove a schedule, and keep the sweeps that it fired",
		Example: `  coordinator schedule remove large-dimension`,
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return connection.with(cmd, func(client remote.Client) error {
				if err := client.RemoveSchedule(cmd.Context(), args[0]); err != nil {
					return err
				}
				_, err := fmt.Fprintf(cmd.OutOrStdout(), "removed the schedule %q\n", args[0])
				return err
			})
		},
	}
	connection.add(cmd)
	return cmd
}

func printSchedules(w io.Writer, schedules ...status.Schedule) error {
	out := newColumns(w)
	if len(schedules) == 0 {
		out.rowf("no schedules")
		return out.Flush()
	}
	out.rowf("SCHEDULE\tWHEN\tTIME ZONE\tNEXT\tKEEP\tLAST FIRING")
	for _, s := range schedules {
		zone, err := calendar.Zone(s.Zone)
		if err != nil {
			zone = time.UTC // the coordinator knows a zone that this build does not
		}
		keep, last := "all", "-"
		if s.Keep > 0 {
			keep = strconv.Itoa(s.Keep)
		}
		if s.Last != nil {
			last = fmt.Sprintf("%s: %s", s.Last.State, status.Outcomes(s.Last.Tally))
		}
		out.rowf("%s\t%s\t%s\t%s\t%s\t%s", s.Name, cmp.Or(s.Cron, "once"), s.Zone, s.Next.In(zone).Format(calendar.Layout), keep, last)
	}
	for _, s := range schedules {
		if s.Blocked != "" {
			out.rowf("%s is blocked: it is waiting for %s", s.Name, s.Blocked)
		}
	}
	return out.Flush()
}
