package launch

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/hashicorp/go-hclog"

	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
)

// Backup makes a new data folder from the database and the tokens of another, on which
// a coordinator may be running. The files get their places only when all are whole.
func Backup(ctx context.Context, dir, to string, log hclog.Logger) error {
	db, err := store.OpenReadOnly(ctx, dir)
	if err != nil {
		return err
	}
	defer db.Close()
	entries, err := os.ReadDir(to)
	if len(entries) > 0 {
		return badinput.Errorf("the folder %s is not empty; name a new one", to)
	} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return badinput.Errorf("cannot write the backup: %w", err)
	}
	// The folder itself may be a mount point, so the draft is made inside it.
	draft := filepath.Join(to, "incomplete")
	if err := os.MkdirAll(draft, 0o755); err != nil {
		return fmt.Errorf("cannot write the backup: %w", err)
	}
	defer os.RemoveAll(draft)
	if err := db.CopyTo(ctx, draft); err != nil {
		return err
	}
	for _, name := range []string{adminTokenFile, workerTokenFile} {
		token, err := os.ReadFile(filepath.Join(dir, name))
		switch {
		case errors.Is(err, fs.ErrNotExist): // no coordinator has listened, or the token is elsewhere
		case err != nil:
			log.Warn("the backup lacks a token, so a coordinator that starts from it makes a new one", "cause", err)
		default:
			if err := os.WriteFile(filepath.Join(draft, name), token, 0o600); err != nil {
				return err
			}
		}
	}
	if entries, err = os.ReadDir(draft); err != nil {
		return err
	}
	for _, entry := range entries {
		if err := os.Rename(filepath.Join(draft, entry.Name()), filepath.Join(to, entry.Name())); err != nil {
			return err
		}
	}
	return nil
}
