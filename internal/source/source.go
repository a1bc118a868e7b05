// Package source holds what every source of problems says about its problems, so that
// sweeps, comparisons and reports need not know the sources. The interface that a source
// implements is in pkg/problem/source.go. The packages below this one read the files.
package source

import (
	"strings"

	"github.com/cgsweep/cgsweep/internal/source/restore"
)

// An Identity decides whether two definitions are the same problem. Names, titles,
// measures and the names of files have no part in it.
type Identity struct {
	// Function is equal for the same objective, whatever its start.
	Function string
	Start    string
}

// A Description is what is known about a problem without reading its files.
type Description struct {
	// Collection is the published set that all problems of the source belong to, if any.
	Collection Collection
	// Title, if not empty, replaces the definition's title in a table of problems.
	Title string
	// Start names the source's own starting point, if it has one.
	Start string
	// Account tells the readers of a paper what f is, where no formula or collection does.
	Account Account
	// Program is the name of the main file if evaluating the problem runs a program.
	Program string
	// Remark is one line for the record of a sweep's definitions.
	Remark string
	// Measures are those that the source computes itself.
	Measures []string
	// Settings are the numbers that a sweep may vary. Labels show those that it does vary.
	Settings []Setting
	// Family is not empty if the settings choose the dimension. The problems of a family
	// are sizes of one problem, and may share a label.
	Family string
	// DimensionHint says how to get another dimension, if there is a way.
	DimensionHint string
}

// A Collection is a published set of problems.
type Collection struct{ Name, Citation string }

// CUTEst is the collection of the SIF files.
var CUTEst = Collection{"CUTEst", "Gould, Orban and Toint, Comput. Optim. Appl. 60 (2015)"}

// An Account is a sentence without its full stop, a citation for it, and more
// sentences, which may have LaTeX between dollar signs.
type Account struct{ Summary, Citation, Details string }

// A Setting is a number in the definition of a problem.
type Setting struct {
	Name  string
	Value float64
	// Separates says that each value counts as a problem of its own in a comparison.
	// Otherwise all values are instances of one problem.
	Separates bool
}

// SeedSuffix follows the name of a random array in the setting for its seed.
const SeedSuffix = ".seed"

// Inputs are what a compiled problem has read or generated.
type Inputs struct {
	Arrays []Array
	// Image is not nil if a point of the problem can be shown as a picture.
	Image *restore.Problem
}

// An Array is the size of a vector or a matrix under data.
type Array struct {
	Name       string
	Rows, Cols int
	// NonZeros is −1 unless the matrix is sparse.
	NonZeros int
	// Layout says what the reader has left out of a table, such as a heading.
	Layout string
}

// BaseName leaves out the folder of a file, which means nothing to the reader of a paper.
func BaseName(file string) string { return file[strings.LastIndexAny(file, `/\`)+1:] }
