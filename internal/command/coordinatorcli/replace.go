package coordinatorcli

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/cluster/coordinator"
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

// warnOfReplacing says what became of another sweep that had the name before.
func warnOfReplacing(cmd *cobra.Command, begun coordinator.Submission, fresh bool) {
	if begun.Kept != "" {
		warnOf(cmd, []string{fmt.Sprintf(
			"the stored results of %[1]q come from another version of cgsweep, whose arithmetic differs, so they are not used. They stay as the sweep %[2]q. "+
				"`coordinator report %[3]s` shows them, and `coordinator diff %[3]s %[4]s` shows what changed",
			begun.Name, begun.Kept, shellWord(begun.Kept), shellWord(begun.Name))})
	}
	if begun.Replaced == "" {
		return
	}
	consequence := "The earlier results stay stored"
	if fresh {
		consequence = "Because of --fresh, the earlier results are deleted"
	}
	warnOf(cmd, []string{fmt.Sprintf(
		"the name %q belonged to %s, and this sweep now replaces that sweep and its report. %s. To keep both sweeps, give each file its own `name:`",
		begun.Name, begun.Replaced, consequence)})
}

// shellWord writes a sweep's name as it is typed in a command.
func shellWord(name string) string {
	if strings.Contains(name, " ") {
		return `"` + name + `"`
	}
	return name
}
