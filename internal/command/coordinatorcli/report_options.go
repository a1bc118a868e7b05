package coordinatorcli

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/cgsweep/cgsweep/internal/report"
	"github.com/cgsweep/cgsweep/internal/reportspec"
	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

// optionFlags take the place of keys in the section report of a sweep file.
type optionFlags struct {
	set              *pflag.FlagSet
	given            report.Options
	ties, figureSize string
}

// addVerdict adds the flags that run and submit have too.
func (f *optionFlags) addVerdict(cmd *cobra.Command) {
	f.set = cmd.Flags()
	f.set.StringVar(&f.given.Baseline, "baseline", "", "compare the others with this `SOLVER` or method (default: the first)")
	f.set.StringVar(&f.given.Metric, "metric", "",
		"the `COST` behind the verdict: iterations, f_evals, g_evals, evaluations (f and g; the default), cpu_seconds, or a formula such as 'f_evals + 3*g_evals'")
}

func (f *optionFlags) addAll(cmd *cobra.Command) {
	f.addVerdict(cmd)
	f.set.StringVar(&f.ties, "ties", "", "count costs that differ by at most this `SHARE`, such as 5%, as a tie")
	f.set.Uint64Var(&f.given.Seed, "seed", 0, "start the bootstrap from the seed `N`")
	f.set.StringSliceVar(&f.given.Columns, "columns", nil, "the `COLUMNS` of each solver in the table of results: metrics, f, grad_norm and measures")
	f.set.Float64Var(&f.given.MaxRatio, "max-ratio", 0, "end the axis of performance profiles at the ratio `TAU` (default: the largest)")
	f.addFigureSize(f.set)
	f.set.BoolVar(&f.given.AllSettings, "all-settings", false, "show every setting of a grid over σ and c, and not only each method's best")
	f.set.BoolVar(&f.given.AllFormulas, "all-formulas", false, "print the formulas of built-in methods in the setup, and not only their citations")
	f.set.StringVar(&f.given.CUTEstEdition, "cutest-edition", "", "the `NAME` of your edition of CUTEst, for the setup")
}

func (f *optionFlags) addFigureSize(set *pflag.FlagSet) {
	set.StringVar(&f.figureSize, "figure-size", "", "the `SIZE` of figures: a width such as 8.5cm, or a width and a height such as 8.5cmx6cm")
}

// parse reads the flags that have a notation of their own.
func (f *optionFlags) parse() (err error) {
	if f.ties != "" {
		if f.given.Ties, err = reportspec.ParseTies(f.ties); err != nil {
			return fmt.Errorf("--ties: %w", err)
		}
	}
	if f.figureSize != "" {
		if f.given.FigureSize, err = reportspec.ParseSize(f.figureSize); err != nil {
			return fmt.Errorf("--figure-size: %w", err)
		}
	}
	return nil
}

// options returns the options of the sweep files, with the flags in their place.
func (f *optionFlags) options(results *compare.Results) report.Options {
	options := f.given.Or(report.StoredOptions(results))
	// For these flags, zero is a value that the user may want in place of the file's.
	if f.set.Changed("ties") {
		options.Ties = f.given.Ties
	}
	if f.set.Changed("seed") {
		options.Seed = f.given.Seed
	}
	if f.set.Changed("max-ratio") {
		options.MaxRatio = f.given.MaxRatio
	}
	if f.set.Changed("all-settings") {
		options.AllSettings = f.given.AllSettings
	}
	if f.set.Changed("all-formulas") {
		options.AllFormulas = f.given.AllFormulas
	}
	return options
}

// check finds a wrong baseline or metric before the sweep runs.
func (f *optionFlags) check(s *sweep.Sweep) error {
	solvers := compare.NewSweepBuilder(compare.Source{}, &sweep.Sweep{Solvers: s.Solvers}).Results()
	if _, err := solvers.FindBaseline(f.given.Baseline); err != nil {
		return badinput.Errorf("baseline: %w", err)
	}
	if f.given.Metric == "" {
		return nil
	}
	_, err := solvers.ParseMetric(f.given.Metric)
	return badinput.Mark(err)
}

// saveReport writes a report's folder, and says which older files it has kept there.
func saveReport(ctx context.Context, log hclog.Logger, r *report.Report, dir string, author report.Author) error {
	kept, err := r.Save(ctx, dir, author)
	for k, name := range kept {
		kept[k] = strings.TrimSuffix(name, filepath.Ext(name))
	}
	if len(kept) > 0 {
		log.Warn(fmt.Sprintf("kept %s in %s; an earlier report wrote them, so they may show older results",
			compare.ListSome("%s", slices.Compact(kept)), dir))
	}
	return err
}
