package coordinatorcli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/source/program"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

func newMethodsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "methods [METHOD]",
		Short: "List the built-in methods, or print one as a sweep file would state it",
		Example: `  coordinator methods
  coordinator methods hz`,
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: methodNames(),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				out := newColumns(cmd.OutOrStdout())
				out.rowf("METHOD\tTITLE")
				for _, entry := range solver.Catalogue() {
					out.rowf("%s\t%s", entry.Name, entry.Title)
				}
				for _, shipped := range program.ShippedSolvers {
					out.rowf("%s\t%s, as a program", shipped.Name, shipped.Title)
				}
				return out.Flush()
			}
			if _, content, isShipped := task.ShippedSolver(args[0]); isShipped {
				_, err := cmd.OutOrStdout().Write(content)
				return err
			}
			entry, err := solver.Lookup(args[0])
			if err != nil {
				return badinput.Mark(err)
			}
			return printEntry(cmd.OutOrStdout(), newMethodEntry(entry))
		},
	}
}

func methodNames() []string {
	var all []string
	for _, entry := range solver.Catalogue() {
		all = append(all, entry.Name)
	}
	return all
}

// ownSettings lists the settings for which a built-in method has values of its own.
func ownSettings(entry solver.Entry) []setting.Value {
	_, traits, _ := solver.Build(entry.Definition, entry.Settings) // tests build every entry
	usual := setting.InUse(solver.DefaultSettings(), traits)
	return slices.DeleteFunc(setting.InUse(entry.Settings, traits), func(v setting.Value) bool {
		return v.Key != "c" && slices.Contains(usual, v)
	})
}

// A methodEntry is a method with those of its settings that are its own.
type methodEntry struct {
	solver.Definition `yaml:",inline"`
	Params            map[string]float64      `yaml:"params,omitempty,flow"`
	Carry             map[string]solver.Carry `yaml:"carry,omitempty"`
	Others            map[string]yaml.Node    `yaml:",inline"`
}

func newMethodEntry(entry solver.Entry) methodEntry {
	m := methodEntry{entry.Definition, entry.Settings.Params, entry.Settings.Carry, map[string]yaml.Node{}}
	for _, v := range ownSettings(entry) {
		if v.Key != "carry" && !strings.HasPrefix(v.Key, setting.ParamPrefix) {
			m.Others[v.Key] = yaml.Node{Kind: yaml.ScalarNode, Value: v.Text}
		}
	}
	return m
}
