package problem

import "go.yaml.in/yaml/v3"

// A Definition is a problem as a catalogue or a sweep file states it.
type Definition struct {
	Name    string   `json:"name" yaml:"name"`
	Title   string   `json:"title,omitempty" yaml:"title,omitempty"`
	Aliases []string `json:"aliases,omitempty" yaml:"aliases,omitempty,flow"`
	// Data maps names to the vectors and matrices that the formulas use.
	Data map[string]Data `json:"data,omitempty" yaml:"data,omitempty"`
	// Dimension, if given, is the only n of the problem. It is a whole number, or
	// a formula in the data such as cols(A).
	Dimension string `json:"dimension,omitempty" yaml:"dimensions,omitempty"`
	// DefaultDimension is the n that a sweep uses if it gives no dimensions.
	DefaultDimension int `json:"default_dimension,omitempty" yaml:"default_dimension,omitempty"`
	// F is the objective, a formula in x and n. SIF, Restore or Program may stand in its place.
	F string `json:"f" yaml:"f"`
	// SIF is a problem in the Standard Input Format of CUTEst.
	SIF File `json:"sif,omitzero" yaml:"sif,omitempty"`
	// Params holds numbers that the formulas use by name. For a SIF file, it replaces the
	// defaults of the parameters that the file marks with $-PARAMETER.
	Params map[string]float64 `json:"params,omitempty" yaml:"params,omitempty,flow"`
	// Restore is an image. The problem is to restore it after the share
	// Noise of its pixels has been turned black or white.
	Restore File    `json:"restore,omitzero" yaml:"restore,omitempty"`
	Noise   float64 `json:"noise,omitempty" yaml:"noise,omitempty"`
	// Alpha smooths the objective of an image, and is 100 if it is 0. Window is the width
	// of the median filter's largest window, and is 39 if it is 0.
	Alpha  float64 `json:"alpha,omitempty" yaml:"alpha,omitempty"`
	Window int     `json:"window,omitempty" yaml:"window,omitempty"`
	// Program holds the files of a program that computes f and its gradient, the main one
	// first. Only the commands can run it.
	Program []File `json:"program,omitempty" yaml:"program,omitempty,flow"`

	// Where maps the names of sub-expressions to their formulas.
	Where map[string]string `json:"where,omitempty" yaml:"where,omitempty"`
	Start Point             `json:"start" yaml:"start,flow"`
	// Solution is a minimiser, or the zero Point if none is known.
	Solution Point `json:"solution,omitzero" yaml:"solution,omitempty,flow"`
	// Measures maps names to formulas in x, which are evaluated at a run's last point.
	Measures map[string]string `json:"measures,omitempty" yaml:"measures,omitempty"`
	// MultipleOf and MinDimension restrict n; 0 means no restriction.
	MultipleOf   int `json:"multiple_of,omitempty" yaml:"multiple_of,omitempty"`
	MinDimension int `json:"min_dimension,omitempty" yaml:"min_dimension,omitempty"`
	// Unbounded marks a function with no lower bound.
	Unbounded bool   `json:"unbounded,omitempty" yaml:"unbounded,omitempty"`
	Note      string `json:"note,omitempty" yaml:"note,omitempty"`
}

// A Point describes a vector of any dimension. Only one of its two fields is set.
type Point struct {
	// Cycle is repeated until the vector is full.
	Cycle []float64 `json:"cycle,omitempty"`
	// Formula is a formula in i and n that gives element i.
	Formula string `json:"formula,omitempty"`
}

// IsZero reports whether the point is not given.
func (p Point) IsZero() bool { return len(p.Cycle) == 0 && p.Formula == "" }

// UnmarshalYAML reads a number, a list of numbers or a formula.
func (p *Point) UnmarshalYAML(node *yaml.Node) error {
	*p = Point{}
	switch {
	case node.Kind == yaml.SequenceNode:
		return node.Decode(&p.Cycle)
	case node.Tag == "!!str":
		return node.Decode(&p.Formula)
	}
	p.Cycle = make([]float64, 1)
	return node.Decode(&p.Cycle[0])
}

// MarshalYAML writes what UnmarshalYAML reads.
func (p Point) MarshalYAML() (any, error) {
	switch len(p.Cycle) {
	case 0:
		return p.Formula, nil
	case 1:
		return p.Cycle[0], nil
	}
	return p.Cycle, nil
}
