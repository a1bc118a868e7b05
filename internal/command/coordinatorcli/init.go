package coordinatorcli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/configs"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
)

func newInitCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "init [FILE]",
		Short: "Write a commented sweep file to start from",
		Long:  "Write a commented sweep file to start from, by default sweep.yaml.\nAn existing file is never replaced.",
		Example: `  coordinator init my-study.yaml
  coordinator run my-study.yaml`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			path := "sweep.yaml"
			if len(args) > 0 {
				path = args[0]
			}
			if err := writeTemplate(path); err != nil {
				return err
			}
			_, err := fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s. Edit it, check it with `coordinator plan`, and run it with `coordinator run`.\n", path)
			return err
		},
	}
}

func writeTemplate(path string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return badinput.Errorf("%s already exists; name another file, as in `coordinator init my-study.yaml`", path)
	} else if err != nil {
		return badinput.Mark(err)
	}
	_, err = file.WriteString(configs.Template)
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
