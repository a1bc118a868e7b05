package coordinatorcli

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/configs"
)

func newSchemaCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "schema",
		Short: "Print the JSON Schema of sweep files, for editors",
		Long: `Print the JSON Schema of sweep files. An editor with YAML support completes and
checks a sweep file whose first line names the schema:

  # yaml-language-server: $schema=sweep.schema.json`,
		Example: "  coordinator schema > sweep.schema.json",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := io.WriteString(cmd.OutOrStdout(), configs.Schema)
			return err
		},
	}
}
