package coordinatorcli

import (
	"io"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"
	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/configs"
	"github.com/cgsweep/cgsweep/internal/source/sif"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/internal/text/names"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

func newStudiesCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "studies [STUDY]",
		Short: "List the shipped studies, or print one's sweep file",
		Example: `  coordinator studies
  coordinator studies li-jing-2022 > my-study.yaml     start from a copy`,
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: configs.Studies(),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return listStudies(cmd.OutOrStdout())
			}
			_, text, ok := configs.Study(args[0])
			if !ok {
				return badinput.Errorf("unknown study %q%s", args[0], names.Hint(args[0], configs.Studies()))
			}
			_, err := cmd.OutOrStdout().Write(text)
			return err
		},
	}
}

func listStudies(w io.Writer) error {
	contents := func(file problem.File) ([]byte, error) { return configs.StudyFile(file.Name) }
	var files []problem.File
	for _, name := range configs.StudyFiles() {
		content, err := configs.StudyFile(name)
		if err != nil {
			return err
		}
		files = append(files, problem.NewFile(name, content))
	}
	table := newColumns(w)
	table.rowf("STUDY\tTASKS\tDESCRIPTION")
	for _, name := range configs.Studies() {
		file, text, _ := configs.Study(name)
		var outline struct {
			Description       string
			Methods, Problems yaml.Node
			Tune              struct{ Budget int }
		}
		if err := yaml.Unmarshal(text, &outline); err != nil {
			return err
		}
		// One study cannot be read without its files, and has one instance for each entry. A tuning has its budget.
		runs := outline.Tune.Budget
		if name == sif.SetName {
			runs = len(outline.Problems.Content)
		}
		if runs > 0 {
			table.rowf("%s\t%s\t%s", name, humanize.Comma(int64(len(outline.Methods.Content)*runs)), outline.Description)
			continue
		}
		study, err := sweep.ParseWith(file, text, files, contents)
		if err != nil {
			return err
		}
		table.rowf("%s\t%s\t%s", name, humanize.Comma(int64(study.Len())), study.Description)
	}
	return table.Flush()
}
