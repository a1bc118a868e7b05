package sweep

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/task/tunable"
	"github.com/cgsweep/cgsweep/internal/text/names"
	"github.com/cgsweep/cgsweep/pkg/sweep/internal/yamldoc"
)

var tuneKeys = []string{"budget", "test", "failure_cost", "seed"}

// A Tuning is a checked sweep file whose lists and ranges are to be searched, and not
// multiplied out. Only the commands use it, and its details may differ between releases.
type Tuning struct {
	// Corners is the sweep of each method at the ends of its ranges, on all that stands
	// under problems. It is for checks, and has no Source.
	Corners *Sweep
	Methods []tunable.Method
	// Setups is 1 for a file without setups.
	Setups int
	// TestProblems is the list under tune.test, if there is one. Otherwise TestShare is set.
	TestProblems []Problem
	TestShare    float64
	// Budget and FailureCost are 0 unless the file gives them.
	Budget      int
	FailureCost float64
	Seed        uint64

	file string
	// given is the section tune.
	given yamldoc.Fields
	template
}

// IsTuning reports whether a sweep file has the section tune or a range without a step,
// and so is meant for [LoadTuning]. It is false for a file that cannot be read.
func IsTuning(fileOrStudy string) (isTuning bool) {
	if info, err := os.Stat(fileOrStudy); err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		return false // a pipe can be read only once
	}
	_, data, _, err := locate(fileOrStudy, "")
	if err != nil {
		return false
	}
	text, _ := decode(data)
	yamldoc.Read(text, keyHint, func(d *yamldoc.Document, root *yaml.Node) {
		top := d.Fields(root, "a sweep", sweepKeys)
		isTuning = top["tune"] != nil
		for key, node := range top {
			isTuning = isTuning || key != "problems" && key != "dimensions" && yamldoc.HasOpenRange(node)
		}
	})
	return isTuning
}

// LoadTuning is like [LoadWith], for a file that is to be tuned. It can add the standard
// setups, as [Sweep.WithStandardSetups] does.
func LoadTuning(fileOrStudy, sifDir string, addStandardSetups bool) (*Tuning, error) {
	file, data, files, err := locate(fileOrStudy, sifDir)
	if err != nil {
		return nil, err
	}
	text, err := decode(data)
	if err != nil {
		return nil, textError(file, err)
	}
	if addStandardSetups {
		if text, err = sourceWithStandardSetups(file, text); err != nil {
			return nil, err
		}
	}
	t := &Tuning{Corners: &Sweep{File: filepath.Base(file)}, file: file}
	t.Corners.Warnings, err = read(file, text, func(r *reader, root *yaml.Node) { r.tuning(t, root, files) })
	if err != nil {
		return nil, err
	}
	return t, nil
}

// ErrorAt returns an [*Error] at a key of the section tune, or at the file if it lacks the key.
func (t *Tuning) ErrorAt(key, cause string) error {
	if at := t.given[key]; at != nil {
		return &Error{File: t.file, Line: at.Line, Column: at.Column, Cause: cause}
	}
	return &Error{File: t.file, Cause: cause}
}

func (r *reader) tuning(t *Tuning, root *yaml.Node, files fileSource) {
	s, top := t.Corners, r.top(t.Corners, root)
	if top["tune"] != nil {
		t.given = r.Fields(top["tune"], "tune", tuneKeys)
	}
	ofProblems := problemReader{fileReader: fileReader{reader: *r, fileSource: files}}
	ofMethods := methodReader{gridReader{reader: *r, choices: map[settingAt][]choice{}, parameters: map[settingAt]tunable.Parameter{}}, &ofProblems.fileReader}
	methods, _ := ofMethods.methods(top)
	ofMethods.tunedMethods(t, top, methods)
	s.Solvers = ofMethods.solvers(methods)

	problems, _ := ofProblems.problems(top)
	ofProblems.addTo(s, problems, top["problems"])
	t.top, t.problems = top, r.List(top["problems"], "problems")
	r.tuneOptions(t)
	if t.TestShare == 0 {
		ofProblems.testList(t)
	}
	s.files = ofProblems.files

	// The report is that of the chosen values, where each method is one solver.
	chosen := Sweep{Problems: slices.Concat(s.Problems, t.TestProblems)}
	for _, m := range methods {
		chosen.Solvers = append(chosen.Solvers, Solver{Label: m.label, Spec: m.base})
	}
	ofReport := reportReader{*r}
	s.Report = ofReport.report(top["report"], &chosen)
}

func (r *reader) tuneOptions(t *Tuning) {
	if node := t.given["budget"]; node != nil {
		t.Budget = r.Count(node, "budget", 1, maxTasks)
	}
	if node := t.given["seed"]; node != nil {
		t.Seed = uint64(r.Count(node, "seed", 0, 1<<31-1))
	}
	if node := t.given["failure_cost"]; node != nil {
		t.FailureCost = r.Number(node, "failure_cost")
		if t.FailureCost <= 0 {
			r.Fail(node, "failure_cost must be greater than 0")
		}
	}
	t.TestShare = r.testShare(t.given["test"])
}

// testShare reads a share such as 50% or 0.5. It returns 0 for a list of problems.
func (r *reader) testShare(node *yaml.Node) float64 {
	if node == nil {
		return 0.5
	}
	if node.Kind != yaml.ScalarNode {
		return 0
	}
	text, isPercentage := strings.CutSuffix(r.Spelling(node, "test"), "%")
	text = strings.TrimSpace(text)
	if !isPercentage && !yamldoc.IsNumber(text) {
		return 0
	}
	share, err := strconv.ParseFloat(text, 64)
	if isPercentage {
		share /= 100
	}
	switch {
	case err != nil || !(share >= 0 && share <= 1):
		r.Fail(node, "test must be a share such as 50%% or 0.5, or a list of problems, not %s", yamldoc.Quote(node.Value))
	case share == 0:
		r.Fail(node, "a share of %s leaves no test problem, and the verdict must come from problems that the choice has not seen", node.Value)
	case share == 1:
		r.Fail(node, "a share of %s leaves no training problem", node.Value)
	}
	return share
}

// testList reads the list under tune.test.
func (r *problemReader) testList(t *Tuning) {
	own := r.ownProblems(r.entries(t.top["problems"], "problems", "problem", problemKeys))
	for _, e := range r.entries(t.given["test"], "test", "problem", problemKeys) {
		t.testProblems = append(t.testProblems, r.selfContained(e, own))
	}
	top := maps.Clone(t.top)
	top["problems"] = yamldoc.Sequence(t.testProblems...)
	problems, _ := r.problems(top)
	var test Sweep
	r.addTo(&test, problems, t.given["test"])
	t.TestProblems, t.Corners.Skips = test.Problems, append(t.Corners.Skips, test.Skips...)
}

// selfContained returns an entry that does not refer to a problem of another list.
func (r *problemReader) selfContained(e entry, own ownProblems) *yaml.Node {
	name := e.fields["problem"]
	if name == nil || len(own[names.Key(name.Value)]) == 0 {
		return e.at
	}
	origin, ok := r.findOwn(own, name, name.Value)
	if !ok {
		return e.at
	}
	fields := maps.Clone(origin.fields)
	for key, node := range e.fields {
		if key == "params" && fields[key] != nil {
			params := r.byName(fields[key])
			maps.Copy(params, r.byName(node))
			node = params.Mapping()
		}
		fields[key] = node
	}
	delete(fields, "problem")
	whole := fields.Mapping()
	whole.Line, whole.Column = e.at.Line, e.at.Column
	return whole
}

// byName reads a mapping of params, if there is one.
func (r *reader) byName(params *yaml.Node) yamldoc.Fields {
	fields := yamldoc.Fields{}
	if params != nil {
		for _, p := range r.Pairs(params, "params") {
			fields[strings.TrimSpace(p.Key.Value)] = p.Value
		}
	}
	return fields
}
