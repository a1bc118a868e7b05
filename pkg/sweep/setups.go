package sweep

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/internal/text/names"
	"github.com/cgsweep/cgsweep/pkg/solver"
	"github.com/cgsweep/cgsweep/pkg/sweep/internal/yamldoc"
)

// The names that may stand in the list of setups, in place of a mapping.
const (
	standardName  = "standard"
	asWrittenName = "as-written"
)

// standardSetups are ordinary choices of published comparisons.
var standardSetups = []struct {
	name   string
	search solver.LineSearch
	step   solver.InitialStep
	sigma  float64
}{
	{"more-thuente-0.1", solver.MoreThuente, solver.NormRatio, 0.1},
	{"more-thuente-0.4", solver.MoreThuente, solver.NormRatio, 0.4},
	{"more-thuente-0.9", solver.MoreThuente, solver.NormRatio, 0.9},
	{"more-thuente-unit", solver.MoreThuente, solver.Unit, 0.1},
	{"more-thuente-slope", solver.MoreThuente, solver.SlopeRatio, 0.01},
	{"bisection-0.1", solver.Bisection, solver.NormRatio, 0.1},
	{"bisection-0.9", solver.Bisection, solver.NormRatio, 0.9},
	{"strong-wolfe-0.1", solver.StrongWolfe, solver.Quadratic, 0.1},
}

// A setup is a named group of settings. A sweep without setups has one that has no name.
type setup struct {
	name string
	at   *yaml.Node
	// own holds the settings that the user gave to the setup, and whole all that hold under it.
	own, whole grid
}

// setups reads the section setups. The grid is that of the top of the file.
func (r *gridReader) setups(node *yaml.Node, top grid) (setups []setup) {
	if node == nil {
		return []setup{{whole: top}}
	}
	for _, item := range r.List(node, "setups") {
		switch {
		case item.Kind == yaml.MappingNode:
			setups = append(setups, r.ownSetup(item, top))
		case r.OneOf(item, "a setup that is not a mapping", []string{standardName, asWrittenName}) == standardName:
			setups = append(setups, r.standardSetups(item, top)...)
		default:
			setups = append(setups, setup{name: asWrittenName, at: item, whole: top})
		}
		r.Within(item, float64(len(setups)), maxSetups, "setups")
	}
	for k, s := range setups {
		if slices.ContainsFunc(setups[:k], func(other setup) bool { return strings.EqualFold(other.name, s.name) }) {
			r.Fail(s.at, "there are two setups with the name %s; give each its own name", yamldoc.Quote(s.name))
		}
	}
	return setups
}

func (r *gridReader) ownSetup(node *yaml.Node, top grid) setup {
	fields := r.Fields(node, "a setup", setupKeys)
	if fields["name"] == nil {
		r.Fail(node, "a setup needs a name, as in {name: tight, sigma: 0.01}")
	}
	name := r.Name(fields["name"], "name")
	if strings.Contains(name, "=") {
		r.Fail(fields["name"], "the name of a setup cannot contain =, because it stands in labels such as hz setup=tight")
	}
	own := r.grid(fields)
	own.used = top.used
	return setup{name: name, at: node, own: own, whole: top.replacedBy(own)}
}

// standardSetups puts each of their values at the node that asks for them.
func (r *gridReader) standardSetups(at *yaml.Node, top grid) (setups []setup) {
	value := func(text string) *yaml.Node {
		return &yaml.Node{Kind: yaml.ScalarNode, Value: text, Line: at.Line, Column: at.Column}
	}
	for _, s := range standardSetups {
		given := yamldoc.Fields{"line_search": value(string(s.search)), "initial_step": value(string(s.step)), "sigma": value(setting.FormatNumber(s.sigma))}
		delta := top.given["delta"]
		if delta != nil && slices.ContainsFunc(r.numbers(setting.Named("delta"), delta), func(v yamldoc.Value) bool { return v.Number >= s.sigma }) {
			given["delta"] = value(setting.FormatNumber(solver.DefaultSettings().Delta))
			r.Warn(delta, "the setup %s has sigma %v, and delta must be smaller, so it uses delta %s", s.name, s.sigma, given["delta"].Value)
		}
		setups = append(setups, setup{name: s.name, at: at, whole: top.replacedBy(grid{given: given})})
	}
	return setups
}

// replacedBy returns the grid with the settings of another in place of its own.
func (g grid) replacedBy(other grid) grid {
	g.given = maps.Clone(g.given)
	maps.Copy(g.given, other.given)
	g.params = distinct(slices.Concat(g.params, other.params))
	return g
}

// WithStandardSetups returns the sweep with the standard setups beside its own. If it
// has none, its settings become the setup as-written. The Source of the result lists the
// setups, so it can be stored, sent and parsed like any other. Every error is an [*Error].
func (s *Sweep) WithStandardSetups() (*Sweep, error) {
	source, err := sourceWithStandardSetups(s.File, s.Source)
	if err != nil {
		return nil, err
	}
	return ParseWith(s.File, []byte(source), s.Files(), s.Content)
}

func sourceWithStandardSetups(file, source string) (with string, _ error) {
	_, err := read(file, source, func(r *reader, root *yaml.Node) { with = withStandardSetups(r.Document, root, source) })
	return with, err
}

var documentMarker = regexp.MustCompile(`(?m)^(\.\.\.|---)`)

// withStandardSetups adds a line at the end where that is enough, so that the places in
// messages stay true. Otherwise it writes the whole document again.
func withStandardSetups(d *yamldoc.Document, root *yaml.Node, source string) string {
	listed := d.Fields(root, "a sweep", sweepKeys)["setups"]
	lines := strings.SplitN(source, "\n", root.Line+1)
	switch {
	case listed == nil && root.Style&yaml.FlowStyle == 0 && !documentMarker.MatchString(lines[len(lines)-1]):
		indent := strings.Repeat(" ", root.Content[0].Column-1)
		return fmt.Sprintf("%s\n%ssetups: [%s, %s]\n", strings.TrimSuffix(source, "\n"), indent, asWrittenName, standardName)
	case listed == nil:
		both := &yaml.Node{Kind: yaml.SequenceNode, Content: []*yaml.Node{yamldoc.Word(asWrittenName), yamldoc.Word(standardName)}}
		root.Content = append(root.Content, yamldoc.Word("setups"), both)
	case slices.ContainsFunc(d.List(listed, "setups"), func(item *yaml.Node) bool { return names.Key(item.Value) == standardName }):
		return source
	case listed.Kind == yaml.SequenceNode:
		listed.Content = append(listed.Content, yamldoc.Word(standardName))
	default:
		only := *listed
		*listed = yaml.Node{Kind: yaml.SequenceNode, Content: []*yaml.Node{&only, yamldoc.Word(standardName)}}
	}
	text, err := yaml.Marshal(root)
	if err != nil {
		d.Fail(root, "the standard setups cannot be added (%v); write them into the file as setups: [%s, %s]", err, asWrittenName, standardName)
	}
	return string(text)
}
