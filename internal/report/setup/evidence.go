package setup

import (
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/report/mathtex"
	"github.com/cgsweep/cgsweep/internal/reportspec/texlabel"
	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/text/printable"
)

// This file says which claims were checked, and how parameters were chosen.

func claims(s compare.Solver) Text {
	if len(s.Spec.Settings.Claims) == 0 {
		return nil
	}
	f := newFormulas(s.Spec, mathtex.AtIterate, false)
	_, defined := direction(s.Spec)
	for _, name := range defined {
		delete(f.where, name)
	}
	var names []string
	var tests []Text
	for _, claim := range s.Claims() {
		names, tests = append(names, claim.Name), append(tests, display(f.Formula(claim.Test)))
	}
	return words("each finite direction of the formulas was checked, before any forced restart and up to rounding errors, for the %s ", plural(len(names), "claim")).
		add(listOfNames(names), words(":"), f.withDefinitions(tests...))
}

// claimOutcomes says which claims held, over all settings of their methods.
func (s Study) claimOutcomes() (text Text) {
	var names []string
	checked, violations := make(map[string]int64), make(map[string]int64)
	for _, total := range s.Results.ClaimTotals() {
		name := total.Name + " of " + s.Name(s.Results.Solvers[total.Solver].GroupName())
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
		checked[name] += total.Checked
		violations[name] += total.Violations
	}
	var held []string
	for _, name := range names {
		switch {
		case checked[name] == 0:
			text = text.add(words("No direction could be checked for the claim %s. ", name))
		case violations[name] > 0:
			text = text.add(words("The claim %s was violated by %d of %s. ", name, violations[name], count(int(checked[name]), "direction")))
		default:
			held = append(held, name)
		}
	}
	if held != nil {
		text = text.add(words("No direction violated the %s ", plural(len(held), "claim")), listOfNames(held)).ended(".")
	}
	return text
}

// tuning is the account that the sweep file gives of its parameters. In that of the command tune,
// each method is followed by its parameters in brackets, and gets its name in this text.
func (s Study) tuning() (text Text) {
	var names []string
	for _, group := range s.Results.Groups() {
		names = append(names, " "+group.Name+" (", " "+s.Name(group.Name)+" (")
	}
	for _, source := range s.Results.Sources {
		if account := printable.Text(oneLine(source.Report.Tuning)); account != "" {
			text = text.add(words("%s ", strings.NewReplacer(names...).Replace(account)))
		}
	}
	return text
}

// WorstCase returns the equation of a claim's worst case with its mathematics embedded, in the
// symbols that the setup has for the claim.
func WorstCase(s compare.Solver, worst compare.WorstCase) string {
	equation := strings.Replace(worst.String(), " = ", " == ", 1)
	return texlabel.Embed(worst.String(), "$"+tidy(newFormulas(s.Spec, mathtex.AtIterate, false).Inline(equation))+"$")
}
