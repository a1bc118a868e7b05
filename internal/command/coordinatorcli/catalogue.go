package coordinatorcli

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/source/sif"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

func newProblemsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "problems [PROBLEM|SET]",
		Short: "List the built-in problems, or print one as a sweep file would state it",
		Example: `  coordinator problems
  coordinator problems mgh
  coordinator problems cutest --sif-dir SIF
  coordinator problems "Ext. White & Holst"`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeProblem,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return listProblems(cmd.OutOrStdout(), builtInProblems())
			}
			if sif.IsSetName(args[0]) {
				paths, err := listSIFFiles(sifDir(cmd))
				if err != nil {
					return badinput.Mark(err)
				}
				return listSIFProblems(cmd.OutOrStdout(), paths)
			}
			if set, ok := problem.Set(args[0]); ok {
				return listProblems(cmd.OutOrStdout(), set)
			}
			d, sifPath, err := lookUpProblem(cmd, args[0])
			if err != nil {
				return badinput.Mark(err)
			}
			if sifPath != "" {
				return listSIFProblems(cmd.OutOrStdout(), []string{sifPath})
			}
			return printEntry(cmd.OutOrStdout(), d)
		},
	}
}

func completeProblem(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	var all []string
	for _, d := range builtInProblems() {
		all = append(all, d.Name)
	}
	return all, cobra.ShellCompDirectiveNoFileComp
}

// builtInProblems lists each problem once, though it may be in several sets.
func builtInProblems() []problem.Definition {
	all := problem.Catalogue()
	for _, name := range problem.Sets() {
		members, _ := problem.Set(name)
		for _, d := range members {
			if !slices.ContainsFunc(all, func(other problem.Definition) bool { return other.Name == d.Name }) {
				all = append(all, d)
			}
		}
	}
	return all
}

func listProblems(w io.Writer, problems []problem.Definition) error {
	sets := make(map[string][]string)
	for _, name := range problem.Sets() {
		members, _ := problem.Set(name)
		for _, d := range members {
			sets[d.Name] = append(sets[d.Name], name)
		}
	}
	out := newColumns(w)
	out.rowf("PROBLEM\tTITLE\tDIMENSIONS\tSETS")
	for _, d := range problems {
		out.rowf("%s\t%s\t%s\t%s", d.Name, d.Title, allowedDimensions(d), strings.Join(sets[d.Name], ", "))
	}
	return out.Flush()
}

// allowedDimensions gives the first three, as in "4, 8, 12, …".
func allowedDimensions(d problem.Definition) string {
	if d.Dimension != "" {
		return d.Dimension
	}
	var first []string
	for n := 1; len(first) < 3; n++ {
		if d.Allows(n) == nil {
			first = append(first, strconv.Itoa(n))
		}
	}
	if d.DefaultDimension > 0 {
		return fmt.Sprintf("%s, … (default %d)", strings.Join(first, ", "), d.DefaultDimension)
	}
	return strings.Join(first, ", ") + ", …"
}

// printEntry writes an item for a sweep file's list of methods or problems.
func printEntry[T methodEntry | problem.Definition](w io.Writer, entry T) error {
	var node yaml.Node
	if err := node.Encode(entry); err != nil {
		return fmt.Errorf("cannot print the definition: %w", err)
	}
	for k := len(node.Content) - 2; k >= 0; k -= 2 {
		switch value := node.Content[k+1]; node.Content[k].Value {
		case "default_dimension": // which is no key of a sweep file
			node.Content = slices.Delete(node.Content, k, k+2)
		case "dimensions": // a number needs no quotes
			value.Tag, value.Style = "", 0
		}
	}
	return printYAML(w, []*yaml.Node{&node})
}

func printYAML[T any](w io.Writer, value T) error {
	encoder := yaml.NewEncoder(w)
	encoder.SetIndent(2)
	if err := encoder.Encode(value); err != nil {
		return fmt.Errorf("cannot print the definition: %w", err)
	}
	return encoder.Close()
}
