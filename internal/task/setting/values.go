package setting

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/cgsweep/cgsweep/internal/text/names"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// A Value is a setting that can change a solver's results, with its value as text.
type Value struct {
	Key, Text string
	// IsFormula is set if the text is or holds a formula, and not a name or a number.
	IsFormula bool
}

// usualSafeguard is left out of labels, ids and reports, which had no such setting before.
var usualSafeguard = Value{Key: "safeguard", Text: string(solver.Descent)}

// IsOptional reports whether [InUse] lists the setting only for a solver that asks for it.
func (v Value) IsOptional() bool { return v.Key == "when" || v.Key == usualSafeguard.Key }

// InUse lists the settings that can change a solver's results, in the order of [All].
// The traits come from [solver.Build].
func InUse(settings solver.Settings, traits solver.Traits) []Value {
	return slices.DeleteFunc(Applying(settings, traits), func(v Value) bool { return v.Text == "" || v == usualSafeguard })
}

// Applying is like [InUse], but also lists the optional settings that the solver does not ask for.
func Applying(settings solver.Settings, traits solver.Traits) []Value {
	settings = settings.WithDefaults()
	values := make([]Value, 0, len(traits.Keys))
	for _, s := range All(slices.Sorted(maps.Keys(settings.Params))...) {
		if s.AppliesTo(traits) {
			values = append(values, s.ValueIn(&settings))
		}
	}
	return values
}

// AppliesTo reports whether the setting can change the results of a solver with these traits.
func (s Setting) AppliesTo(traits solver.Traits) bool {
	if s.Kind == Carries {
		return slices.ContainsFunc(traits.Keys, func(key string) bool { return strings.HasPrefix(key, "carry.") })
	}
	return slices.Contains(traits.Keys, s.Key)
}

// ValueIn returns the setting's value, whether or not it applies.
func (s Setting) ValueIn(settings *solver.Settings) Value {
	if s.Kind == Carries {
		var parts []string
		for _, name := range slices.Sorted(maps.Keys(settings.Carry)) {
			parts = append(parts, fmt.Sprintf("%s: %s; %s", name, settings.Carry[name].Start, settings.Carry[name].Next))
		}
		return Value{s.Key, strings.Join(parts, " | "), true}
	}
	if name, isParam := strings.CutPrefix(s.Key, ParamPrefix); isParam {
		return Value{s.Key, FormatNumber(settings.Params[name]), false}
	}
	switch field := s.Field(settings); {
	case field.Number != nil:
		return Value{s.Key, FormatNumber(*field.Number), false}
	case field.Whole != nil:
		return Value{s.Key, strconv.Itoa(*field.Whole), false}
	case field.Time != nil:
		return Value{s.Key, field.Time.String(), false}
	default:
		return Value{s.Key, *field.Text, s.Kind == Test || s.Kind == Rule && !slices.Contains(s.Names, *field.Text)}
	}
}

var shortExponents = strings.NewReplacer("e-0", "e-", "e+0", "e", "e+", "e")

// FormatNumber gives the shortest text that reads back as v.
func FormatNumber(v float64) string {
	return shortExponents.Replace(strconv.FormatFloat(v, 'g', -1, 64))
}

var spaceBesideSymbol = regexp.MustCompile(` ?([^\pL\pN_ ]) ?`)

// Label returns the value as it stands in a solver's label. A long formula is cut short
// there, and gets a hash that keeps it apart from others.
func (v Value) Label() string {
	if !v.IsFormula {
		return v.Text
	}
	const longest, kept = 48, 40
	text := spaceBesideSymbol.ReplaceAllString(strings.Join(strings.Fields(v.Text), " "), "$1")
	if runes := []rune(text); len(runes) > longest {
		sum := sha256.Sum256([]byte(text))
		return fmt.Sprintf("%s…%x", string(runes[:kept]), sum[:4])
	}
	return text
}

// Identity returns a text that is equal for two solvers only if they compute the same.
// Names, spacing and settings that do not apply have no part in it. Task ids are hashes
// of it, so a new setting must leave it unchanged while it has its default.
func Identity(settings solver.Settings, traits solver.Traits) []byte {
	text := []byte(traits.Formulas)
	for _, v := range InUse(settings, traits) {
		switch {
		case v.IsFormula || strings.HasPrefix(v.Key, ParamPrefix):
		case v.Key == "line_search" && settings.Search != nil:
			text = append(text, "\ntrials "+settings.Search.Search...)
		default:
			text = append(text, "\n"+v.Key+" "+v.Text...)
		}
	}
	// The formulas know a param by the order of its first use.
	for _, key := range traits.Keys {
		if name, isParam := strings.CutPrefix(key, ParamPrefix); isParam {
			text = append(text, "\nparam "+FormatNumber(settings.Params[name])...)
		}
	}
	return text
}

// Choose reads a name or a formula, and returns the function that puts it into settings.
// A name may differ in case and punctuation.
func (s Setting) Choose(text string) (apply func(*solver.Settings), err error) {
	k := slices.IndexFunc(s.Names, func(name string) bool { return names.Key(name) == names.Key(text) })
	if s.Kind == Search {
		if search, err := solver.LookupSearch(text); err == nil {
			return search.Apply, nil
		}
	}
	switch {
	case k >= 0:
		text = s.Names[k]
	case s.Kind != Rule && s.Kind != Test:
		return nil, fmt.Errorf("must be one of %s, not %.60q%s", strings.Join(s.Names, ", "), text, names.Hint(text, s.Names))
	}
	return func(settings *solver.Settings) {
		*s.Field(settings).Text = text
		if s.Kind == Search {
			settings.Search = nil
		}
	}, nil
}
