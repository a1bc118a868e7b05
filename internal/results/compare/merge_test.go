package compare_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/testkit/comparetest"
)

func problems(r *compare.Results) (names []string) {
	for _, instance := range r.Instances {
		names = append(names, instance.Problem)
	}
	return names
}

// grid writes each solver's label and iterations, with - where missing.
func grid(r *compare.Results) (rows []string) {
	for s, solver := range r.Solvers {
		row := solver.Label + ":"
		for i := range r.Instances {
			if run := r.Run(s, i); run != nil {
				row += fmt.Sprint(" ", run.Iterations)
			} else {
				row += " -"
			}
		}
		rows = append(rows, row)
	}
	return rows
}

func merge(t *testing.T, parts ...*compare.Results) *compare.Results {
	t.Helper()
	merged, err := compare.Merge(parts...)
	if err != nil {
		t.Fatal(err)
	}
	return merged
}

func file(t *testing.T, name string, rows ...string) *compare.Results {
	t.Helper()
	return comparetest.CSV(t, name, "solver,problem,dimension,NI,status\n"+strings.Join(rows, ",converged\n")+",converged\n")
}

func TestMergeMatchesProblemsForgivingly(t *testing.T) {
	merged := merge(t,
		file(t, "ours.csv", "a,ext-white-holst,10,1", "a,my-chain,10,2", "a,P1.12,10,3", "a,ext-powell,10,4"),
		file(t, "theirs.csv", "b,Ext. Powel,10,8", "b,My Chain,10,6", "b,Extended White & Holst,10,5", "b,P11.2,10,7"))
	equal(t, "problems", problems(merged), []string{"ext-white-holst", "my-chain", "P1.12", "ext-powell", "Ext. Powel", "P11.2"})
	equal(t, "grid", grid(merged), []string{"a: 1 2 3 4 - -", "b: 5 6 - - 8 7"})
	equal(t, "remarks", merged.Remarks, []string{
		`These problems of theirs.csv match no problem of the sources before it: "Ext. Powel", "P11.2"; if "Ext. Powel" is "ext-powell", rename it in the file.`,
	})
}

func TestMergeKeepsEveryResultAndRemark(t *testing.T) {
	first := file(t, "x.csv", "fr,p,10,1", "hs,p,10,2")
	second := comparetest.CSV(t, "y.csv", "solver,problem,n,NI\nFR,p,10,3\nhs,p,20,4\nFR (y.csv),p,10,5")
	merged := merge(t, first, second)
	equal(t, "grid", grid(merged), []string{"fr: 1 -", "hs: 2 4", "FR (y.csv): 3 -", "FR (y.csv) (y.csv): 5 -"})
	equal(t, "remarks", merged.Remarks, second.Remarks)
	equal(t, "the first part afterwards", grid(first), []string{"fr: 1", "hs: 2"})
}

func TestFilter(t *testing.T) {
	r := comparetest.CSV(t, "t.csv", `solver,method,problem,dimension,NI
prp,prp,ext-powell,4,1
prp+,prp+,ext-powell,8,2
dl c=1.5,dl,Extended Wood,4,3
dl c=15,dl,own [a/b],4,4
`)
	type f = compare.Filter
	for _, c := range []struct {
		filter compare.Filter
		want   string
	}{
		{f{Solvers: []string{"PRP"}}, "[prp: 1 - - -]"},
		{f{Solvers: []string{"dl"}, Dimensions: []int{4}}, "[dl c=1.5: - 3 - dl c=15: - - 4]"},
		{f{Solvers: []string{"DL-c=15", "prp*"}, Problems: []string{"Extended Powell"}}, "[prp: 1 - prp+: - 2 dl c=15: - -]"},
		{f{Solvers: []string{"*1.5"}, Problems: []string{"andrei"}}, "[dl c=1.5: - - 3]"},
		{f{Solvers: []string{"dl c=15"}, Problems: []string{"own [*]"}}, "[dl c=15: 4]"},
		{f{Solvers: []string{"prp", "prq"}}, `no solver "prq" among "prp", "prp+", "dl c=1.5", "dl c=15"; did you mean "prp"?`},
		{f{Problems: []string{"ext-powel"}}, `no problem "ext-powel" among "ext-powell", "Extended Wood", "own [a/b]"; did you mean "ext-powell"?`},
		{f{Dimensions: []int{5}}, "nothing was run at dimension 5, only at 4, 8"},
		{f{Problems: []string{"ext-wood"}, Dimensions: []int{8}}, "none of the chosen problems was run at a chosen dimension"},
	} {
		kept, err := r.Filter(c.filter)
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(grid(kept))
		}
		equal(t, fmt.Sprintf("%+v", c.filter), got, c.want)
	}
	_, err := r.Only([]int{2, 3}).FindBaseline("dl")
	equal(t, "baseline dl", fmt.Sprint(err), `"dl" means 2 solvers: choose one of "dl c=1.5", "dl c=15"`)
}

func TestDiff(t *testing.T) {
	const head = "solver,problem,dimension,status,NI,NF,CPU\n"
	diff, err := compare.NewDiff(
		comparetest.CSV(t, "a.csv", head+"fr,counts,1,ok,5,9,1\nfr,time,1,ok,5,9,1\nfr,status,1,ok,5,9,1\nfr,vague,1,F,,,\nfr,gone,1,ok,1,1,1\nhs,time,1,ok,1,1,1\n"),
		comparetest.CSV(t, "b.csv", head+"FR,new,1,ok,1,1,1\nFR,status,1,timeout,5,9,1\nFR,time,1,ok,5,,2\nFR,counts,1,ok,5,10,1\nFR,vague,1,timeout,3,3,3\n"))
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "solvers", diff.Solvers, []compare.SolverDiff{{Label: "fr", Tasks: 4, SolvedBefore: 3, SolvedAfter: 2, NewStatus: 1, NewCounts: 1}})
	equal(t, "unmatched", [2]int{diff.OnlyBefore, diff.OnlyAfter}, [2]int{2, 1})
	var changed []string
	for _, change := range diff.Changes {
		changed = append(changed, change.Instance.Problem)
	}
	equal(t, "changes", changed, []string{"status", "counts"})
}

func TestResultsWithoutADimensionJoinTheOnlyOne(t *testing.T) {
	with := file(t, "with.csv", "a,p,10,1", "a,q,10,2", "a,q,20,3")
	without := comparetest.CSV(t, "b.csv", "problem,NI\np,4\nq,5\nr,6\n")
	for want, merged := range map[string]*compare.Results{
		"[{p 10 0} {q 10 0} {q 20 0} {q 0 0} {r 0 0}] [a: 1 2 3 - - b: 4 - - 5 6]": merge(t, with, without),
		"[{p 10 0} {q 0 0} {r 0 0} {q 10 0} {q 20 0}] [b: 4 5 6 - - a: 1 - - 2 3]": merge(t, without, with),
	} {
		remarks := strings.Join(merged.Remarks, " ")
		if got := fmt.Sprint(merged.Instances, grid(merged)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
		if !strings.Contains(remarks, `have for these problems: "p".`) || !strings.Contains(remarks, `add a column dimension for these problems: "q".`) {
			t.Error(remarks)
		}
	}
}
