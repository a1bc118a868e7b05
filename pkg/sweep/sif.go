package sweep

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize/english"
	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/source/sif"
	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/sweep/internal/yamldoc"
)

// sifKeys are those that an entry for a SIF file may have.
var sifKeys = []string{"sif", "params", "label", "start", "starts", "measures"}

// sifDefinitions reads an entry with the key sif. It gives one problem for each
// combination of its parameters.
func (r *problemReader) sifDefinitions(e entry) (definitions []problem.Definition) {
	for _, key := range slices.Sorted(maps.Keys(e.fields)) {
		switch {
		case key == "dimensions":
			r.Fail(e.fields[key], "a SIF file sets its own dimension; choose its size with params, as in params: {N: 1000}")
		case !slices.Contains(sifKeys, key):
			r.Fail(e.fields[key], "an entry with sif cannot have %s; its keys are %s", key, strings.Join(sifKeys, ", "))
		}
	}
	node := e.fields["sif"]
	name, content := r.findSIF(node)
	file, err := sif.Read(content)
	if err != nil {
		r.Fail(node, "%s: %v", name, err)
	}
	if !strings.HasPrefix(name, sifFolder) {
		for _, warning := range file.Warnings {
			r.Warn(node, "%s: %s", name, warning)
		}
	}
	kept := r.keep(node, name, content)
	for _, params := range r.sifParams(e.fields["params"], name, file) {
		definition, err := sifDefinition(kept, file, params)
		if err != nil && len(params) > 0 {
			r.Fail(node, "%s with%s: %v", name, formatSIFParams(params, slices.Sorted(maps.Keys(params))), err)
		} else if err != nil {
			r.Fail(node, "%s: %v", name, err)
		}
		definitions = append(definitions, definition)
	}
	return definitions
}

// findSIF reads a file beside the sweep file, or a problem of the folder of SIF files.
func (r *problemReader) findSIF(node *yaml.Node) (name string, content []byte) {
	name = r.Text(node, "sif", yamldoc.MaxProseLength)
	var pathErr error
	if sif.IsPath(name) {
		if content, pathErr = r.fileSource.read(name); pathErr == nil {
			return name, content
		}
	}
	files, err := r.fileSource.listSIF()
	found := ""
	if err == nil && !strings.ContainsAny(name, `/\`) {
		found, err = sif.Find(name, files)
	}
	switch {
	case found == "" && pathErr != nil:
		r.Fail(node, "cannot read %s: %v", name, pathErr)
	case err != nil && len(files) == 0:
		r.failOnSIFFolder(node, err)
	case err != nil:
		r.Fail(node, "%v", err)
	}
	if content, err = r.fileSource.read(found); err != nil {
		r.Fail(node, "cannot read %s: %v", found, err)
	}
	return found, content
}

func (r *problemReader) failOnSIFFolder(at *yaml.Node, err error) {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = fmt.Errorf("cannot read the folder of SIF files %s: %w", pathErr.Path, pathErr.Err)
	}
	r.Fail(at, "%v; %s", err, sif.FolderAdvice)
}

// sifParams returns every combination of the values under params. The first parameter changes slowest.
func (r *problemReader) sifParams(node *yaml.Node, fileName string, file *sif.File) []map[string]float64 {
	combinations := []map[string]float64{{}}
	if node == nil {
		return combinations
	}
	for _, p := range r.Pairs(node, "params") {
		k, err := file.Parameter(p.Key.Value)
		if err != nil {
			r.Fail(p.Key, "%s: %v", fileName, err)
		}
		name, kind := file.Parameters[k].Name, yamldoc.RealNumbers
		if _, isGiven := combinations[0][name]; isGiven {
			r.Fail(p.Key, "the parameter %s is given twice", name)
		}
		if file.Parameters[k].IsInteger {
			kind = yamldoc.WholeNumbers
		}
		values := r.Values(p.Value, name, kind)
		r.Within(p.Value, float64(len(combinations))*float64(len(values)), maxProblems, "problems")
		for _, v := range values {
			if _, err := file.Values(map[string]float64{name: v.Number}); err != nil {
				r.Fail(v.At, "%s: %v", fileName, err)
			}
		}
		var crossed []map[string]float64
		for _, earlier := range combinations {
			for _, v := range values {
				params := maps.Clone(earlier)
				params[name] = v.Number
				crossed = append(crossed, params)
			}
		}
		combinations = crossed
	}
	return combinations
}

// sifDefinition decodes a file, to check it and to find its dimension. The definition
// has all of the file's parameters, so that equal problems have equal definitions.
func sifDefinition(content problem.File, file *sif.File, params map[string]float64) (problem.Definition, error) {
	model, err := file.Decode(params)
	if err != nil {
		return problem.Definition{}, err
	}
	d := problem.Definition{Name: sif.ProblemName(content.Name), Title: file.Class, SIF: content, Dimension: strconv.Itoa(len(model.Start))}
	values, _ := file.Values(params) // Decode has checked them
	for k, p := range file.Parameters {
		if d.Params == nil {
			d.Params = map[string]float64{}
		}
		d.Params[p.Name] = values[k]
	}
	return d, nil
}

// sifSet returns every unconstrained problem in the folder of SIF files, and warns of
// the files that it leaves out.
func (r *problemReader) sifSet(at *yaml.Node) (definitions []problem.Definition) {
	names, err := r.fileSource.listSIF()
	if err != nil {
		r.failOnSIFFolder(at, err)
	}
	names = slices.DeleteFunc(names, func(name string) bool { return !sif.HasExtension(name) })
	if len(names) == 0 {
		r.failOnSIFFolder(at, errors.New("the folder of SIF files has no file that ends in .SIF"))
	}
	excluded := map[sif.Exclusion][]string{}
	var lastFault error
	for _, name := range names {
		definition, err := r.sifSetMember(at, name)
		if err == nil {
			definitions = append(definitions, definition)
			continue
		}
		lastFault = fmt.Errorf("%s: %w", name, err)
		if fault, ok := errors.AsType[*sif.Error](err); ok && fault.Excluded != "" {
			excluded[fault.Excluded] = append(excluded[fault.Excluded], sif.ProblemName(name))
		} else {
			r.Warn(at, "the set %s leaves out %v", sif.SetName, lastFault)
		}
	}
	if len(definitions) == 0 {
		r.Fail(at, "the folder of SIF files has no unconstrained problem; for example, %v", lastFault)
	}
	for reason, problems := range excluded {
		r.Warn(at, "the set %s leaves out %s with %s: %s", sif.SetName, english.Plural(len(problems), "problem", ""), reason, shortList(problems))
	}
	return definitions
}

func (r *problemReader) sifSetMember(at *yaml.Node, name string) (problem.Definition, error) {
	content, err := r.fileSource.read(name)
	if err != nil {
		return problem.Definition{}, err
	}
	file, err := sif.Read(content)
	if err != nil {
		return problem.Definition{}, err
	}
	definition, err := sifDefinition(problem.File{Name: name}, file, nil)
	if err == nil {
		definition.SIF = r.keep(at, name, content)
	}
	return definition, err
}

// failIfSIF explains how to name a problem of the folder of SIF files, if name is one.
func (r *problemReader) failIfSIF(at *yaml.Node, name string) {
	files, _ := r.fileSource.listSIF() // only for a hint
	if _, err := sif.Find(name, files); err == nil || sif.HasExtension(name) {
		r.Fail(at, "%s is not a built-in problem; for the SIF file, write {sif: %s}", yamldoc.Quote(name), name)
	}
}

// problemLabels holds the problems that have each label.
type problemLabels map[string][]*problemEntry

// claimForProblem refuses a label that is taken. Only the sizes of one SIF file may share one.
func (r *problemReader) claimForProblem(labels problemLabels, p *problemEntry) {
	for _, other := range labels[p.Label] {
		if !p.hasSIFFileOf(other) || other.onlyDimension == p.onlyDimension {
			r.failClash(p.Label, other.at, p.at)
		}
	}
	labels[p.Label] = append(labels[p.Label], p)
}

func (p *problemEntry) hasSIFFileOf(other *problemEntry) bool {
	return p.Spec.SIF.Hash != "" && p.Spec.SIF.Hash == other.Spec.SIF.Hash
}

// sifDifferences returns the parameters that tell a problem from the others of its SIF
// file. It leaves out those for the size, which the dimension shows.
func (p *problemEntry) sifDifferences(sameLabel []*problemEntry) string {
	sameFile := slices.DeleteFunc(slices.Clone(sameLabel), func(other *problemEntry) bool { return !p.hasSIFFileOf(other) })
	names := slices.Sorted(maps.Keys(p.Spec.Params))
	return formatSIFParams(p.Spec.Params, slices.DeleteFunc(names, func(name string) bool { return !isVariant(sameFile, name) }))
}

// isVariant reports whether a parameter varies and is not a size: two problems of one
// dimension differ in it, or one of its values is not whole.
func isVariant(problems []*problemEntry, parameter string) bool {
	first, varies, isWhole := problems[0].Spec.Params[parameter], false, true
	byDimension := map[string]float64{}
	for _, p := range problems {
		value := p.Spec.Params[parameter]
		if other, found := byDimension[p.Spec.Dimension]; found && other != value {
			return true
		}
		byDimension[p.Spec.Dimension] = value
		varies, isWhole = varies || value != first, isWhole && value == math.Trunc(value)
	}
	return varies && !isWhole
}

func formatSIFParams(params map[string]float64, names []string) (text string) {
	for _, name := range names {
		text += " " + name + "=" + setting.FormatNumber(params[name])
	}
	return text
}
