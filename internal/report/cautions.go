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

// notes write the cautions, and the sentences that stand under several tables and figures.
type notes struct{ *analysis }

func (nt notes) cautions() []string {
	all := slices.Concat(
		nt.results.Remarks,
		numericsCautions(nt.results.Sources),
		[]string{nt.missingCaution(), nt.errorCaution(), nt.unknownCostCaution(), nt.earlyStopCaution(), nt.rejectedCaution(), nt.changedMethodCaution(), nt.minimaCaution()},
		nt.programCautions(),
		nt.timeCautions(),
		[]string{nt.stopTestCaution(), nt.limitsCaution(), nt.otherSoftwareCaution()},
		nt.reconstructionCautions())
	return slices.DeleteFunc(all, func(caution string) bool { return caution == "" })
}

func (nt notes) programCautions() (all []string) {
	warnings := nt.results.Warnings()
	for _, warning := range warnings[:min(len(warnings), fewOthers)] {
		all = append(all, capitalised(warning)+".")
	}
	if programs := nt.results.Programs(); programs != nil {
		software := nt.results.Software()
		all = append(all, sentences("The runs of programs ("+enumerate(programs)+") are not reproducible to the bit, and their CPU times include the calls between processes.",
			when(len(software) > 0, "They ran under "+strings.Join(software, ", ")+".")))
	}
	return all
}

// Each of the following returns "" if there is nothing to say.

func (nt notes) missingCaution() string {
	missing := nt.results.Missing()
	if missing == 0 {
		return ""
	}
	return fmt.Sprintf("Missing: %d of %d results. They do not count as failures. Totals and profiles leave their instances out for every solver.",
		missing, nt.results.Tasks())
}

func (nt notes) errorCaution() string {
	failed := nt.results.Count(solver.Error)
	if failed == 0 {
		return ""
	}
	return sentences(fmt.Sprintf("%s could not be run (status error). Such a task counts as missing, not as a failure.", count(failed, "task")), nt.firstError())
}

func (nt notes) firstError() string {
	for s := range nt.results.Solvers {
		for i, instance := range nt.results.Instances {
			if run := nt.results.Run(s, i); run != nil && run.Status == solver.Error && run.Error != "" {
				return fmt.Sprintf("The first is %s on %s at n = %d: %s.", nt.label(s), instance.Problem, instance.Dimension, strings.TrimSuffix(run.Error, "."))
			}
		}
	}
	return ""
}

func (nt notes) unknownCostCaution() string {
	unknown := nt.results.UnknownCosts(nt.metric)
	if unknown == 0 {
		return ""
	}
	return fmt.Sprintf("The results give no %s for %s that succeeded. Ratios and profiles leave those instances out.", nt.metric, count(unknown, "run"))
}

func (nt notes) earlyStopCaution() string {
	var runs []string
	largest := 0.0
	for _, s := range nt.order {
		if n, norm := nt.results.EarlyStops(s); n > 0 {
			runs, largest = append(runs, count(n, "run")+" of "+nt.label(s)), max(largest, norm)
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

func (nt notes) rejectedCaution() string {
	var shares []string
	for _, s := range nt.order {
		if share := nt.results.RejectedShare(s); share >= largeRejectedShare {
			shares = append(shares, fmt.Sprintf("%.0f%% for %s", 100*share, nt.label(s)))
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
func (nt notes) changedMethodCaution() string {
	var counts []string
	for _, s := range nt.order {
		rejected, _ := nt.results.Rejected(s)
		if rejected > 0 && nt.results.Solvers[s].Setting("line_search") == string(solver.NoSearch) {
			counts = append(counts, count(int(rejected), "direction")+" of "+nt.label(s))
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
		if source.Miscompiled != nil {
			cautions = append(cautions, fmt.Sprintf("Some results of %s may be wrong. It was computed with numerics version %d, which had faults in certain formulas, and %s. Run the sweep again.",
				source.Name, source.Numerics, enumerate(source.Miscompiled)))
		}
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

func (nt notes) minimaCaution() string {
	if len(nt.differentMinima) == 0 {
		return ""
	}
	return fmt.Sprintf("On %s (marked †), solvers succeeded but ended at different values of f, so their costs there are not comparable. "+
		"Report with --same-minimum to leave those instances out.", count(len(nt.differentMinima), "instance"))
}

// timeCautions also stand on every table and figure that shows CPU time.
func (nt notes) timeCautions() []string {
	cautions := timingCautions(nt.timing)
	var short []string
	for _, s := range nt.others() {
		if nt.comparisons[s].ShortTimes && !nt.timing.TooShort() {
			short = append(short, nt.label(s))
		}
	}
	if short != nil {
		cautions = append(cautions, fmt.Sprintf("CPU times are too short to compare %s with the baseline: more than a quarter of one solver's times are under %g ms.",
			enumerate(short), 1000*compare.ShortTime))
	}
	return cautions
}

// timeNote returns the cautions on CPU time if any of the metrics depends on it.
func (nt notes) timeNote(metrics ...compare.Metric) string {
	if !slices.ContainsFunc(metrics, compare.Metric.Timed) {
		return ""
	}
	return sentences(nt.timeCautions()...)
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

func (nt notes) stopTestCaution() string {
	differences := nt.stopDifferences(stopTest)
	if differences == "" {
		return ""
	}
	return "The solvers do not all have the same stopping test, so they did different work: " + differences + "."
}

func (nt notes) limitsCaution() string {
	differences := nt.stopDifferences(limits)
	if differences == "" {
		return ""
	}
	return "The solvers do not all have the same limits: " + differences + ". A solver with a lower limit fails more often, and its expensive runs are then left out of the ratios."
}

// stopDifferences lists the descriptions of the solvers' stop settings, each
// with the solvers that it fits. It returns "" if all agree, or if they differ only
// from one condition to the next.
func (nt notes) stopDifferences(describe func(solver.Stop) string) string {
	differsFromCounterpart := func(s int) bool {
		own, other := nt.results.Solvers[s].Spec, nt.results.Solvers[nt.counterparts[s].Solver].Spec
		return own != nil && other != nil && describe(own.Settings.Stop) != describe(other.Settings.Stop)
	}
	if nt.hasConditions() && !slices.ContainsFunc(nt.order, differsFromCounterpart) {
		return ""
	}
	var descriptions []string
	labels := make(map[string][]string)
	for s, one := range nt.results.Solvers {
		if one.Spec == nil {
			continue
		}
		description := describe(one.Spec.Settings.Stop)
		if labels[description] == nil {
			descriptions = append(descriptions, description)
		}
		labels[description] = append(labels[description], nt.label(s))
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

func (nt notes) otherSoftwareCaution() string {
	if len(nt.results.Sources) == 1 || !slices.ContainsFunc(nt.results.Solvers, func(s compare.Solver) bool { return s.Spec == nil }) {
		return ""
	}
	return "A file does not say how its runs stopped, or how it counted evaluations. Check that all sources agree on both."
}

func (nt notes) reconstructionCautions() []string {
	var cautions []string
	for _, method := range nt.provenance().methods() {
		if strings.Contains(strings.ToLower(method.Title+method.Note), "reconstruct") {
			cautions = append(cautions, method.Name+" is a reconstruction, and may differ from the published method.")
		}
	}
	return cautions
}

// mixedNote stands under every table that could make a solver with a mixed
// finding look simply better or worse than the baseline.
func (nt notes) mixedNote() string {
	var fewer, more []string
	for _, s := range nt.others() {
		switch c := nt.comparisons[s]; {
		case c.Finding() != compare.Mixed:
		case c.ClearlyFewer:
			fewer = append(fewer, nt.label(s))
		default:
			more = append(more, nt.label(s))
		}
	}
	note := func(labels []string, reason string) string {
		if labels == nil {
			return ""
		}
		return fmt.Sprintf("The finding for %s against %s is mixed: %s.", enumerate(labels), nt.baselineTitle(), reason)
	}
	return sentences(note(fewer, "a lower cost, but clearly fewer instances solved"), note(more, "a higher cost, but clearly more instances solved"))
}

func (nt notes) tiesNote() string {
	return when(nt.options.Ties > 0, fmt.Sprintf("Costs that differ by at most %.6g%% are a tie.", 100*nt.options.Ties))
}

// selectionNote says which solvers the figures show, if they do not show all.
func (nt notes) selectionNote() string {
	shown := nt.shown()
	return sentences(
		when(shown != nt.analysis, bestSettingsOnly),
		when(len(shown.drawn()) < len(shown.order), fmt.Sprintf(
			"The figure compares only the baseline and the best of the %d solvers, %d in all.", len(shown.order), len(shown.drawn()))))
}
