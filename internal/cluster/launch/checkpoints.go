package launch

import (
	"context"
	"os"
	"path/filepath"

	"github.com/hashicorp/go-hclog"

	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/task/ondisk"
)

// checkpointsNote is a file in the data folder. It names the last folder of
// checkpoints that was not the default, so that delete can find it.
const checkpointsNote = "checkpoints.path"

// DefaultCheckpoints returns the folder of checkpoints in a data folder.
func DefaultCheckpoints(dir string) string { return filepath.Join(dir, "checkpoints") }

func (s *Service) noteCheckpoints() {
	dir := s.config.Local.Checkpoints.Dir
	if dir == "" || dir == DefaultCheckpoints(s.config.Dir) {
		return
	}
	if dir, err := filepath.Abs(dir); err == nil {
		// Without the note, the next run or serve with this folder tidies it.
		_ = os.WriteFile(filepath.Join(s.config.Dir, checkpointsNote), []byte(dir), 0o644)
	}
}

// adoptCheckpoints renames the checkpoints that were copied or moved together with a
// data folder. Those in another folder, or behind a link, stay the original's.
func adoptCheckpoints(dir string, db *store.Store, log hclog.Logger) {
	if info, err := os.Lstat(DefaultCheckpoints(dir)); err == nil && info.IsDir() {
		ondisk.Folder{Dir: DefaultCheckpoints(dir), Log: log}.RenameAttempts(db.RenamedAttempt)
	}
}

// RemoveObsoleteCheckpoints tidies up after a sweep was deleted from a data folder
// on which no coordinator runs.
func RemoveObsoleteCheckpoints(ctx context.Context, dir string, db *store.Store, log hclog.Logger) {
	adoptCheckpoints(dir, db, log)
	noted, _ := os.ReadFile(filepath.Join(dir, checkpointsNote)) // "" is no folder
	for _, folder := range []string{DefaultCheckpoints(dir), string(noted)} {
		ondisk.Folder{Dir: folder, Log: log}.RemoveAttempts(func(attempt string) bool { return db.IsObsolete(ctx, attempt) })
	}
}
