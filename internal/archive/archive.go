// Package archive puts stored sweeps into a ZIP file for referees, and checks the
// results in such a file against a new computation.
//
// The plan in an archive is what is computed, because a sweep file alone may name
// files that no task needs and that were never stored. The results that are checked
// are those of results.csv, which is what a referee reads.
//
// An archive comes from someone else, so [Open] checks it and unpacks nothing to disk.
package archive

import (
	"fmt"
	"io/fs"
	"strings"

	"github.com/cgsweep/cgsweep/internal/results/resultcsv"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

// format changes when an older cgsweep would misread an archive.
const format = 1

const (
	manifestFile = "manifest.json"
	// Each sweep's folder has these three.
	sourceFile  = "sweep.yaml"
	planFile    = "plan.json"
	resultsFile = "results.csv"
)

type manifest struct {
	Format int      `json:"format"`
	Sweeps []Header `json:"sweeps"`
}

// A Header describes one sweep of an archive.
type Header struct {
	Name string `json:"name"`
	// Version is that of the cgsweep that ran the sweep, and Numerics that of its arithmetic.
	Version  string `json:"version"`
	Numerics int    `json:"numerics"`
	// Files has each name under which the tasks read a file.
	Files []problem.File `json:"files,omitempty"`
}

func (h Header) path(file string) string { return "sweeps/" + h.Name + "/" + file }

// pathOf goes by the hash, because a name in a sweep file may lead to any folder.
func pathOf(file problem.File) string { return "files/" + file.Hash }

const (
	maxEntries    = 100_000
	maxEntryBytes = resultcsv.MaxSize
	maxTotalBytes = 4 << 30
)

// An inventory applies the same rules to an archive that is written and to one that is read.
type inventory struct {
	names map[string]bool
	bytes uint64
}

func (v *inventory) add(name string, size uint64) error {
	hasDrive := len(name) > 1 && name[1] == ':'
	switch {
	case !fs.ValidPath(name) || strings.Contains(name, `\`) || hasDrive:
		return fmt.Errorf("the path %q does not stay inside the archive's folder", name)
	case v.names[name]:
		return fmt.Errorf("the path %q occurs twice", name)
	case len(v.names) == maxEntries:
		return fmt.Errorf("an archive may have at most %d files", maxEntries)
	case size > maxEntryBytes:
		return fmt.Errorf("%q unpacks to %d bytes, and the limit for one file is %d MiB", name, size, maxEntryBytes>>20)
	case v.bytes+size > maxTotalBytes:
		return fmt.Errorf("the files unpack to more than the limit of %d GiB", maxTotalBytes>>30)
	}
	if v.names == nil {
		v.names = map[string]bool{}
	}
	v.names[name] = true
	v.bytes += size
	return nil
}
