package sweep

import (
	"cmp"
	"maps"
	"path"
	"slices"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/numeric/external"
	"github.com/cgsweep/cgsweep/internal/source"
	"github.com/cgsweep/cgsweep/internal/source/program"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/solver"
	"github.com/cgsweep/cgsweep/pkg/sweep/internal/yamldoc"
)

const maxProgramFiles = 100

// program reads the files of an entry's program, the main one first. It returns nil if the entry has none.
func (r *fileReader) program(e entry) (files []problem.File) {
	main, further := e.fields["program"], e.fields["files"]
	if main == nil {
		if further != nil {
			r.Fail(further, "files names the further files of a program, as in {name: heat, program: heat.py, files: [mesh.py]}")
		}
		return nil
	}
	nodes := []*yaml.Node{main}
	if further != nil {
		nodes = append(nodes, r.List(further, "files")...)
		r.Within(further, float64(len(nodes)-1), maxProgramFiles, "files of one program")
	}
	var described program.Program
	for _, node := range nodes {
		file := r.open(node, r.Text(node, "the name of a program's file", yamldoc.MaxProseLength))
		if file.Size == 0 && node == main {
			r.Fail(node, "%s is empty", file.Name)
		}
		if slices.Contains(files, file) {
			continue
		}
		files, described = append(files, file), append(described, program.File{Name: file.Name})
		if err := described.Check(); err != nil {
			r.Fail(node, "%v", err)
		}
	}
	return files
}

// programName is the name of a problem or a method whose entry gives none.
func programName(main problem.File) string {
	base := source.BaseName(main.Name)
	return yamldoc.Shorten(cmp.Or(strings.TrimSuffix(base, path.Ext(base)), base), yamldoc.MaxNameLength)
}

// readProgramMethod reads an entry that has a program or names a shipped one, and reports whether it did.
func (r *methodReader) readProgramMethod(m *methodEntry) bool {
	files := r.files.program(m.entry)
	if files == nil {
		return r.readShippedMethod(m)
	}
	for _, key := range []string{"method", "beta", "theta", "gamma", "direction", "where"} {
		if node := m.fields[key]; node != nil {
			r.Fail(node, "an entry with program cannot have %s, because the program is the whole solver", key)
		}
	}
	m.base = messages.Solver{Settings: solver.DefaultSettings(), Program: files, Method: solver.Definition{
		Name:     cmp.Or(r.Name(m.fields["name"], "name"), programName(files[0])),
		Title:    r.Name(m.fields["title"], "title"),
		Aliases:  r.aliases(m.fields["aliases"]),
		Citation: r.Prose(m.fields["citation"], "citation"),
		Note:     r.Prose(m.fields["note"], "note"),
		Baseline: external.Program,
	}}
	// The program gets the params of its own entry. Their values come from the axes.
	m.base.Settings.Params = map[string]float64{}
	for _, name := range m.pinned.params {
		m.base.Settings.Params[name] = 0
	}
	return true
}

func (r *methodReader) readShippedMethod(m *methodEntry) bool {
	node := cmp.Or(m.fields["method"], m.fields["name"])
	if node == nil || node.Kind != yaml.ScalarNode || slices.ContainsFunc(newMethodKeys, func(key string) bool { return m.fields[key] != nil }) {
		return false
	}
	spec, content, isShipped := task.ShippedSolver(node.Value)
	if isShipped {
		r.files.keep(node, spec.Program[0].Name, content)
		m.base = spec
	}
	return isShipped
}

// withoutForeignParams leaves a program only its own params, and those of its stop rule.
// The others at the top of the file are meant for other methods.
func withoutForeignParams(names []string, m *methodEntry, s *solver.Settings) []string {
	if m.base.Program == nil {
		return names
	}
	formulas := s.Stop.When
	for carry := range maps.Values(s.Carry) {
		formulas += " " + carry.Start + " " + carry.Next
	}
	words := strings.FieldsFunc(formulas, func(c rune) bool { return c != '_' && !unicode.IsLetter(c) && !unicode.IsDigit(c) })
	return slices.DeleteFunc(names, func(name string) bool {
		_, isOwn := m.base.Settings.Params[name]
		return !isOwn && !slices.Contains(words, name)
	})
}
