package report

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/cgsweep/cgsweep/internal/reportspec"
	"github.com/cgsweep/cgsweep/internal/results/compare"
)

// Options shape a report. The zero value gives the defaults.
type Options = reportspec.Options

// StoredOptions returns what the sections report of the sweep files ask for. If
// several files give an option, the first one counts.
func StoredOptions(results *compare.Results) (options Options) {
	for _, source := range results.Sources {
		stored := source.Report
		if _, err := results.FindBaseline(stored.Baseline); err != nil {
			stored.Baseline = "" // a filter has left it out
		}
		stored.CUTEstEdition = "" // it is true only of its own sweep, from which the setup reads it
		options = options.Or(stored)
	}
	return options
}

// Evaluations come first, because iterations hide the work of the line search,
// and times differ from run to run.
var defaultMetrics = []compare.Metric{
	compare.Evaluations, compare.FEvals, compare.GEvals, compare.Iterations, compare.CPUSeconds,
}

func chooseMetric(results *compare.Results, text string) (compare.Metric, error) {
	if text != "" {
		metric, err := results.ParseMetric(text)
		if err != nil {
			return metric, err
		}
		if s := results.Lacking(metric); s >= 0 {
			return metric, fmt.Errorf("the results of %q give no %s: choose another metric or leave that solver out", results.Solvers[s].Label, metric)
		}
		return metric, nil
	}
	shared := sharedMetrics(results, defaultMetrics)
	if len(shared) == 0 {
		return compare.Metric{}, errors.New("the solvers have no cost in common: they need one of iterations, f_evals, g_evals and cpu_seconds")
	}
	return slices.MinFunc(shared, func(a, b compare.Metric) int {
		return cmp.Compare(results.UnknownCosts(a), results.UnknownCosts(b))
	}), nil
}

// sharedMetrics keeps the metrics that can compare all solvers.
func sharedMetrics(results *compare.Results, among []compare.Metric) []compare.Metric {
	return slices.DeleteFunc(slices.Clone(among), func(m compare.Metric) bool { return results.Lacking(m) >= 0 })
}
