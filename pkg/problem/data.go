package problem

import (
	"fmt"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/source/datafile"
)

// Data is a vector or a matrix that formulas use. It is in a file, written out, or random.
type Data struct {
	// File is a table of text, or a Matrix Market, LIBSVM, NumPy, MATLAB or Octave file.
	File File `json:"file,omitzero"`
	// Values holds numbers that are written out, row by row.
	Values []float64 `json:"values,omitempty"`
	// Columns is the length of a row of Values. It is 0 for a vector.
	Columns int `json:"columns,omitempty"`
	// Selection says what to take from File.
	Selection Selection `json:"selection,omitzero"`
	Random    Random    `json:"random,omitzero"`
}

// A Selection says what to take from a data file. The zero value takes all of it. Its
// JSON is part of the ids of tasks.
type Selection struct {
	// Part names an array of a file that has several. A LIBSVM file has "features" and "labels".
	Part string `json:"part,omitempty" yaml:"part,omitempty"`
	// Columns lists the columns to take, in their new order, and Without those to leave out.
	Columns []Column `json:"columns,omitempty" yaml:"columns,omitempty"`
	Without []Column `json:"without,omitempty" yaml:"without,omitempty"`
	// Values gives a number to each label in the file.
	Values map[string]float64 `json:"values,omitempty" yaml:"values,omitempty"`
	// Heading, if set, says whether the first row of a table of text is a heading.
	Heading *bool `json:"heading,omitempty" yaml:"heading,omitempty"`
}

// A Column is known by its name in the heading, or else by its number, which counts from 1.
type Column struct {
	Name   string `json:"name,omitempty"`
	Number int    `json:"number,omitempty"`
}

func (s Selection) forReader(asVector bool) datafile.Selection {
	convert := func(columns []Column) (converted []datafile.Column) {
		for _, column := range columns {
			converted = append(converted, datafile.Column(column))
		}
		return converted
	}
	return datafile.Selection{Part: s.Part, Columns: convert(s.Columns), Without: convert(s.Without), Values: s.Values, Heading: s.Heading, AsVector: asVector}
}

// UnmarshalYAML reads a number or a name.
func (c *Column) UnmarshalYAML(node *yaml.Node) error {
	*c = Column{}
	if node.Tag == "!!int" {
		return node.Decode(&c.Number)
	}
	return node.Decode(&c.Name)
}

// MarshalYAML writes what UnmarshalYAML reads.
func (c Column) MarshalYAML() (any, error) {
	if c.Name == "" {
		return c.Number, nil
	}
	return c.Name, nil
}

// dataMapping is the long form of [Data] in YAML.
type dataMapping struct {
	File      string `yaml:"file,omitempty"`
	Selection `yaml:",inline"`
	Normal    []int `yaml:"normal,omitempty"`
	Uniform   []int `yaml:"uniform,omitempty"`
	Seed      int   `yaml:"seed,omitempty"`
}

// UnmarshalYAML reads a list of numbers, a list of rows, the name of a file, or a
// mapping such as {file: a.csv, columns: [2]} or {normal: [3, 2], seed: 1}.
func (d *Data) UnmarshalYAML(node *yaml.Node) error {
	*d = Data{}
	switch {
	case node.Kind == yaml.MappingNode:
		return d.unmarshalMapping(node)
	case node.Kind != yaml.SequenceNode:
		return node.Decode(&d.File.Name)
	case len(node.Content) == 0 || node.Content[0].Kind != yaml.SequenceNode:
		return node.Decode(&d.Values)
	}
	var rows [][]float64
	if err := node.Decode(&rows); err != nil {
		return err
	}
	for i, row := range rows {
		if len(row) != len(rows[0]) {
			return fmt.Errorf("line %d: row %d has %d numbers, but row 1 has %d", node.Content[i].Line, i+1, len(row), len(rows[0]))
		}
	}
	d.Values, d.Columns = slices.Concat(rows...), len(rows[0])
	return nil
}

func (d *Data) unmarshalMapping(node *yaml.Node) error {
	var m dataMapping
	if err := node.Decode(&m); err != nil {
		return err
	}
	d.File.Name, d.Selection = m.File, m.Selection
	switch {
	case len(m.Normal) == 2 && m.Uniform == nil:
		d.Random = Random{"normal", m.Normal[0], m.Normal[1], m.Seed}
	case len(m.Uniform) == 2 && m.Normal == nil:
		d.Random = Random{"uniform", m.Uniform[0], m.Uniform[1], m.Seed}
	case m.File == "":
		return fmt.Errorf("line %d: give file, or one of normal and uniform with the numbers of rows and columns", node.Line)
	}
	return nil
}

// MarshalYAML writes what UnmarshalYAML reads.
func (d Data) MarshalYAML() (any, error) {
	var value any = d.Values
	switch size := []int{d.Random.Rows, d.Random.Columns}; {
	case d.Random.Distribution == "normal":
		value = dataMapping{Normal: size, Seed: d.Random.Seed}
	case d.Random.Distribution == "uniform":
		value = dataMapping{Uniform: size, Seed: d.Random.Seed}
	case !d.Selection.isZero():
		value = dataMapping{File: d.File.Name, Selection: d.Selection}
	case d.File != (File{}):
		return d.File.Name, nil
	case d.Columns > 0:
		value = slices.Collect(slices.Chunk(d.Values, d.Columns))
	}
	var node yaml.Node
	err := node.Encode(value)
	node.Style = yaml.FlowStyle
	return &node, err
}

func (s Selection) isZero() bool {
	return s.Part == "" && len(s.Columns)+len(s.Without)+len(s.Values) == 0 && s.Heading == nil
}
