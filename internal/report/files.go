package report

import (
	"bufio"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"
)

// A file is a name within the report's folder, and a function that writes its content.
type file struct {
	name  string
	write func(io.Writer) error
}

func textFile(name, text string) file {
	return file{name, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	}}
}

// mostWriters bounds the memory that pictures take while they are drawn.
const mostWriters = 4

func saveAll(ctx context.Context, dir string, files []file) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(min(runtime.GOMAXPROCS(0), mostWriters))
	// PNG files follow each other, so that they can use the same memory.
	byKind := func(a, b file) int { return strings.Compare(filepath.Ext(a.name), filepath.Ext(b.name)) }
	for _, f := range slices.SortedStableFunc(slices.Values(files), byKind) {
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			return f.save(dir)
		})
	}
	return group.Wait()
}

// authorsFile says which command wrote each optional file of a folder.
const authorsFile = ".written-by.json"

// tidy looks at the optional files of a folder that were not just written. It
// removes those that the same author wrote earlier, and returns the others.
func tidy(dir string, author Author, written []file, optional []string) (kept []string, err error) {
	var before map[string]Author
	if text, err := os.ReadFile(filepath.Join(dir, authorsFile)); err != nil || json.Unmarshal(text, &before) != nil {
		before = nil // no file has a known author, so all are kept
	}
	after := make(map[string]Author)
	for _, name := range optional {
		key := filepath.ToSlash(name)
		switch _, statErr := os.Stat(filepath.Join(dir, name)); {
		case isAmong(written, name):
			after[key] = author
		case statErr != nil:
		case before[key] == author:
			err = errors.Join(err, remove(dir, name))
		default:
			after[key], kept = before[key], append(kept, name)
		}
	}
	return kept, errors.Join(err, file{authorsFile, func(w io.Writer) error { return json.NewEncoder(w).Encode(after) }}.save(dir))
}

func isAmong(files []file, name string) bool {
	return slices.ContainsFunc(files, func(f file) bool { return f.name == name })
}

// remove does nothing if the file does not exist.
func remove(dir, name string) error {
	if err := os.Remove(filepath.Join(dir, name)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// save writes a temporary file and renames it, so that no reader sees a half-written file.
func (f file) save(dir string) error {
	path := filepath.Join(dir, f.name)
	draft := filepath.Join(filepath.Dir(path), "."+rand.Text()+".tmp")
	err := f.create(draft)
	if err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		os.Remove(draft)
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return nil
}

func (f file) create(path string) (err error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	target, err := os.Create(path)
	if err != nil {
		return err
	}
	defer func() {
		// The plotting libraries panic on what they cannot draw, and one figure
		// must not end a coordinator.
		if fault := recover(); fault != nil {
			err = fmt.Errorf("drawing failed: %v", fault)
		}
		err = errors.Join(err, target.Close())
	}()
	out := bufio.NewWriter(target)
	if err := f.write(out); err != nil {
		return err
	}
	return out.Flush()
}
