package resultcolumn

import (
	"database/sql/driver"
	"encoding/json"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// filled returns an outcome in which every column has a value of its own.
func filled() (o messages.Outcome) {
	for k, c := range All {
		switch f := c.inOutcome(&o); c.Kind {
		case Count:
			*f.count = 2 + k
		case Text:
			*f.text = c.Name
		case Seconds, Real:
			*f.number = 2.5 + float64(k)
		}
	}
	o.Measures = messages.NewMeasures(1, math.NaN())
	o.Claims = messages.NewClaims(solver.ClaimResult{Checked: 3, Violations: 1, Bound: -0.5, Margins: [4]float64{math.Inf(1)}})
	return o
}

func TestTheColumnsAreTheKeysOfAnOutcomeInJSON(t *testing.T) {
	var values map[string]json.RawMessage
	testkit.Check(t, json.Unmarshal(testkit.Must(json.Marshal(filled()))(t), &values))
	var back messages.Outcome
	testkit.Check(t, json.Unmarshal(testkit.Must(json.Marshal(filled()))(t), &back))
	if back != filled() {
		t.Errorf("JSON has changed the outcome to %+v", back)
	}
	var names []string
	for _, c := range All {
		names = append(names, c.Name)
	}
	slices.Sort(names)
	if keys := slices.Sorted(maps.Keys(values)); !slices.Equal(keys, names) {
		t.Errorf("the keys are %v, and the columns %v", keys, names)
	}
}

func TestEachColumnKeepsItsOwnValue(t *testing.T) {
	want := filled()
	var stored []driver.Value
	for _, c := range All {
		stored = append(stored, c.Stored(&want))
	}
	var got messages.Outcome
	if unknown := Restore(&got, stored); got != want || unknown != 0 {
		t.Errorf("stored %+v, restored %+v without %b", want, got, unknown)
	}
	run := NewRun(&got, 0, nil)
	for k, c := range All {
		if c.Kind == Text && c.Text(run) != c.Name {
			t.Errorf("%s is %q", c.Name, c.Text(run))
		}
		if c.Kind != Text && c.Kind != Packed {
			if value, isGiven := c.Number(run); !isGiven || math.Floor(value) != float64(2+k) {
				t.Errorf("%s is %v", c.Name, value)
			}
		}
	}
}
