package resultcsv

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/text/names"
	"github.com/cgsweep/cgsweep/internal/text/textfile"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// missing is the status of a task that was not run.
const missing solver.Status = "missing"

var (
	dashes       = []string{"-", "--", "---", "–", "—", "−", "*", "na", "n/a", "#n/a", "null", "none"}
	failureMarks = []string{"f", "fail", "failed", "failure", "fails"}
	yesWords     = []string{"true", "yes", "t", "y", "✓", "✔", "√"}
	noWords      = []string{"false", "no", "n", "✗", "✘", "×"}
)

func isAmong(words []string, text string) bool { return slices.Contains(words, strings.ToLower(text)) }

// isMark reports whether a cell stands in the place of a cost that is not known.
func isMark(cell string) bool {
	return isAmong(dashes, cell) || isAmong(failureMarks, cell) || isAmong([]string{"nan", "inf"}, cell)
}

// statuses also has the words of SciPy, JuliaSmoothOptimizers, JuMP, Ipopt, NLopt and gonum. It leaves
// out those that some count as solved and others do not, such as "acceptable" and "xtol_reached".
var statuses = func() map[string]solver.Status {
	byWord := make(map[string]solver.Status)
	for ending, words := range map[solver.Status][]string{
		solver.Converged: slices.Concat(yesWords, strings.Fields(`solved success successful succeeded ok optimal first_order
			locally_solved solve_succeeded gradientthreshold optimization_terminated_successfully`)),
		compare.Failed: slices.Concat(noWords, failureMarks, strings.Fields(`not_converged no_convergence not_solved unsolved
			diverged diverging_iterates stalled small_step slow_progress exception neg_pred not_desc infeasible numerical_error
			roundoff_limited overflow crashed aborted desired_error_not_necessarily_achieved_due_to_precision_loss`)),
		solver.MaxIterations: strings.Fields(`max_iter maxiter maxit max_iters maxiters iteration_limit iterationlimit
			maximum_iterations_exceeded maximum_number_of_iterations_has_been_exceeded`),
		solver.MaxEvaluations:   strings.Fields("max_eval max_evals maxfev maxeval_reached functionevaluationlimit"),
		solver.Timeout:          strings.Fields("time_limit max_time maxtime maxtime_reached runtimelimit timed_out maximum_cputime_exceeded"),
		solver.LineSearchFailed: strings.Fields("line_search_failure linesearch_failed abnormal_termination_in_lnsrch"),
		missing:                 {"missing", "not_run"},
	} {
		for _, word := range words {
			byWord[word] = ending
		}
	}
	for _, ending := range solver.Statuses() {
		byWord[string(ending)] = ending
	}
	return byWord
}()

var underscores = strings.NewReplacer(" ", "_", "-", "_")

func statusOf(text string) (solver.Status, bool) {
	if ending, known := statuses[text]; known {
		return ending, true
	}
	// Punctuation counts here, unlike in names: "converged?" is no answer. But Julia
	// begins a symbol with a colon, and SciPy ends a message with a full stop.
	text = strings.TrimSuffix(strings.TrimPrefix(text, ":"), ".")
	ending, known := statuses[strings.ToLower(underscores.Replace(text))]
	return ending, known
}

func isStatusWord(text string) bool {
	_, known := statusOf(text)
	return known
}

func isSolved(ending solver.Status) bool { return (&compare.Run{Status: ending}).Solved() }

// isYesNoHeading reports whether 1 and 0 below the heading have only one meaning.
func isYesNoHeading(heading string) bool {
	return slices.Contains([]string{"converged", "solved", "success", "successful", "issolved", "found"}, names.Key(heading))
}

var statusWithReason = regexp.MustCompile(`^(\pL{4,})[.:] `)

// readStatus reads a cell of the status column.
func (s *sheet) readStatus(g *group, text string) (solver.Status, error) {
	if s.perprof != nil {
		return s.perprof.status(text)
	}
	if ending, known := statusOf(text); known {
		return ending, nil
	}
	// A sentence may follow the status, as in "Failed. The limit was reached."
	if match := statusWithReason.FindStringSubmatch(text); match != nil && isStatusWord(match[1]) {
		return s.readStatus(g, match[1])
	}
	heading := s.partAt(g.places[status]).heading
	isYesNo, isExit := isYesNoHeading(heading), strings.HasPrefix(names.Key(heading), "exit")
	switch value, isCode := textfile.Point.Parse(text); {
	case isYesNo && isCode && value == 1, isExit && text == "c":
		return solver.Converged, nil
	case isYesNo && isCode && value == 0, isExit && text == "d":
		return compare.Failed, nil
	case isCode:
		return "", fmt.Errorf("status %.40q is a code, and programs differ on which code means success; in the column %.40q, write converged or failed",
			text, s.heading(g, status))
	}
	return "", fmt.Errorf("unknown status %.40q in the column %.40q: write converged, failed or a reason such as max_iterations%s", text, s.heading(g, status),
		names.Hint(text, []string{"converged", "failed", "missing", "max_iterations", "max_evaluations", "timeout", "line_search_failed"}))
}

// These match the keys of headings.
var (
	successHeading = regexp.MustCompile(`conv(erg|$)|succe|solved|found|optimal$|reached|^(is)?(ok|done|pass(ed)?|valid|finished|completed?)$`)
	failureHeading = regexp.MustCompile(`fail|diverg|timeout|timedout|abort|crash|^(not|non|un)(conv|succe|solved)`)
	statusHeading  = regexp.MustCompile(`stat|flag|exit|conv|info|term|reason|message|stop|code$|^(ier+|rc|ret|return|msg)$`)
	// Below these headings, 0 and 1 are ordinary numbers.
	numberHeading = regexp.MustCompile(`seed|run$|trial|rep|thread|core|index|^id$|^no$|unnamed|eval|hess|^nh|^[mxf]$|ncon|min|opt|err|tol|param`)
)

// statusPhrase matches what programs write about a run that went wrong or well.
var statusPhrase = regexp.MustCompile(`(?i)fail|diverg|converge|succe|\b(un)?solved|\berror|exception|abnormal|abort|stall|overflow|time[d _-]*out|exceed|` +
	`(max|too many|limit).*(iter|eval|time)|(iter|eval|time).*limit|precision loss|not found`)

// checkUnreadColumns refuses a file if a column that is not read may say which
// runs failed. Passing over that column would count those runs as solved.
func (s *sheet) checkUnreadColumns() error {
	suspects := s.unreadColumns()
	if s.allGroupsHave(status) {
		return s.checkForContradictions(suspects)
	}
	refuse := func(line int, heading, evidence string) error {
		return &textfile.Error{Line: line, Cause: fmt.Sprintf("there is no status column, but %s; if %s is it, rename it to status and write "+
			"converged or failed in it, and otherwise remove it", evidence, heading)}
	}
	for _, heading := range s.unreadHeadings() {
		key := names.Key(heading)
		if statusHeading.MatchString(key) || successHeading.MatchString(key) || failureHeading.MatchString(key) ||
			names.Closest(heading, standardHeadings[status]) != "" {
			return refuse(s.line, fmt.Sprintf("%.40q", heading), "one heading looks like that of a status")
		}
	}
	if p := s.groups[0].places[errorText]; p.found {
		suspects = append(suspects, p.column)
	}
	if k, line, evidence := s.findStatusByCells(suspects); evidence != "" {
		return refuse(line, s.describeColumn(k), s.describeColumn(k)+" holds "+evidence)
	}
	return nil
}

func (s *sheet) describeColumn(k int) string {
	if s.columns[k].heading == "" {
		return fmt.Sprintf("column %d", k+1)
	}
	return fmt.Sprintf("%.40q", s.columns[k].heading)
}

// findStatusByCells returns a column whose cells look like statuses, a line of
// it, and what it holds. The evidence is empty if there is no such column.
func (s *sheet) findStatusByCells(suspects []int) (column, line int, evidence string) {
	if len(suspects) == 0 {
		return 0, 0, ""
	}
	type survey struct {
		firstLine                  int
		notOnlyFlags, notOnlyMarks bool
	}
	surveys := make([]survey, len(suspects))
	for r := range s.results() {
		for n, k := range suspects {
			cell := cellAt(r.cells, k)
			if cell == "" || isAmong(dashes, cell) && cell != "*" {
				continue
			}
			value, isNumber := textfile.Point.Parse(cell)
			isLetter := utf8.RuneCountInString(cell) == 1 && !isNumber
			if !isNumber && (s.columns[k].givesField(errorText) || !isLetter && (isStatusWord(cell) || statusPhrase.MatchString(cell))) {
				return k, r.line, fmt.Sprintf("%.40q", cell)
			}
			seen := &surveys[n]
			seen.firstLine = cmp.Or(seen.firstLine, r.line)
			seen.notOnlyFlags = seen.notOnlyFlags || !isNumber || value != 0 && value != 1 && value != -1
			seen.notOnlyMarks = seen.notOnlyMarks || !isLetter || !isStatusWord(cell) && !strings.ContainsAny(cell, "cdsxCDSX*+")
		}
	}
	for n, k := range suspects {
		key := names.Key(s.columns[k].heading)
		isRowNumber := k == 0 && key == ""
		switch seen := surveys[n]; {
		case seen.firstLine == 0:
		case !seen.notOnlyFlags && !isRowNumber && !numberHeading.MatchString(key) && s.columns[k].parts == nil:
			return k, seen.firstLine, "only the values 0 and ±1"
		case !seen.notOnlyMarks:
			return k, seen.firstLine, "only marks such as T and F"
		}
	}
	return 0, 0, ""
}

// checkForContradictions refuses a run that is solved by its status, but failed
// by another column.
func (s *sheet) checkForContradictions(unread []int) error {
	if len(unread) == 0 || s.perprof != nil {
		return nil
	}
	tests := make([]func(string) bool, len(unread))
	for n, k := range unread {
		tests[n] = failureTest(s.columns[k].heading)
	}
	for r := range s.results() {
		for n, k := range unread {
			cell := cellAt(r.cells, k)
			if !tests[n](cell) || s.anyGroupFailed(r) {
				continue
			}
			g := &s.groups[0]
			return &textfile.Error{Line: r.line, Cause: fmt.Sprintf("%.40q is %.40q, but %s is %.40q; keep only the column that says whether the run was solved",
				s.heading(g, status), s.cell(r, g, status), s.describeColumn(k), cell)}
		}
	}
	return nil
}

func (s *sheet) anyGroupFailed(r record) bool {
	for n := range s.groups {
		g := &s.groups[n]
		if ending, _ := s.readStatus(g, s.cell(r, g, status)); !isSolved(ending) {
			return true
		}
	}
	return false
}

// failureTest returns a test for the cells that state a failure below a heading.
func failureTest(heading string) func(cell string) bool {
	key := names.Key(heading)
	// "failures" and "line_search_failures" count events in a run that may still be solved.
	trueIsFailure := failureHeading.MatchString(key)
	oneIsFailure := trueIsFailure && !strings.HasSuffix(key, "s") && !strings.Contains(key, "search")
	falseIsFailure := !trueIsFailure && successHeading.MatchString(key) && !strings.Contains(key, "limit") && !strings.Contains(key, "max")
	zeroIsFailure := isYesNoHeading(heading)
	return func(cell string) bool {
		switch {
		case cell == "0":
			return zeroIsFailure
		case cell == "1":
			return oneIsFailure
		case isAmong(yesWords, cell):
			return trueIsFailure
		case isAmong(noWords, cell), strings.EqualFold(cell, "f"):
			return falseIsFailure
		}
		ending, known := statusOf(cell)
		return known && !isSolved(ending) && ending != missing
	}
}
