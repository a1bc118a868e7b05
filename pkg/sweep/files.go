package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/text/names"
	"github.com/cgsweep/cgsweep/internal/text/textfile"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

// sifFolder begins the name of every file in the folder of SIF files. Such a name
// is the same on every machine.
const sifFolder = "$MASTSIF/"

// A fileSource gives the files that a sweep file names.
type fileSource interface {
	read(name string) ([]byte, error)
	// listSIF returns the names of the files in the folder of SIF files, in order.
	listSIF() ([]string, error)
}

// errNoSIFFolder says that a sweep needs the folder of SIF files, and none was given.
var errNoSIFFolder = errors.New("no folder of SIF files is set")

// localFiles are the files on this machine.
type localFiles struct {
	// beside reads a file whose name is relative to the sweep file.
	beside func(name string) ([]byte, error)
	sifDir string
}

func besideFile(sweepFile string) func(string) ([]byte, error) {
	return func(name string) ([]byte, error) {
		// A sweep file from Windows works on every system.
		path := filepath.FromSlash(strings.ReplaceAll(name, `\`, "/"))
		if !filepath.IsAbs(path) {
			path = filepath.Join(filepath.Dir(sweepFile), path)
		}
		if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
			return nil, missingFile(path)
		}
		return textfile.ReadBytes(path, maxNamedFileBytes)
	}
}

// missingFile says where a file was looked for, and which one may be meant.
func missingFile(path string) error {
	entries, _ := os.ReadDir(filepath.Dir(path)) // only for a hint
	var others []string
	for _, entry := range entries {
		others = append(others, entry.Name())
	}
	hint := cmp.Or(names.Hint(filepath.Base(path), others), "; names are relative to the sweep file")
	if whole, err := filepath.Abs(path); err == nil {
		path = whole
	}
	return fmt.Errorf("there is no file %s%s", path, hint)
}

func (l localFiles) read(name string) ([]byte, error) {
	base, inFolder := strings.CutPrefix(name, sifFolder)
	switch {
	case !inFolder:
		return l.beside(name)
	case l.sifDir == "":
		return nil, errNoSIFFolder
	}
	return textfile.ReadBytes(filepath.Join(l.sifDir, base), maxNamedFileBytes)
}

func (l localFiles) listSIF() (names []string, err error) {
	if l.sifDir == "" {
		return nil, errNoSIFFolder
	}
	entries, err := os.ReadDir(l.sifDir)
	for _, entry := range entries {
		if !entry.IsDir() {
			names = append(names, sifFolder+entry.Name())
		}
	}
	return names, err
}

// suppliedFiles are those that came with a submitted or stored sweep.
type suppliedFiles struct {
	files    []problem.File
	contents problem.Contents
}

func (s suppliedFiles) read(name string) ([]byte, error) {
	k := slices.IndexFunc(s.files, func(file problem.File) bool { return file.Name == name })
	if k < 0 || s.contents == nil {
		return nil, errors.New("the file was not supplied with the sweep")
	}
	content, err := s.contents(s.files[k])
	if err == nil && problem.NewFile(name, content) != s.files[k] {
		return nil, errors.New("the supplied content does not match the file's hash and size")
	}
	return content, err
}

func (s suppliedFiles) listSIF() (names []string, _ error) {
	for _, file := range s.files {
		if strings.HasPrefix(file.Name, sifFolder) {
			names = append(names, file.Name)
		}
	}
	if names == nil {
		return nil, errNoSIFFolder
	}
	slices.Sort(names)
	return names, nil
}

// A fileSet holds the files that a sweep uses.
type fileSet struct {
	byName map[string]problem.File
	byHash map[string][]byte
	bytes  int64
}

func (s fileSet) content(file problem.File) ([]byte, error) {
	content, ok := s.byHash[file.Hash]
	if !ok {
		return nil, fs.ErrNotExist
	}
	return content, nil
}

// Files lists the files that the sweep file names, in the order of their names.
// Two names may have the same content. If the set cutest leaves problems out, a list
// of them is a further file. [ParseWith] makes the same sweep from them.
func (s *Sweep) Files() (files []problem.File) {
	for _, file := range s.files.byName {
		files = append(files, file)
	}
	slices.SortFunc(files, func(a, b problem.File) int { return cmp.Compare(a.Name, b.Name) })
	return files
}

// Content returns one of the sweep's files as it was when the sweep was read. It
// is a [problem.Contents].
func (s *Sweep) Content(file problem.File) ([]byte, error) { return s.files.content(file) }

// A fileReader reads the files that a sweep file names.
type fileReader struct {
	reader
	fileSource fileSource
	// files holds what has been read from fileSource.
	files fileSet
}

// open reads the file that the sweep file names at node, and makes it one of the
// sweep's files.
func (r *fileReader) open(at *yaml.Node, name string) problem.File {
	if file, ok := r.files.byName[name]; ok {
		return file
	}
	content, err := r.fileSource.read(name)
	if err != nil {
		r.Fail(at, "cannot read %s: %v", name, err)
	}
	return r.keep(at, name, content)
}

// keep makes content, which has been read under name, one of the sweep's files.
func (r *fileReader) keep(at *yaml.Node, name string, content []byte) problem.File {
	if r.files.byName == nil {
		r.files = fileSet{byName: map[string]problem.File{}, byHash: map[string][]byte{}}
	}
	file := problem.NewFile(name, content)
	r.files.byName[name] = file
	if _, known := r.files.byHash[file.Hash]; !known {
		r.files.byHash[file.Hash] = content
		r.files.bytes += file.Size
		r.Within(at, float64(r.files.bytes>>20), maxAllFilesMiB, "MiB in the files of one sweep")
	}
	return file
}
