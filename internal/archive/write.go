package archive

import (
	"archive/zip"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/cgsweep/cgsweep/internal/report"
	"github.com/cgsweep/cgsweep/internal/results/resultdb"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

const readme = `This archive holds numerical experiments that were run with cgsweep.
To compute every result again and compare it, give the ZIP file to cgsweep:

    coordinator verify FILE.zip

The command needs no other file, and exits with 0 only if every result is the same.
It runs the authors' own programs, if there are any, only with --allow-programs.
Read them first, because they would run with your rights.

manifest.json            each sweep's version of cgsweep, and its files' names and hashes
sweeps/NAME/sweep.yaml   the sweep file
sweeps/NAME/plan.json    every method, setting and problem in full; this is what is computed
sweeps/NAME/results.csv  one row for each result; this is what is compared
files/HASH               the data, images, SIF files and programs, by their SHA-256
`

// Write writes the archive of the named sweeps. The same stored results give the
// same bytes, in whatever order they are named.
func Write(ctx context.Context, to io.Writer, st *store.Store, names []string) error {
	w := writer{zipper: zip.NewWriter(to)}
	if err := w.add("README.txt", []byte(readme)); err != nil {
		return err
	}
	contents := manifest{Format: format}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		header, err := w.addSweep(ctx, st, name)
		if err != nil {
			return err
		}
		contents.Sweeps = append(contents.Sweeps, header)
	}
	if err := w.addJSON(manifestFile, contents); err != nil {
		return err
	}
	return w.zipper.Close()
}

type writer struct {
	zipper    *zip.Writer
	inventory inventory
}

func (w *writer) addSweep(ctx context.Context, st *store.Store, name string) (Header, error) {
	stored, err := st.Sweep(ctx, name)
	if err != nil {
		return Header{}, err
	}
	results, err := resultdb.Load(ctx, st, name)
	if err != nil {
		return Header{}, err
	}
	if missing := results.Missing(); missing > 0 {
		return Header{}, badinput.Errorf("%d of the %d tasks of %q have no result; finish the sweep first", missing, results.Tasks(), name)
	}
	header := Header{Name: name, Version: stored.Version, Numerics: stored.Plan.Numerics, Files: namedFiles(stored.Plan.Sweep)}

	var table bytes.Buffer
	if err := report.WriteResults(&table, results); err != nil {
		return header, err
	}
	if err := w.add(header.path(resultsFile), table.Bytes()); err != nil {
		return header, err
	}
	if _, err := parseResults(table.String()); err != nil {
		return header, fmt.Errorf("verify could not read the results of %q: %w", name, err)
	}
	if err := w.add(header.path(sourceFile), []byte(stored.Plan.Source)); err != nil {
		return header, err
	}
	plan := *stored.Plan.Sweep
	plan.Source, plan.Warnings = "", nil // the warnings have paths of the author's machine
	if err := w.addJSON(header.path(planFile), &plan); err != nil {
		return header, err
	}
	return header, w.addFiles(header.Files, stored.Plan.Contents)
}

// namedFiles lists the files that a sweep's tasks read, once for each name.
func namedFiles(s *sweep.Sweep) (files []problem.File) {
	for _, entry := range s.Problems {
		files = append(files, entry.Spec.Files()...)
	}
	for _, entry := range s.Solvers {
		files = append(files, entry.Spec.Program...)
	}
	listed := map[problem.File]bool{}
	return slices.DeleteFunc(files, func(file problem.File) bool {
		isRepeat := listed[file]
		listed[file] = true
		return isRepeat
	})
}

func (w *writer) addFiles(files []problem.File, contents problem.Contents) error {
	for _, file := range files {
		if w.inventory.names[pathOf(file)] {
			continue
		}
		content, err := contents(file)
		if err != nil {
			return fmt.Errorf("%s: %w", file.Name, err)
		}
		if err := w.add(pathOf(file), content); err != nil {
			return err
		}
	}
	return nil
}

func (w *writer) addJSON(name string, value any) error {
	text, err := json.MarshalIndent(value, "", "  ")
	if err != nil {
		return err
	}
	return w.add(name, append(text, '\n'))
}

func (w *writer) add(name string, content []byte) error {
	if err := w.inventory.add(name, uint64(len(content))); err != nil {
		return badinput.Mark(err)
	}
	// A fixed date keeps the bytes the same.
	header := &zip.FileHeader{Name: name, Method: zip.Deflate, Modified: time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)}
	header.SetMode(0o644)
	entry, err := w.zipper.CreateHeader(header)
	if err == nil {
		_, err = entry.Write(content)
	}
	return err
}
