// Package sweep reads and checks a sweep file, and expands it lazily into tasks.
//
// A sweep crosses solvers with instances. A solver is a method with its
// effective settings; an instance is a problem, a dimension and a start. [Load]
// and [Parse] find every mistake before anything runs, and [Sweep.Task] names
// any task without building the others.
//
// docs/reference/sweep-files.md describes the file.
package sweep

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cgsweep/cgsweep/internal/reportspec"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

// A Sweep is a checked sweep file. Treat it as read only; it is then safe for
// concurrent use.
//
// Its JSON form holds every solver and problem in full, and is what the database
// stores.
type Sweep struct {
	// Name is safe to use as the name of one folder.
	Name        string `json:"name"`
	Description string `json:"description,omitempty"`
	// File is the file's base name and Source its text in UTF-8. [ParseWith] makes
	// the same sweep from the two and [Sweep.Files].
	File   string `json:"file"`
	Source string `json:"source"`

	Solvers  []Solver  `json:"solvers"`
	Problems []Problem `json:"problems"`
	Skips    []Skip    `json:"skipped,omitempty"`
	// Report holds the section report, which only the commands read.
	Report reportspec.Options `json:"report,omitzero"`
	// Warnings point at what is allowed but may not be meant, such as a method
	// that is listed twice. Each begins with its place in the file.
	Warnings []string `json:"warnings,omitempty"`

	// ends[p] counts the instances of Problems[:p+1].
	ends  []int
	files fileSet
}

// A Solver is a method with its effective settings.
type Solver struct {
	// Label is unique in the sweep: the entry's label or the method's name,
	// then its setup, and the settings in which solvers of that name and setup differ.
	Label string `json:"label"`
	// Setup is empty in a sweep without setups.
	Setup string          `json:"setup,omitempty"`
	Spec  messages.Solver `json:"spec"`
	// UsesC reports whether the method's formulas use the constant c.
	UsesC bool `json:"uses_c"`
}

// A Problem stands for its instances: each of Dimensions from each of the
// starts 0 to Starts−1.
type Problem struct {
	// Label is unique in the sweep, except that the sizes of one SIF file share theirs.
	Label      string             `json:"label"`
	Spec       problem.Definition `json:"spec"`
	Dimensions []int              `json:"dimensions"`
	Starts     int                `json:"starts"`
}

// A Skip lists dimensions that were asked of a problem and that, for one
// reason, it does not allow.
type Skip struct {
	// Problem is the problem's label.
	Problem    string `json:"problem"`
	Dimensions []int  `json:"dimensions"`
	Reason     string `json:"reason"`
}

func (s Skip) String() string {
	if len(s.Dimensions) == 0 {
		return s.Problem + ": " + s.Reason
	}
	return fmt.Sprintf("%s at n = %s: %s", s.Problem, shortList(decimals(s.Dimensions)), s.Reason)
}

// A Task is one solver on one instance.
type Task struct {
	// Solver and Problem index the sweep's Solvers and Problems.
	Solver, Problem  int
	Dimension, Start int
}

// UnmarshalJSON implements [json.Unmarshaler]. It does not check the formulas.
func (s *Sweep) UnmarshalJSON(data []byte) error {
	type fields Sweep // without this method
	*s = Sweep{}
	if err := json.Unmarshal(data, (*fields)(s)); err != nil {
		return err
	}
	for _, p := range s.Problems {
		s.ends = append(s.ends, s.Instances()+len(p.Dimensions)*p.Starts)
	}
	return nil
}

// Instances returns the number of instances.
func (s *Sweep) Instances() int {
	if len(s.ends) == 0 {
		return 0
	}
	return s.ends[len(s.ends)-1]
}

// Len returns the number of tasks.
func (s *Sweep) Len() int { return s.Instances() * len(s.Solvers) }

// Task returns task i, for 0 ≤ i < s.Len(). Tasks are ordered by problem,
// dimension, start and solver, each as the file lists them, so task i belongs
// to instance i / len(s.Solvers).
func (s *Sweep) Task(i int) Task {
	instance := i / len(s.Solvers)
	index, _ := slices.BinarySearch(s.ends, instance+1)
	if index > 0 {
		instance -= s.ends[index-1]
	}
	p := &s.Problems[index]
	return Task{
		Solver:    i % len(s.Solvers),
		Problem:   index,
		Dimension: p.Dimensions[instance/p.Starts],
		Start:     instance % p.Starts,
	}
}

// An Error is a mistake in a sweep file, or a failure to read it.
type Error struct {
	File string
	// Line and Column count from 1, and are 0 where they are not known.
	Line, Column int
	Cause        string
}

func (e *Error) Error() string {
	switch {
	case e.Line == 0:
		return fmt.Sprintf("%s: %s", e.File, e.Cause)
	case e.Column == 0:
		return fmt.Sprintf("%s:%d: %s", e.File, e.Line, e.Cause)
	}
	return fmt.Sprintf("%s:%d:%d: %s", e.File, e.Line, e.Column, e.Cause)
}

func decimals(numbers []int) []string {
	texts := make([]string, len(numbers))
	for i, number := range numbers {
		texts[i] = strconv.Itoa(number)
	}
	return texts
}

// shortList joins items, leaving out the middle of a long list.
func shortList(items []string) string {
	const longest, head = 8, 3
	if len(items) <= longest {
		return strings.Join(items, ", ")
	}
	return fmt.Sprintf("%s, …, %s (%d)", strings.Join(items[:head], ", "), items[len(items)-1], len(items))
}
