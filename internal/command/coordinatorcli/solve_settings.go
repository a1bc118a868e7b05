package coordinatorcli

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/cgsweep/cgsweep/internal/command/startup"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/internal/task/published"
	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// settingFlags are a sweep file's settings as flags.
type settingFlags struct {
	flags  []*settingFlag
	params []string
	claims []string
}

// A settingFlag remembers its values, to put them over a solver's own settings later.
type settingFlag struct {
	setting.Setting
	text    string
	changes []func(*solver.Settings)
}

func (f *settingFlags) add(set *pflag.FlagSet) {
	defaults := solver.DefaultSettings().WithDefaults()
	for _, s := range setting.All() {
		flag := &settingFlag{Setting: s, text: s.ValueIn(&defaults).Text}
		usage := s.Help
		if len(s.Names) > 0 {
			usage += " One of: " + strings.Join(s.Names, ", ") + "."
		}
		set.Var(flag, flag.name(), usage)
		// A line search brings defaults, which the other flags must beat.
		if s.Kind == setting.Search {
			f.flags = slices.Insert(f.flags, 0, flag)
		} else {
			f.flags = append(f.flags, flag)
		}
	}
	set.StringSliceVar(&f.params, "params", nil, "Further constants of the formulas, as `NAME=VALUE`.")
	set.StringArrayVar(&f.claims, "claims", nil, "A claim to check, as `NAME=TEST`, or the word published. Repeat it for several.")
}

func (f *settingFlag) name() string {
	if f.Kind == setting.Test {
		return "stop-" + f.Key
	}
	return strings.ReplaceAll(f.Key, "_", "-")
}

func (f *settingFlag) String() string { return f.text }

// Type names the flag's value in the help.
func (f *settingFlag) Type() string {
	switch f.Kind {
	case setting.Number, setting.Fraction, setting.Tolerance:
		return "NUMBER"
	case setting.Count, setting.Budget:
		return "N"
	case setting.Duration:
		return "TIME"
	case setting.Rule:
		return "NAME|FORMULA"
	case setting.Test:
		return "FORMULA"
	case setting.Carries:
		return "NAME=START;NEXT"
	}
	return "NAME"
}

func (f *settingFlag) Set(text string) error {
	change, err := f.parse(text)
	f.text, f.changes = text, append(f.changes, change)
	return err
}

func (f *settingFlag) parse(text string) (change func(*solver.Settings), err error) {
	switch f.Kind {
	case setting.Number, setting.Fraction, setting.Tolerance:
		number, err := strconv.ParseFloat(text, 64)
		if err == nil && f.Kind == setting.Fraction && number == 0 {
			err = errors.New("must lie between 0 and 1")
		}
		return func(s *solver.Settings) { *f.Field(s).Number = number }, err
	case setting.Count, setting.Budget:
		var count wholeNumber
		if err = count.Set(text); err == nil && f.Kind == setting.Count && count == 0 {
			err = errors.New("must be at least 1")
		}
		return func(s *solver.Settings) { *f.Field(s).Whole = int(count) }, err
	case setting.Duration:
		limit, err := time.ParseDuration(text)
		return func(s *solver.Settings) { *f.Field(s).Time = limit }, err
	case setting.Carries:
		return parseCarry(text)
	}
	return f.Choose(text)
}

func parseCarry(text string) (change func(*solver.Settings), err error) {
	name, formulas, _ := strings.Cut(text, "=")
	start, next, ok := strings.Cut(formulas, ";")
	if !ok {
		return nil, errors.New("must have the form NAME=START;NEXT, as in 'g0=norm(g);g0'")
	}
	return func(s *solver.Settings) {
		carries := map[string]solver.Carry{}
		maps.Copy(carries, s.Carry)
		carries[strings.TrimSpace(name)] = solver.Carry{Start: start, Next: next}
		s.Carry = carries
	}, nil
}

// apply returns the solver with the flags' settings in place of its own.
func (f *settingFlags) apply(cmd *cobra.Command, spec messages.Solver) (*task.Solver, error) {
	for _, flag := range f.flags {
		for _, change := range flag.changes {
			change(&spec.Settings)
		}
	}
	params := map[string]float64{}
	maps.Copy(params, spec.Settings.Params)
	for _, param := range f.params {
		name, text, _ := strings.Cut(param, "=")
		value, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return nil, fmt.Errorf("--params takes NAME=NUMBER, not %q", param)
		}
		params[name] = value
	}
	spec.Settings.Params = params
	if err := f.addClaims(cmd, &spec); err != nil {
		return nil, err
	}
	s, err := task.NewSolver(spec)
	if err != nil {
		return nil, err
	}

	for _, param := range f.params {
		if name, _, _ := strings.Cut(param, "="); !s.Uses(setting.ParamPrefix + name) {
			return nil, fmt.Errorf("the method has no param %q", name)
		}
	}
	for _, flag := range f.flags {
		if flag.changes != nil && flag.Kind != setting.Carries && !s.Uses(flag.Key) {
			startup.Logger(cmd).Warn("--"+flag.name()+" changes nothing", "method", spec.Method.Name)
		}
	}
	return s, nil
}

func (f *settingFlags) addClaims(cmd *cobra.Command, spec *messages.Solver) error {
	claims := map[string]string{}
	maps.Copy(claims, spec.Settings.Claims)
	for _, text := range f.claims {
		if text == published.Word {
			for _, warning := range published.AddTo(claims, spec.Method.Name, &spec.Settings) {
				startup.Logger(cmd).Warn(warning)
			}
			continue
		}
		name, test, _ := strings.Cut(text, "=")
		if strings.ContainsAny(name, "<>(") || test == "" {
			return fmt.Errorf("--claims takes the word published, or NAME=TEST as in 'descent=dot(g, d_new) < 0', not %q", text)
		}
		claims[strings.TrimSpace(name)] = test
	}
	if len(claims) > 0 && spec.Method.Baseline != "" {
		return errors.New("an external solver does not show its directions, so it cannot have claims")
	}
	spec.Settings.Claims = claims
	return nil
}

// A wholeNumber is a flag that takes 10000, 10_000 or 1e4.
type wholeNumber int

func (n *wholeNumber) String() string { return strconv.Itoa(int(*n)) }
func (*wholeNumber) Type() string     { return "int" }

func (n *wholeNumber) Set(text string) error {
	value, err := strconv.ParseFloat(strings.ReplaceAll(text, "_", ""), 64)
	// 1.000 is a thousand in much of the world.
	isAmbiguous := strings.Contains(text, ".") && !strings.ContainsAny(text, "eE")
	if err != nil || isAmbiguous || value < 0 || value > math.MaxInt32 || value != math.Floor(value) {
		return errors.New("must be a whole number that is not negative, such as 1000 or 1e4")
	}
	*n = wholeNumber(value)
	return nil
}
