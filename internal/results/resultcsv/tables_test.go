package resultcsv

import (
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/cgsweep/cgsweep/internal/text/textfile"
)

func checkDumps(t *testing.T, want string, texts map[string]string) {
	t.Helper()
	for name, text := range texts {
		if r, err := Parse("r.csv", text, textfile.UnknownMark); err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got := dump(r); got != want {
			t.Errorf("%s:\n%s", name, got)
		}
	}
}

func TestTablesWithAGroupOfColumnsForEachSolver(t *testing.T) {
	const (
		rows   = "Diagonal 1,10,30,61,20,45\nDiagonal 1,20,F,F,14,31\n"
		byCost = "Diagonal 1,10,30,20,61,45\nDiagonal 1,20,F,14,F,31\n"
		joined = "Diagonal 1,10,30/61,20/45\nDiagonal 1,20,F,14 / 31\n"
	)
	spaced := strings.ReplaceAll(rows, ",", " ")
	checkDumps(t, "FR|Diagonal 1|10|converged 30 61 NaN\nPRP+|Diagonal 1|10|converged 20 45 NaN\n"+
		"FR|Diagonal 1|20|failed NaN NaN NaN\nPRP+|Diagonal 1|20|converged 14 31 NaN\n", map[string]string{
		"solver in brackets":        "Problem,n,NI (FR),NF (FR),NI (PRP+),NF (PRP+)\n" + rows,
		"cost in brackets":          "Problem,n,FR (NI),FR (NF),PRP+ [NI],PRP+ [NF]\n" + rows,
		"solver first":              "PROBLEM_NAME,DIM,FR_ITR,FR_F,PRP+_ITR,PRP+_F\n" + rows,
		"solver last":               "name,nvar,iter_FR,iter_PRP+,f_evals_FR,f_evals_PRP+\n" + byCost,
		"solvers above":             "Table 1\n,,FR,,PRP+,\nProblem,n,NI,NF,NI,NF\n" + rows,
		"solvers beside Problem":    "Problem,n,FR,,PRP+,\n,,NI,NF,NI,NF\n" + rows,
		"solvers at the right":      ",,,FR,,PRP+\nProblem,n,NI,NF,NI,NF\n" + rows,
		"solvers above each":        ",,FR,PRP+,FR,PRP+\nProblem,n,NI,NI,NF,NF\n" + byCost,
		"solvers below":             "Problem,n,NI,,NF,\n,,FR,PRP+,FR,PRP+\n" + byCost,
		"pandas":                    ",,FR,FR,PRP+,PRP+\n,,NI,NF,NI,NF\nproblem,n,,,,\n" + rows,
		"one cell":                  "Function,Dim,FR,PRP+\n,,PNI/PNF,PNI/PNF\n" + joined,
		"one cell and one heading":  "Function,Dim,FR NI/NF,NI/NF (PRP+)\n" + joined,
		"one cell with brackets":    ",,FR,PRP+\nTP,n,NOI(NOF),NOI(NOF)\nDiagonal 1,10,30(61),20 (45)\n,20,F(F),14(31)\n",
		"problem and n in one":      ",FR,PRP+\nName/n,Itr/NF/x,Itr/NF/x\nDiagonal 1/10,30/61/7,20/45/7\nDiagonal 1/20,F/F/F,14/31/7\n",
		"numbered, with totals":     ",,,FR,,PRP+,\nNo.,Function,n,NI,NF,NI,NF\n1,Diagonal 1,10,30,61,20,45\n,,20,F,F,14,31\n,Total,,30,61,34,76\n,Solved,,1,,2,\n",
		"a total of the dimensions": "Problem,n,NI (FR),NF (FR),NI (PRP+),NF (PRP+)\n" + rows + "Total,30,30,61,34,76\n",
		"a status for each":         "problem,n,FR_ok_x,FR_NI,FR_NF,FR_status,PRP+_NI,PRP+_NF,PRP+_solved\nDiagonal 1,10,5,30,61,ok,20,45,1\nDiagonal 1,20,5,,,failed,14,31,1\n",
		"continued on a new page":   "Problem,n,FR,,PRP+,\n,,NI,NF,NI,NF\n" + strings.Replace(rows, "\n", "\nProblem,n,FR,,PRP+,\n,,NI,NF,NI,NF\n", 1),
		"spaces":                    "Test function n NI (FR) NF (FR) NI (PRP+) NF (PRP+)\n" + spaced + "Total 30 61 34 76\nF: the run failed\n",
		"spaces, solvers above":     "Iterations and time for each problem\nProblem n FR PRP+\nNI NF NI NF\n------\n" + spaced,
		"aligned": `
			                 FR       PRP+
			Problem      n   NI  NF   NI  NF
			Diagonal 1  10   30  61   20  45
			            20    F   F   14  31`,
		"Markdown": "| Problem | n | FR NI | FR NF | PRP+ NI | PRP+ NF |\n|:--|--:|--:|--:|--:|--:|\n" +
			"| Diagonal 1 | 10 | 30 | 61 | **20** | **45** |\n| Diagonal 1 | 20 | F | F | 14 | 31 |\n",
		"LaTeX": `\begin{tabular}{lrrrrr} \toprule
			\multirow{2}{*}{Problem} & $n$ & \multicolumn{2}{c}{FR} & \multicolumn{2}{c}{PRP$+$} \\
			\cmidrule(lr){3-4} \cmidrule(lr){5-6}
			& & NI & NF & NI & NF \\ \midrule
			Diagonal~1 & 10 & 30 & 61 & \textbf{20} & $\mathbf{45}$ \\ % the best
			& 20 & F & F & {\bf 14} & 31 \\
			\bottomrule
			\end{tabular}`,
	})
}

func TestTablesOfOneSolverWithoutDimensions(t *testing.T) {
	checkDumps(t, "r|rosen|0|converged NaN NaN 1.255\nr|wood|0|failed NaN NaN 1.5\n", map[string]string{
		"headings of perprof-py": "name,exit,time\nrosen,c,1.255\nwood,d,1.5\n",
		"found":                  "problem,found,cpu_seconds\nrosen,True,1.255\nwood,False,1.5\n",
		"sentences":              "problem,convergence,time\nrosen,Converged. The gradient is small.,1.255\nwood,Failed: too slow,1.5\n",
		"SciPy":                  "problem,status,success,time\nrosen,0,True,1.255\nwood,2,False,1.5\n",
		"a comment as headings":  "# name exit time\nrosen c 1.255\nwood d 1.5\n",
		"other columns":          "problem,name,status,max_iter,time/iter,time\nrosen,a,ok,9,1,1.255\nwood,b,failed,9,1,1.5\n",
		"a title like a result":  "Problems solved 1\nname,exit,time\nrosen,c,1.255\nwood,d,1.5\n\",\"\n",
		"bare table":             "rosen c 1.255\nwood  d 1.5\n",
		"named in a comment":     "#Name r\nrosen c 1.255\nwood d 1.5\n",
		"options":                "---\nalgname: r\nsuccess: fine,good\nfree_format: True\n---\nrosen good 1.255 0 0 0\n\nwood converged 1.5 1e20 0 0\n",
		"columns in other order": "---\nsuccess: [0]\nfree_format: true\ncol_name: 4\ncol_exit: 1\ncol_time: 2\n---\n0 1.255 x rosen\n3 1.5 x wood\n",
	})
}

func TestStartingPointsTellRowsApart(t *testing.T) {
	checkDumps(t, "r|booth start=(1, 1)|2|converged 3 NaN NaN\nr|booth start=(5, 5)|2|converged 4 NaN NaN\nr|leon|2|converged 9 NaN NaN\n", map[string]string{
		"semicolons": "Function;n;Initial point;NI\nbooth;2;(1, 1);3\n;;(5, 5);4\nleon;2;(2, 2);9\n",
		"spaces":     "Function n x0 NI\nbooth 2 (1, 1) 3\nbooth 2 (5, 5) 4\nleon 2 (2, 2) 9\n",
	})
}

func TestABareFIsTheFinalValueUnlessItCounts(t *testing.T) {
	for _, value := range []string{"0.5", "0", "29"} {
		r, err := Parse("r.csv", "problem,FR_ITR,FR_F,HS_ITR,HS_F\np,30,"+value+",20,45\n", textfile.UnknownMark)
		if err != nil || fmt.Sprint(r.Run(0, 0).F, r.Run(1, 0).F, r.Run(1, 0).FEvals) != value+" 45 NaN" {
			t.Errorf("FR_F = %s: %v", value, err)
		}
	}
	r, err := Parse("r.csv", "problem,‖∇f‖,#f,f*,iter\np,0.5,7,9,3\n", textfile.UnknownMark)
	if err != nil || r.Run(0, 0).GradNorm != 0.5 || r.Run(0, 0).FEvals != 7 || r.Run(0, 0).F != 9 {
		t.Errorf("headings with signs: %v", err)
	}
}

func checkRefusals(t *testing.T, cases map[string]string) {
	t.Helper()
	for text, want := range cases {
		if _, err := Parse("r.csv", text, textfile.UnknownMark); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q:\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestAColumnThatMayBeTheStatusIsNeverPassedOver(t *testing.T) {
	table := func(heading, first, second string) string {
		return fmt.Sprintf("solver,problem,n,%s,NI\nA,p,2,%s,5\nB,p,2,%s,1\n", heading, first, second)
	}
	checkRefusals(t, map[string]string{
		table("good", "True", "False"):                     `line 2: there is no status column, but "good" holds "True"; if "good" is it`,
		table("gelöst", "1", "0"):                          `"gelöst" holds only the values 0 and ±1`,
		table("good", "0", "0"):                            `"good" holds only the values 0 and ±1`,
		table("res", "S", "F"):                             `"res" holds only marks`,
		table("res", "✓", "✗"):                             `"res" holds only marks`,
		table("", "yes", "no"):                             `column 4 holds "yes"`,
		table("remark", "", "Maximum iterations reached."): `line 3: there is no status column, but "remark" holds "Maximum`,
		table("error", "", "out of memory"):                `"error" holds "out of memory"`,
		table("ierr", "0", "4"):                            `if "ierr" is it`,
		table("Erfolg (success)", "ja", "nein"):            `if "Erfolg (success)" is it`,
		table("status,found", "ok,True", "ok,False"):       `line 3: "status" is "ok", but "found" is "False"`,
		table("status,timed out", "ok,no", "ok,yes"):       `line 3: "status" is "ok", but "timed out" is "yes"`,
		table("status,note", "ok,", "ok,diverged"):         `but "note" is "diverged"`,
		"problem,FR_NI,FR_flag,HS_NI,HS_flag\np,1,2,3,4\n": `if "FR_flag" is it`,
		",A,,B,\nproblem,NI,good,NI,good\np,1,T,3,F\n":     `"good" holds only marks`,
		"problem,NI/NF/flag\np,1/2/3\n":                    `if "flag" is it`,
	})
	for _, text := range []string{table("seed", "0", "1"), table("m", "5", "11"), table("error", "1e-9", "0"), table("status,convex", "ok,no", "ok,no")} {
		if _, err := Parse("r.csv", text, textfile.UnknownMark); err != nil {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func TestAmbiguousTablesAreRefusedWithTheirColumns(t *testing.T) {
	checkRefusals(t, map[string]string{
		"Function,n,FR,PRP\np,2,3,4\n":               `no cost column. These columns were found: problem ("Function"), dimension ("n"). These were not understood: "FR", "PRP".`,
		"Function,FR,PRP\np,3,4\n":                   `found no row of headings; the file begins with "Function,FR,PRP"`,
		"solver,NI,NF\nFR,3,4\n":                     `no problem column. These columns were found: solver ("solver"), iterations ("NI")`,
		"problem,variant,NI\np,a,3\np,b,4\n":         `line 3: "r" already has a result on "p"; remove one`,
		"problem,kind,NI\np,a,3\np,b,4\n":            `These were not understood: "kind".`,
		"problem,solvr,NI\np,a,3\n":                  `if "solvr" is it, rename it to solver`,
		"problem,FR_NI,HS_NI,CPU\np,1,2,3\n":         `"CPU" does not say which of them it belongs to; write it as "CPU (FR)"`,
		"problem,FR_NI,HS_CPU\np,1,2\n":              "solvers that have no cost in common",
		",FR,,,\nproblem,NI,NF,NI,NF\np,1,2,3,4\n":   "both give iterations",
		"problem,,NI,,NF\n,FR,HS,FR,HS\np,1,2,3,4\n": `column 2 ("FR") has no cost above it`,
		"problem,time\n,(ms)\np,1\n":                 `"(ms)" below "time" is not the name of a solver`,
		"problem,NI/NF/NG\np,1/2/3\nq,1/2\n":         `line 3: the heading "NI/NF/NG" names 3 values, but "1/2" has 2`,
		"problem n NI NF\nwood 1000 1 234 5\n":       "line 2: the row has 5 cells under 4 headings",
		"problem n NI NF\nwood 1000 F\n":             "line 2: the row has 3 cells under 4 headings",
		"problem  n  NI  NF\nDiagonal 1  1000  12\n": "line 2: the row has 3 cells under 4 headings",
		"problem,n,NI\n,2,3\n":                       "line 2: the problem is empty",
		"problem,n,NI\np,2,3\nq,,3\n":                "line 3: the dimension is empty",
		"p c 1\nq x 2\n":                             `line 2: unknown exit flag "x"`,
		"---\nalgname: a\n---\np c 1\nq c\n":         "line 5: the line has 2 values, but needs 3",
		"---\nfree_format: true\n---\np 0 1\n":       `line 4: unknown exit flag "0"`,
		"---\ncol_time: 2\n---\np c 1\n":             "col_exit and col_time are both 2",
		"---\ncol_time: 1000000000000\n---\np c 1\n": "col_time must be between 1 and 100",
	})
}

func TestWideAndLongTablesGiveTheSameResults(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		solvers := rapid.SliceOfNDistinct(rapid.SampledFrom([]string{"FR", "PRP+", "HS*", "CG_DESCENT", "L-BFGS", "SD", "New 2"}), 2, 5, rapid.ID).Draw(t, "solvers")
		format := rapid.SampledFrom([]string{"%[1]s (%[2]s)", "%[2]s_%[1]s", "%[1]s %[2]s", "%[2]s: %[1]s"}).Draw(t, "format")
		delimiter := rapid.SampledFrom([]string{",", ";", "\t", " | ", " & ", "   "}).Draw(t, "delimiter")
		long, wide := "solver,problem,n,NI,NF\n", "Problem"+delimiter+"n"
		for _, solver := range solvers {
			wide += delimiter + fmt.Sprintf(format, "NI", solver) + delimiter + fmt.Sprintf(format, "NF", solver)
		}
		for p := range rapid.IntRange(1, 4).Draw(t, "problems") {
			wide += fmt.Sprintf("\nProblem %d%s10", p, delimiter)
			for _, solver := range solvers {
				cost := rapid.StringMatching(`F|[1-9]\d{0,4}`)
				ni, nf := cost.Draw(t, "NI"), cost.Draw(t, "NF")
				long += fmt.Sprintf("%s,Problem %d,10,%s,%s\n", solver, p, ni, nf)
				wide += delimiter + ni + delimiter + nf
			}
		}
		want, _ := Parse("r.csv", long, textfile.UnknownMark)
		if got, err := Parse("r.csv", wide, textfile.UnknownMark); err != nil || dump(got) != dump(want) {
			t.Fatalf("%s\n%v", wide, err)
		}
	})
}

func TestARunThatEndsAtNoFiniteValueIsNotSolved(t *testing.T) {
	for _, ending := range []string{"NaN,NaN", "1,nan", "Inf,1", "-Inf,0", "-nan(ind),1", "F,F"} {
		r, err := Parse("r.csv", "problem,iter,fval,gnorm\np,3,"+ending+"\nq,90,3983.8,-\n", textfile.UnknownMark)
		if err != nil {
			t.Fatal(err)
		}
		if r.Run(0, 0).Solved() || !r.Run(0, 1).Solved() || !strings.Contains(fmt.Sprint(r.Remarks), "is not finite: 2.") {
			t.Errorf("%s:\n%s%q", ending, dump(r), r.Remarks)
		}
	}
	// Beside a status, NaN may only mean that the program gave no value.
	r, err := Parse("r.csv", "problem,status,iter,fval\np,ok,3,NaN\n", textfile.UnknownMark)
	if err != nil || !r.Run(0, 0).Solved() || !strings.Contains(fmt.Sprint(r.Remarks), "solved by its status, although") {
		t.Errorf("%v, %v", r, err)
	}
}

func TestTheBarsOfANormSeparateNoCells(t *testing.T) {
	latex := func(norm string) string {
		return `Problem & $n$ & \multicolumn{2}{c}{FR} & \multicolumn{2}{c}{PRP} \\` +
			fmt.Sprintf("\n & & Iter & %[1]s & Iter & %[1]s \\\\\np & 10 & 12 & 0.5 & 11 & 0.25 \\\\\n", norm)
	}
	for _, text := range []string{
		latex(`$\|g\|$`), latex(`$||g||$`), latex(`$|g|$`), latex(`$\left\| g_k \right\|_\infty$`), latex(`$\lVert \nabla f \rVert$`),
		",,FR,,PRP,\nProblem,n,Iter,||g||,Iter,||g||\np,10,12,0.5,11,0.25\n",
		"Problem n FR PRP\nIter ||g|| Iter ||g||\np 10 12 0.5 11 0.25\n",
		"| | | FR | | PRP | |\n| Problem | n | Iter | \\|\\|g\\|\\| | Iter | \\|g\\| |\n| p | 10 | 12 | 0.5 | 11 | 0.25 |\n",
	} {
		r, err := Parse("r.tex", text, textfile.UnknownMark)
		if err != nil || fmt.Sprint(r.Run(0, 0).Iterations, r.Run(0, 0).GradNorm, r.Run(1, 0).Iterations, r.Run(1, 0).GradNorm) != "12 0.5 11 0.25" {
			t.Errorf("%s%v", text, err)
		}
	}
}

func TestPowersOfTen(t *testing.T) {
	for cell, want := range map[string]float64{
		`$1.2\times10^{-7}$`: 1.2e-7, `$3.4 \cdot 10^{+2}$`: 340, `$-10^{-3}$`: -1e-3, `\num{5e-2}`: 0.05, `$1.5\!\times\!10^3$`: 1500,
		"2.5×10⁻¹²": 2.5e-12, "10⁴": 1e4, "7*10^(-2)": 0.07, "1,5 x 10^−1": 0.15,
	} {
		r, err := readText(t, "Problem & n & Iter & fval \\\\\np & $10^3$ & 12 & "+cell+" \\\\\n", textfile.UnknownMark)
		if err != nil || r.Run(0, 0).F != want || r.Instances[0].Dimension != 1000 {
			t.Errorf("%s is not read as %v: %v", cell, want, err)
		}
	}
}

func TestStatusesOfOtherPrograms(t *testing.T) {
	for word, want := range map[string]string{
		"first_order": "converged", ":first_order": "converged", "exception": "failed", "neg_pred": "failed", "not_desc": "failed",
		"Optimization terminated successfully.": "converged", "Maximum number of iterations has been exceeded.": "max_iterations",
		"LOCALLY_SOLVED": "converged", "MAXEVAL_REACHED": "max_evaluations",
	} {
		checkDumps(t, "r|p|10|"+want+" 4 NaN NaN\n", map[string]string{word: "name,nvar,status,iter\np,10," + word + ",4\n"})
	}
	checkRefusals(t, map[string]string{"name,status,iter\np,acceptable,4\n": `unknown status "acceptable"`})
}
