package coordinatorcli

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// codedSearches describes the line searches that are written in Go.
var codedSearches = map[solver.LineSearch]struct{ kind, title string }{
	solver.StrongWolfe:      {"tuned", "Strong Wolfe conditions"},
	solver.Wolfe:            {"tuned", "Weak Wolfe conditions"},
	solver.ApproximateWolfe: {"tuned", "Approximate Wolfe conditions of Hager and Zhang"},
	solver.Armijo:           {"tuned", "Armijo's condition, with interpolation"},
	solver.Exact:            {"tuned", "A minimiser along the line"},
	solver.MoreThuente:      {"textbook", "Strong Wolfe conditions, by Moré and Thuente"},
	solver.Bisection:        {"textbook", "Weak Wolfe conditions, by doubling and halving"},
	solver.Backtracking:     {"textbook", "Armijo's condition, shortening by the factor rho"},
	solver.NoSearch:         {"textbook", "The first trial itself"},
}

func newSearchesCommand() *cobra.Command {
	lineSearch := setting.Named("line_search")
	return &cobra.Command{
		Use:   "searches [SEARCH]",
		Short: "List the built-in line searches, or print one as a sweep file would state it",
		Example: `  coordinator searches
  coordinator searches ywl`,
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: lineSearch.Names,
		RunE: func(cmd *cobra.Command, args []string) error {
			out := cmd.OutOrStdout()
			if len(args) == 0 {
				return listSearches(out)
			}
			choose, err := lineSearch.Choose(args[0])
			if err != nil {
				return badinput.Errorf("the line search %w", err)
			}
			var s solver.Settings
			if choose(&s); s.Search == nil {
				coded := codedSearches[s.LineSearch]
				_, err := fmt.Fprintf(out, "# %s. This %s search is not a formula.\nline_search: %s\n", coded.title, coded.kind, s.LineSearch)
				return err
			}
			return printYAML(out, map[string]*solver.Search{"line_search": s.Search})
		},
	}
}

func listSearches(w io.Writer) error {
	out := newColumns(w)
	out.rowf("SEARCH\tKIND\tTITLE\tSOURCE")
	for _, name := range solver.LineSearches() {
		out.rowf("%s\t%s\t%s\t", name, codedSearches[name].kind, codedSearches[name].title)
	}
	for _, search := range solver.Searches() {
		out.rowf("%s\tformula\t%s\t%s", search.Name, search.Title, search.Citation)
	}
	return out.Flush()
}
