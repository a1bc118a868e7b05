package coordinatorcli

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/archive"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/internal/text/printable"
)

func newExportCommand() *cobra.Command {
	var out string
	cmd := &cobra.Command{
		Use:   "export SWEEP... --out FILE.zip",
		Short: "Put finished sweeps into one archive for referees",
		Long: `Put finished sweeps into one archive, with their data files, programs, results
and versions. "coordinator verify" computes the results again from the archive
alone. The same stored results always give the same bytes.`,
		Example:           `  coordinator export my-study my-other-study --out experiments.zip`,
		Args:              cobra.MinimumNArgs(1),
		ValidArgsFunction: completeStoredSweep,
		RunE: func(cmd *cobra.Command, names []string) error {
			if !strings.EqualFold(filepath.Ext(out), ".zip") {
				return badinput.Errorf("name the archive with --out FILE.zip")
			}
			err := exportSweeps(cmd.Context(), dataDir(cmd), names, out)
			if errors.Is(err, store.ErrNotFound) {
				return badinput.Mark(err)
			} else if err != nil {
				return err
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "wrote %s\n", printable.Text(out))
			return err
		},
	}
	cmd.Flags().StringVar(&out, "out", "", "write the archive to `FILE.zip`")
	return cmd
}

// exportSweeps replaces an earlier archive only when the new one is whole.
func exportSweeps(ctx context.Context, dir string, names []string, out string) error {
	st, err := store.OpenReadOnly(ctx, dir)
	if err != nil {
		return err
	}
	defer st.Close()
	if err := os.MkdirAll(filepath.Dir(out), 0o777); err != nil {
		return err
	}
	draft, err := os.Create(filepath.Join(filepath.Dir(out), "."+rand.Text()+".tmp"))
	if err != nil {
		return fmt.Errorf("writing %s: %w", out, err)
	}
	defer os.Remove(draft.Name())
	if err := errors.Join(archive.Write(ctx, draft, st, names), draft.Close()); err != nil {
		return err
	}
	return os.Rename(draft.Name(), out)
}
