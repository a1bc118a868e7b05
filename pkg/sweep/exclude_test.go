package sweep

import (
	"fmt"
	"strings"
	"testing"
)

func TestExcludeTakesProblemsOut(t *testing.T) {
	const own = "{name: own, f: 'q*x[1]^2', start: 1, params: {q: [1, 2]}, dimensions: 1}"
	for problems, want := range map[string]string{
		"hager, power, tridia, {exclude: [Hager, TRIDIA]}":                       "power",
		"{exclude: hager}, hager, power":                                         "power",
		"andrei, " + own + ", {exclude: andrei}":                                 "own q=1, own q=2",
		"hager, " + own + ", {exclude: own}":                                     "hager",
		own + ", {exclude: own q=1}":                                             "own q=2",
		"{problem: hager, label: mine}, power, {exclude: hager}":                 "power",
		"hager, {problem: hager, start: 2}, {exclude: hager}":                    "hager start=2",
		"hager, {exclude: power}":                                                "hager: x:1:58: this sweep has no problem of power",
		"hager, power, {exclude: hagre}":                                         `"hagre" is no problem of this sweep, so it cannot be excluded; did you mean "hager"?`,
		"hager, {exclude: andrei}":                                               "every problem is excluded",
		"{exclude: hager}":                                                       "there is nothing to exclude from",
		"{problem: andrei, exclude: hager}":                                      "exclude must be an entry of its own",
		"power, {name: hager, f: 'x[1]^2', start: 1}, {exclude: andrei}, tridia": "hager: ",
	} {
		s, err := Parse("x", []byte("{methods: fr, dimensions: 4, problems: ["+problems+"]}"))
		if err != nil {
			if !strings.HasSuffix(err.Error(), want) && !strings.Contains(err.Error(), want+",") && !strings.Contains(err.Error(), want+";") {
				t.Errorf("%s: %v, want %s", problems, err, want)
			}
			continue
		}
		got := strings.Join(s.Axes()[1].Values, ", ")
		if s.Warnings != nil {
			got = fmt.Sprint(got, ": ", s.Warnings[0])
		}
		if got != want && (s.Warnings == nil || !strings.HasPrefix(got, want)) {
			t.Errorf("%s gives %s, want %s", problems, got, want)
		}
	}
}
