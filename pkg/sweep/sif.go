package sweep

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize/english"
	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/reportspec"
	"github.com/cgsweep/cgsweep/internal/source/sif"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/sweep/internal/yamldoc"
)

// sifDefinitions reads an entry with the key sif. It gives one problem for each
// combination of its parameters.
func (r *problemReader) sifDefinitions(e entry) (definitions []problem.Definition) {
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
	definitions = r.withSIFParams(problem.Definition{SIF: r.keep(node, name, content)}, e.fields["params"], file)
	for k, d := range definitions {
		if definitions[k], _, err = decodeSIF(d, file); err == nil {
			continue
		}
		with := ""
		for _, param := range slices.Sorted(maps.Keys(d.Params)) {
			with = cmp.Or(with, " with") + formatSetting(param, d.Params[param])
		}
		r.Fail(node, "%s%s: %v", name, with, err)
	}
	return definitions
}

// findSIF reads a file beside the sweep file, or a problem of the folder of SIF files.
func (r *problemReader) findSIF(node *yaml.Node) (name string, content []byte) {
	name = r.Text(node, "sif", yamldoc.MaxProseLength)
	var pathErr error
	if sif.IsPath(name) {
		content, pathErr = r.fileSource.read(name)
		if pathErr == nil {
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

// withSIFParams returns d with every combination of the values under params. The first
// parameter changes slowest.
func (r *problemReader) withSIFParams(d problem.Definition, node *yaml.Node, file *sif.File) []problem.Definition {
	definitions := []problem.Definition{d}
	if node == nil {
		return definitions
	}
	for _, p := range r.Pairs(node, "params") {
		k, err := file.Parameter(p.Key.Value)
		if err != nil {
			r.Fail(p.Key, "%s: %v", d.SIF.Name, err)
		}
		name, kind := file.Parameters[k].Name, yamldoc.RealNumbers
		if _, isGiven := definitions[0].Params[name]; isGiven {
			r.Fail(p.Key, "the parameter %s is given twice", name)
		}
		if file.Parameters[k].IsInteger {
			kind = yamldoc.WholeNumbers
		}
		values := r.Values(p.Value, name, kind)
		definitions = r.cross(definitions, values, setParam(name))
		for _, v := range values {
			if _, err := file.Values(map[string]float64{name: v.Number}); err != nil {
				r.Fail(v.At, "%s: %v", d.SIF.Name, err)
			}
		}
	}
	return definitions
}

// decodeSIF checks a definition, and adds its name and dimension. It also adds all of the
// file's parameters, so that equal problems have equal definitions.
func decodeSIF(d problem.Definition, file *sif.File) (problem.Definition, *sif.Model, error) {
	model, err := file.Decode(d.Params)
	if err != nil {
		return d, nil, err
	}
	d.Name, d.Title, d.Dimension = sif.ProblemName(d.SIF.Name), file.Class, strconv.Itoa(len(model.Start))
	values, _ := file.Values(d.Params) // Decode has checked them
	for k, p := range file.Parameters {
		setParam(p.Name)(&d, values[k])
	}
	return d, model, nil
}

// sifSet returns every unconstrained problem in the folder of SIF files, and warns of
// the files that it leaves out.
func (r *problemReader) sifSet(at *yaml.Node) (definitions []problem.Definition) {
	names, err := r.fileSource.listSIF()
	if err != nil {
		r.failOnSIFFolder(at, err)
	}
	leftOut := r.leftOutEarlier(at, names)
	names = sif.Problems(names)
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
			leftOut[reportspec.Unusable] = append(leftOut[reportspec.Unusable], sif.ProblemName(name))
		}
	}
	if len(definitions) == 0 {
		r.Fail(at, "the folder of SIF files has no unconstrained problem; for example, %v", lastFault)
	}
	for reason, problems := range excluded {
		r.Warn(at, "the set %s leaves out %s with %s: %s", sif.SetName, english.Plural(len(problems), "problem", ""), reason, shortList(problems)+reason.Advice())
		leftOut[string(reason)] = append(leftOut[string(reason)], problems...)
	}
	if len(leftOut) > 0 {
		list, _ := json.Marshal(leftOut) // strings always encode
		r.keep(at, leftOutFile, list)
		maps.Copy(r.leftOut, leftOut)
	}
	return definitions
}

// leftOutFile lists what the set has left out. Those files do not travel with the sweep, so
// this one does in their place, and [ParseWith] then knows of them too.
const leftOutFile = sifFolder + "left-out.json"

func (r *problemReader) leftOutEarlier(at *yaml.Node, files []string) reportspec.Omissions {
	var listed reportspec.Omissions
	if slices.Contains(files, leftOutFile) {
		list, err := r.fileSource.read(leftOutFile)
		if err == nil {
			err = json.Unmarshal(list, &listed)
		}
		if err != nil {
			r.Fail(at, "cannot read %s: %v", leftOutFile, err)
		}
	}
	if listed == nil {
		return reportspec.Omissions{}
	}
	return listed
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
	definition, model, err := decodeSIF(problem.Definition{SIF: problem.File{Name: name}}, file)
	if err == nil {
		err = model.CheckInSet()
	}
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
