// Package program runs a user's objective or solver as a child process. docs/guides/programs.md
// describes it for users, and docs/reference/protocol.md describes the messages.
//
// A [Pool] exists only where the machine's owner allows programs, and keeps the children
// that are idle. Each task has a [Session], which borrows the children that the task
// needs, adds up their CPU time, and gives them back. The session travels in the task's
// context, so code that has no such context cannot start a program.
package program

import (
	"embed"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// A File is one of a program's files. Content may be nil if the program is only described.
type File struct {
	Name, Hash string
	Content    []byte
}

// A Program is its main file, and then the further files that it needs.
type Program []File

// A Language says what runs a program.
type Language int

// The languages.
const (
	Executable Language = iota
	Python
	Octave
)

// LanguageOf goes by the ending of the main file's name.
func LanguageOf(name string) Language {
	switch strings.ToLower(path.Ext(name)) {
	case ".py":
		return Python
	case ".m":
		return Octave
	}
	return Executable
}

// localName returns a file's path in the private folder. A name that would leave the
// folder keeps only its last part.
func localName(name string) string {
	name = path.Clean(strings.ReplaceAll(name, `\`, "/"))
	if !filepath.IsLocal(name) || strings.Contains(name, ":") {
		return path.Base(name)
	}
	return name
}

// Check returns an error if the files cannot all lie in one private folder.
func (p Program) Check() error {
	for k, file := range p {
		name := localName(file.Name)
		if !filepath.IsLocal(name) || name == "." {
			return fmt.Errorf("%q is not the name of a file", file.Name)
		}
		if j := slices.IndexFunc(p[:k], func(other File) bool { return strings.EqualFold(localName(other.Name), name) }); j >= 0 {
			return fmt.Errorf("%s and %s would both be %s in the program's folder; list each file once, or rename one", p[j].Name, file.Name, name)
		}
	}
	return nil
}

// String identifies the program. The names count too, because its code may use them.
func (p Program) String() string {
	var parts []string
	for _, file := range p {
		parts = append(parts, fmt.Sprintf("%q %s", localName(file.Name), file.Hash))
	}
	slices.Sort(parts[1:])
	return "program " + strings.Join(parts, " ")
}

func (p Program) name() string { return path.Base(localName(p[0].Name)) }

//go:embed adapters/*.py adapters/*.m shipped/*.py
var embedded embed.FS

// A Shipped is a solver that comes with cgsweep as a program.
type Shipped struct {
	Name, Title, Citation string
	// File is the name of its only file.
	File   string
	Params map[string]float64
}

const sciPy = "Virtanen et al., Nat. Methods 17 (2020)"

// ShippedSolvers lists them all.
var ShippedSolvers = []Shipped{
	{"scipy-cg", "SciPy's CG", sciPy, "scipy_cg.py", nil},
	{"scipy-lbfgsb", "SciPy's L-BFGS-B", sciPy, "scipy_lbfgsb.py", map[string]float64{"m": 10}},
}

// Content returns the solver's code.
func (s Shipped) Content() []byte {
	content, _ := embedded.ReadFile("shipped/" + s.File) // a test runs each of them
	return content
}
