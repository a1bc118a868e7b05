package coordinatorcli

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
)

// sourcePath identifies the file of FILE|STUDY, however it was spelt.
func sourcePath(fileOrStudy string) string {
	if info, err := os.Stat(fileOrStudy); err != nil || info.IsDir() {
		return "the shipped study"
	}
	path, err := filepath.Abs(fileOrStudy)
	if err != nil {
		return fileOrStudy
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil && !strings.HasPrefix(path, "/dev/") { // a pipe has a new name each time
		return resolved
	}
	return path
}

// warnOfReplacing says that a sweep's name has moved away from a file, unless that is "".
func warnOfReplacing(cmd *cobra.Command, name, file string, fresh bool) {
	if file == "" {
		return
	}
	consequence := "The earlier results stay stored"
	if fresh {
		consequence = "Because of --fresh, the earlier results are deleted"
	}
	warnOf(cmd, []string{fmt.Sprintf(
		"the name %q belonged to %s, and this sweep now replaces that sweep and its report. %s. To keep both sweeps, give each file its own `name:`",
		name, file, consequence)})
}
