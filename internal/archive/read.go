package archive

import (
	"archive/zip"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"

	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/results/resultcsv"
	"github.com/cgsweep/cgsweep/internal/text/textfile"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

// These limits are at least those of a sweep file.
const (
	maxListLength = 1_000_000
	maxTasks      = 10_000_000
	maxDimension  = 1e12
)

// An Archive is an open ZIP file that [Write] made.
type Archive struct {
	Sweeps []Header

	zipper  *zip.ReadCloser
	entries map[string]*zip.File
	// top is empty, or the folder that holds everything, with its slash.
	top string
}

// Open checks the paths and sizes of an archive, and reads its manifest. The
// caller must close it.
func Open(file string) (*Archive, error) {
	if info, err := os.Stat(file); err == nil && info.IsDir() {
		return nil, errors.New("this is a folder; give the ZIP file, or pack the folder into one")
	}
	zipper, err := zip.OpenReader(file)
	if errors.Is(err, zip.ErrFormat) {
		return nil, fmt.Errorf("%w; it is of another kind, or its end is missing", err)
	}
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // list names the path
		return nil, err
	}
	a := &Archive{zipper: zipper, entries: map[string]*zip.File{}}
	if err = a.list(); err == nil {
		err = a.readManifest()
	}
	if err != nil {
		a.Close()
		return nil, err
	}
	return a, nil
}

// Close closes the file.
func (a *Archive) Close() { a.zipper.Close() }

// list can go by the declared sizes, because package zip reads no byte beyond them.
func (a *Archive) list() error {
	var all inventory
	for _, entry := range a.zipper.File {
		name := usualPath(entry.Name)
		if err := all.add(cmp.Or(strings.TrimSuffix(name, "/"), "."), entry.UncompressedSize64); err != nil {
			return err
		}
		if mode := entry.Mode(); !mode.IsRegular() && !mode.IsDir() {
			return fmt.Errorf("%q is a link or a device, and not a file", entry.Name)
		}
		a.entries[name] = entry
	}
	return a.findTop()
}

// usualPath undoes what other tools do to a path when they pack an archive again.
func usualPath(name string) string {
	if !utf8.ValidString(name) { // the older encoding of ZIP files, which Windows still writes
		name, _ = charmap.CodePage437.NewDecoder().String(name) // every byte is a character
	}
	return norm.NFC.String(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "./"))
}

// findTop finds the folder that has the manifest, because people often pack the unpacked folder itself.
func (a *Archive) findTop() error {
	if a.entries[manifestFile] != nil {
		return nil
	}
	var tops []string
	for _, name := range slices.Sorted(maps.Keys(a.entries)) {
		if folder, file := path.Split(name); file == manifestFile {
			tops = append(tops, folder)
		}
	}
	switch len(tops) {
	case 0:
		return fmt.Errorf("there is no %s, so this is no archive of `coordinator export`; if it holds one, unpack that first", manifestFile)
	case 1:
		a.top = tops[0]
		return nil
	}
	return fmt.Errorf("the folders %q and %q each have a %s; pack each of them alone", tops[0], tops[1], manifestFile)
}

func (a *Archive) readManifest() error {
	text, err := a.readJSON(manifestFile)
	if err != nil {
		return err
	}
	var contents manifest
	err = json.Unmarshal(text, &contents)
	switch {
	case contents.Format > format:
		return fmt.Errorf("the archive has format %d, and this cgsweep reads format %d; use a newer one", contents.Format, format)
	case err != nil:
		return fmt.Errorf("%s: %w", manifestFile, err)
	case len(contents.Sweeps) == 0:
		return fmt.Errorf("%s lists no sweep", manifestFile)
	}
	a.Sweeps = contents.Sweeps
	return nil
}

func (a *Archive) read(name string) ([]byte, error) {
	entry := a.entries[a.top+norm.NFC.String(name)]
	if entry == nil {
		return nil, fmt.Errorf("the archive has no file %q; `coordinator export` writes it", name)
	}
	const encrypted = 1
	if entry.Flags&encrypted != 0 || entry.Method != zip.Store && entry.Method != zip.Deflate {
		return nil, fmt.Errorf("%q has a password or an unusual compression; unpack the archive, and pack it again as a plain ZIP file", name)
	}
	reader, err := entry.Open()
	if err != nil {
		return nil, fmt.Errorf("%q: %w", name, err)
	}
	defer reader.Close()
	content, err := io.ReadAll(reader)
	if err != nil {
		return nil, fmt.Errorf("%q is damaged: %w", name, err)
	}
	return content, nil
}

func (a *Archive) readText(name string) (string, error) {
	content, err := a.read(name)
	if err != nil {
		return "", err
	}
	text, err := textfile.Decode(content)
	if err != nil {
		return "", fmt.Errorf("%q: %w", name, err)
	}
	return text, nil
}

// readJSON counts the main lists first, because an item of two bytes can take a thousand in memory.
func (a *Archive) readJSON(name string) ([]byte, error) {
	decoded, err := a.readText(name)
	if err != nil {
		return nil, err
	}
	text := []byte(decoded)
	var lists struct{ Sweeps, Solvers, Problems []struct{} }
	_ = json.Unmarshal(text, &lists) // the caller finds the same error
	if len(lists.Sweeps)+len(lists.Solvers)+len(lists.Problems) > maxListLength {
		return nil, fmt.Errorf("%q lists more than %d sweeps, solvers and problems", name, maxListLength)
	}
	return text, nil
}

// content is a [problem.Contents].
func (a *Archive) content(file problem.File) ([]byte, error) {
	content, err := a.read(pathOf(file))
	if err != nil || problem.NewFile(file.Name, content) == file {
		return content, err
	}
	// An editor or git may have changed the line ends. The hash shows whether that was all.
	if text, err := textfile.Decode(content); err == nil {
		for _, lineEnd := range []string{"\n", "\r\n"} {
			if restored := []byte(strings.ReplaceAll(text, "\n", lineEnd)); problem.NewFile(file.Name, restored) == file {
				return restored, nil
			}
		}
	}
	return nil, fmt.Errorf("the content of %q does not match its hash and size, so %s was changed after the export", file.Name, pathOf(file))
}

// readSweep returns a sweep whose formulas are not checked yet.
func (a *Archive) readSweep(h Header) (*sweep.Sweep, error) {
	text, err := a.readJSON(h.path(planFile))
	if err != nil {
		return nil, err
	}
	s := new(sweep.Sweep)
	if err = json.Unmarshal(text, s); err == nil {
		err = checkSize(s)
	}
	if err != nil {
		return nil, fmt.Errorf("%q: %w", h.path(planFile), err)
	}
	s.Name = h.Name
	for _, file := range namedFiles(s) {
		if !slices.Contains(h.Files, file) {
			return nil, fmt.Errorf("%q needs the file %q, which %s does not list", h.path(planFile), file.Name, manifestFile)
		}
	}
	for _, file := range h.Files {
		if _, err := a.content(file); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func checkSize(s *sweep.Sweep) error {
	tasks := 0.0
	for _, p := range s.Problems {
		if p.Starts < 1 || len(p.Dimensions) == 0 || slices.Min(p.Dimensions) < 1 || float64(slices.Max(p.Dimensions)) > maxDimension {
			return fmt.Errorf("the problem %q needs at least one start, and dimensions from 1 to %g", p.Label, maxDimension)
		}
		tasks += float64(p.Starts) * float64(len(p.Dimensions)) * float64(len(s.Solvers))
	}
	if tasks < 1 || tasks > maxTasks {
		return fmt.Errorf("a sweep has from 1 to %d tasks, and this one has %.0f", maxTasks, tasks)
	}
	return nil
}

func (a *Archive) readResults(h Header) (*compare.Results, error) {
	table, err := a.readText(h.path(resultsFile))
	if err != nil {
		return nil, err
	}
	results, err := parseResults(table)
	if err != nil {
		return nil, fmt.Errorf("%q is not as `coordinator export` wrote it: %w", h.path(resultsFile), err)
	}
	return results, nil
}

func parseResults(table string) (*compare.Results, error) {
	return resultcsv.ParseWithClaims(resultsFile, table, textfile.Point)
}
