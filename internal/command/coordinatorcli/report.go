package coordinatorcli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/command/startup"
	"github.com/cgsweep/cgsweep/internal/report"
	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/results/resultcsv"
	"github.com/cgsweep/cgsweep/internal/results/resultdb"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/internal/text/textfile"
)

type reportFlags struct {
	comparisonFlags
	filter     compare.Filter
	dimensions []string
	options    optionFlags
	table, out string
}

func newReportCommand() *cobra.Command {
	var f reportFlags
	cmd := &cobra.Command{
		Use:   "report SWEEP|FILE.csv...",
		Short: "Compare stored sweeps and CSV results",
		Long: `Compare the solvers of stored sweeps, finished or not, and of CSV files from any
software. A file needs a column with the problem, and at least one cost, such as
iterations or CPU time.

A flag takes the place of the same key in the section report of a sweep file.`,
		Example: `  coordinator report li-jing-2022 --baseline lw --metric iterations
  coordinator report my-study theirs.csv --out paper/numerics
  coordinator report my-study --solver mine,hz --problem 'ext-*' --dimension 1000,1e4
  coordinator report my-study --format latex --table totals`,
		Args: cobra.MinimumNArgs(1),
		RunE: f.run,

		ValidArgsFunction: completeSweepOrFile,
	}
	f.register(cmd)
	f.options.addAll(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.table, "table", "", "print only the table `NAME`, in full: results, claims, solved, totals, versus, best, best_versus, conditions, overall, minima, psnr, measures or problems")
	flags.StringVar(&f.out, "out", "", "also write results.csv, report.html, the LaTeX tables and the figures into `DIR`")
	flags.StringSliceVar(&f.filter.Solvers, "solver", nil, "keep only these `SOLVERS`: labels, methods or patterns with *")
	flags.StringSliceVar(&f.filter.Problems, "problem", nil, "keep only these `PROBLEMS`: names, sets or patterns with *")
	flags.StringSliceVar(&f.dimensions, "dimension", nil, "keep only these `DIMENSIONS`")
	flags.BoolVar(&f.filter.SameMinimum, "same-minimum", false, "leave out instances on which solvers succeeded but ended at different values of f")
	return cmd
}

func (f *reportFlags) run(cmd *cobra.Command, sources []string) error {
	format, err := f.parse(sources)
	if err != nil {
		return badinput.Mark(err)
	}
	usual := limitGarbage() // the number of results is not known yet
	parts, err := f.load(cmd, sources)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(parts, func(part *compare.Results) bool { return part.Tasks() >= manyResults }) {
		debug.SetGCPercent(usual)
	}
	rep, err := f.compare(parts)
	if err != nil {
		return badinput.Mark(err)
	}
	if f.out != "" {
		if err := saveReport(cmd.Context(), startup.Logger(cmd), rep, f.out, rep.ByReport()); err != nil {
			return err
		}
	}
	if f.table != "" || format == report.CSV { // these outputs have no place for the cautions
		for _, caution := range rep.Cautions() {
			startup.Logger(cmd).Warn(caution)
		}
	}
	stdout := cmd.OutOrStdout()
	return rep.Print(stdout, format, report.Layout{Width: report.TerminalWidth(stdout), Dir: f.out, Table: f.table})
}

const manyResults = 100_000

// limitGarbage is for a report, which holds every result, and by default as much garbage
// again. Collecting it more often costs a large report little, and a small one a tenth
// of its time. It returns the earlier setting.
func limitGarbage() (usual int) { return debug.SetGCPercent(12) }

// parse checks what it can before a large sweep is loaded.
func (f *reportFlags) parse(sources []string) (format report.Format, err error) {
	for k, source := range sources {
		if slices.Contains(sources[:k], source) {
			return "", fmt.Errorf("%s is given twice", source)
		}
		if f.out != "" && report.Overwrites(f.out, source) {
			return "", fmt.Errorf("--out %s would overwrite %s, which is being read; choose another folder", f.out, source)
		}
	}
	for _, text := range f.dimensions {
		text = strings.TrimSpace(text)
		n, err := strconv.ParseFloat(text, 64)
		if err != nil || n < 1 || n != float64(int(n)) || text[0] == '0' || strings.HasSuffix(text, ".000") {
			return "", fmt.Errorf("--dimension %q: give whole numbers from 1 on, with no mark between thousands, such as 1000,1e4", strings.Join(f.dimensions, ","))
		}
		f.filter.Dimensions = append(f.filter.Dimensions, int(n))
	}
	if err := f.options.parse(); err != nil {
		return "", err
	}
	if f.table != "" {
		if f.table, err = report.ParseTable(f.table); err != nil {
			return "", err
		}
	}
	return report.ParseFormat(f.format)
}

func (f *reportFlags) compare(parts []*compare.Results) (*report.Report, error) {
	results, err := compare.Merge(parts...)
	if err != nil {
		return nil, err
	}
	if results, err = results.Filter(f.filter); err != nil {
		return nil, err
	}
	return report.New(results, f.options.options(results))
}

// completeSweepOrFile offers the stored sweeps that match, and otherwise files.
func completeSweepOrFile(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	stored, _ := completeStoredSweep(cmd, args, typed)
	return slices.DeleteFunc(stored, func(name string) bool { return !strings.HasPrefix(name, typed) }), cobra.ShellCompDirectiveDefault
}

// comparisonFlags are what report and diff share.
type comparisonFlags struct{ format, decimal string }

func (f *comparisonFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.format, "format", string(report.Text), "print in this `FORMAT`: text, markdown, latex, csv or json")
	cmd.Flags().StringVar(&f.decimal, "decimal", "", "the decimal `MARK` of CSV files whose numbers leave it open: point or comma")
}

// load reads each source as a file if it is one or is named like one, and
// otherwise as a stored sweep.
func (f *comparisonFlags) load(cmd *cobra.Command, sources []string) ([]*compare.Results, error) {
	decimal, err := textfile.ParseMark(f.decimal)
	if err != nil {
		return nil, badinput.Mark(err)
	}
	parts := make([]*compare.Results, len(sources))
	for k, source := range sources {
		extension := strings.ToLower(filepath.Ext(source))
		info, err := os.Stat(source)
		switch {
		case extension == ".yaml" || extension == ".yml":
			err = badinput.Errorf("%s is a sweep file; run it, and then give the name of the sweep", source)
		case extension == ".csv" || extension == ".tsv" || err == nil && !info.IsDir():
			parts[k], err = resultcsv.Read(source, decimal)
			err = badinput.Mark(err)
		default:
			parts[k], err = loadStoredSweep(cmd.Context(), dataDir(cmd), source)
		}
		if err != nil {
			return nil, err
		}
	}
	return parts, nil
}

func loadStoredSweep(ctx context.Context, dir, name string) (results *compare.Results, err error) {
	st, err := store.OpenReadOnly(ctx, dir)
	if err == nil {
		defer st.Close()
		results, err = resultdb.Load(ctx, st, name)
	}
	if errors.Is(err, store.ErrNotFound) {
		return nil, badinput.Errorf("%q is neither a file nor a stored sweep: %w", name, err)
	}
	return results, err
}
