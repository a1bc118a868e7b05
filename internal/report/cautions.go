package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// Cautions say what could make the numbers misleading.
func (r *Report) Cautions() []string {
	all := slices.Concat(
		r.results.Remarks,
		numericsCautions(r.results.Sources),
		[]string{r.missingCaution(), r.errorCaution(), r.unknownCostCaution(), r.earlyStopCaution(), r.rejectedCaution(), r.changedMethodCaution(), r.minimaCaution()},
		r.timeCautions(),
		[]string{r.stopTestCaution(), r.limitsCaution(), r.otherSoftwareCaution()},
		r.reconstructionCautions())
	return slices.DeleteFunc(all, func(caution string) bool { return caution == "" })
}

// Each of the following returns "" if there is nothing to say.

func (r *Report) missingCaution() string {
	missing := r.results.Missing()
	if missing == 0 {
		return ""
	}
	return fmt.Sprintf("Missing: %d of %d results. They do not count as failures. Totals and profiles leave their instances out for every solver.",
		missing, r.results.Tasks())
}

func (r *Report) errorCaution() string {
	failed := r.results.Count(solver.Error)
	if failed == 0 {
		return ""
	}
	return sentences(fmt.Sprintf("%s could not be run (status error). Such a task counts as missing, not as a failure.", count(failed, "task")), r.firstError())
}

func (r *Report) firstError() string {
	for s := range r.results.Solvers {
		for i, instance := range r.results.Instances {
			if run := r.results.Run(s, i); run != nil && run.Status == solver.Error && run.Error != "" {
				return fmt.Sprintf("The first is %s on %s at n = %d: %s.", r.label(s), instance.Problem, instance.Dimension, strings.TrimSuffix(run.Error, "."))
			}
		}
	}
	return ""
}

func (r *Report) unknownCostCaution() string {
	unknown := r.results.UnknownCosts(r.metric)
	if unknown == 0 {
		return ""
	}
	return fmt.Sprintf("The results give no %s for %s that succeeded. Ratios and profiles leave those instances out.", r.metric, count(unknown, "run"))
}

func (r *Report) earlyStopCaution() string {
	var runs []string
	largest := 0.0
	for _, s := range r.order {
		if n, norm := r.results.EarlyStops(s); n > 0 {
			runs, largest = append(runs, count(n, "run")+" of "+r.label(s)), max(largest, norm)
		}
	}
	if runs == nil {
		return ""
	}
	return fmt.Sprintf("The stop rule ended %s while the gradient norm was still above %g (up to %.2g). These runs count as solved, but may be far from a minimum.",
		enumerate(runs), compare.LargeGradient, largest)
}

// largeRejectedShare is the share of rejected directions from which a solver
// is, to a large part, steepest descent.
const largeRejectedShare = 0.2

func (r *Report) rejectedCaution() string {
	var shares []string
	for _, s := range r.order {
		if share := r.results.RejectedShare(s); share >= largeRejectedShare {
			shares = append(shares, fmt.Sprintf("%.0f%% for %s", 100*share, r.label(s)))
		}
	}
	if shares == nil {
		return ""
	}
	return fmt.Sprintf("A large share of directions was rejected: %s. Such a direction was not finite or not downhill, or the line search failed along it, so the run restarted with steepest descent. "+
		"Check the method's formulas and the line search.", enumerate(shares))
}

// changedMethodCaution is about methods without a line search. Such a method, as
// the heavy ball, may go uphill on purpose, so even one restart makes it another method.
func (r *Report) changedMethodCaution() string {
	var counts []string
	for _, s := range r.order {
		rejected, _ := r.results.Rejected(s)
		if rejected > 0 && r.results.Solvers[s].Setting("line_search") == string(solver.NoSearch) {
			counts = append(counts, count(int(rejected), "direction")+" of "+r.label(s))
		}
	}
	if counts == nil {
		return ""
	}
	return fmt.Sprintf("With line_search: none, a forced restart replaced %s by −g, because the direction was not downhill or not finite. "+
		"From there on, such a run is not the method as it is written.", enumerate(counts))
}

// numericsCautions are about sweeps that another version of the arithmetic computed.
func numericsCautions(sources []compare.Source) (cautions []string) {
	var versions []string
	first, isMixed := 0, false
	for _, source := range sources {
		if source.Numerics > 0 {
			first = cmp.Or(first, source.Numerics)
			isMixed = isMixed || source.Numerics != first
			versions = append(versions, fmt.Sprintf("%d for %s", source.Numerics, source.Name))
		}
	}
	if isMixed {
		cautions = append(cautions, fmt.Sprintf("The sweeps have different numerics versions: %s. A difference in their results may come from cgsweep, and not from the solvers.",
			enumerate(versions)))
	}
	return cautions
}

func (r *Report) minimaCaution() string {
	if len(r.differentMinima) == 0 {
		return ""
	}
	return fmt.Sprintf("On %s (marked †), solvers succeeded but ended at different values of f, so their costs there are not comparable. "+
		"Report with --same-minimum to leave those instances out.", count(len(r.differentMinima), "instance"))
}

// timeCautions also stand on every table and figure that shows CPU time.
func (r *Report) timeCautions() []string {
	cautions := timingCautions(r.timing)
	var short []string
	for _, s := range r.others() {
		if r.comparisons[s].ShortTimes && !r.timing.TooShort() {
			short = append(short, r.label(s))
		}
	}
	if short != nil {
		cautions = append(cautions, fmt.Sprintf("CPU times are too short to compare %s with the baseline: more than a quarter of one solver's times are under %g ms.",
			enumerate(short), 1000*compare.ShortTime))
	}
	return cautions
}

// timeNote returns the cautions on CPU time if any of the metrics depends on it.
func (r *Report) timeNote(metrics ...compare.Metric) string {
	if !slices.ContainsFunc(metrics, compare.Metric.Timed) {
		return ""
	}
	return sentences(r.timeCautions()...)
}

func timingCautions(timing compare.Timing) []string {
	var cautions []string
	if timing.TooShort() {
		cautions = append(cautions, fmt.Sprintf("CPU times are too short to compare: %d of %d are under %g ms.", timing.Short, timing.Timed, 1000*compare.ShortTime))
	}
	if len(timing.CPUs) > 1 {
		cautions = append(cautions, fmt.Sprintf("CPU times come from different CPUs (%s), so compare the counts instead.", enumerate(timing.CPUs)))
	}
	if len(timing.Threads) > 1 {
		cautions = append(cautions, fmt.Sprintf("Runs used different numbers of threads (%d to %d). CPU time is the sum over the threads and grows with their number, so compare the counts instead.",
			slices.Min(timing.Threads), slices.Max(timing.Threads)))
	}
	return cautions
}

func (r *Report) stopTestCaution() string {
	differences := r.stopDifferences(stopTest)
	if differences == "" {
		return ""
	}
	return "The solvers do not all have the same stopping test, so they did different work: " + differences + "."
}

func (r *Report) limitsCaution() string {
	differences := r.stopDifferences(limits)
	if differences == "" {
		return ""
	}
	return "The solvers do not all have the same limits: " + differences + ". A solver with a lower limit fails more often, and its expensive runs are then left out of the ratios."
}

// stopDifferences lists the descriptions of the solvers' stop settings, each
// with the solvers that it fits. It returns "" if all agree.
func (r *Report) stopDifferences(describe func(solver.Stop) string) string {
	var descriptions []string
	labels := make(map[string][]string)
	for s, one := range r.results.Solvers {
		if one.Spec == nil {
			continue
		}
		description := describe(one.Spec.Settings.Stop)
		if labels[description] == nil {
			descriptions = append(descriptions, description)
		}
		labels[description] = append(labels[description], r.label(s))
	}
	if len(descriptions) < 2 {
		return ""
	}
	const most = 4
	var parts []string
	for _, description := range descriptions[:min(len(descriptions), most)] {
		parts = append(parts, description+" for "+enumerate(labels[description]))
	}
	if len(descriptions) > most {
		parts = append(parts, "and "+strconv.Itoa(len(descriptions)-most)+" more")
	}
	return strings.Join(parts, "; ")
}

func (r *Report) otherSoftwareCaution() string {
	if len(r.results.Sources) == 1 || !slices.ContainsFunc(r.results.Solvers, func(s compare.Solver) bool { return s.Spec == nil }) {
		return ""
	}
	return "A file does not say how its runs stopped, or how it counted evaluations. Check that all sources agree on both."
}

func (r *Report) reconstructionCautions() []string {
	var cautions []string
	for _, method := range r.methods() {
		if strings.Contains(strings.ToLower(method.Title+method.Note), "reconstruct") {
			cautions = append(cautions, method.Name+" is a reconstruction, and may differ from the published method.")
		}
	}
	return cautions
}
