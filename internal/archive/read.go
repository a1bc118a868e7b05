package archive

import (
	"archive/zip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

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
}

// Open checks the paths and sizes of an archive, and reads its manifest. The
// caller must close it.
func Open(path string) (*Archive, error) {
	zipper, err := zip.OpenReader(path)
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
		if err := all.add(strings.TrimSuffix(entry.Name, "/"), entry.UncompressedSize64); err != nil {
			return err
		}
		if mode := entry.Mode(); !mode.IsRegular() && !mode.IsDir() {
			return fmt.Errorf("%q is a link or a device, and not a file", entry.Name)
		}
		a.entries[entry.Name] = entry
	}
	return nil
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
	entry := a.entries[name]
	if entry == nil {
		return nil, fmt.Errorf("the archive has no file %q; `coordinator export` writes it", name)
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

// readJSON counts the main lists first, because an item of two bytes can take a thousand in memory.
func (a *Archive) readJSON(name string) ([]byte, error) {
	text, err := a.read(name)
	if err != nil {
		return nil, err
	}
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
	if err == nil && problem.NewFile(file.Name, content) != file {
		return nil, fmt.Errorf("the content of %q does not match its hash and size", file.Name)
	}
	return content, err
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
	table, err := a.read(h.path(resultsFile))
	if err != nil {
		return nil, err
	}
	results, err := parseResults(table)
	if err != nil {
		return nil, fmt.Errorf("%q: %w", h.path(resultsFile), err)
	}
	return results, nil
}

func parseResults(table []byte) (*compare.Results, error) {
	text, err := textfile.Decode(table)
	if err != nil {
		return nil, err
	}
	return resultcsv.Parse(resultsFile, text, textfile.Point)
}
