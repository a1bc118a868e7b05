package label

import (
	"reflect"
	"testing"

	"pgregory.net/rapid"

	_ "github.com/cgsweep/cgsweep/internal/testkit/seedtest"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]Label{
		"CG DESCENT":                 {Name: "CG DESCENT"},
		"hz sigma=0.1 c=2":           {"hz", Settings{{"sigma", "0.1"}, {"c", "2"}}},
		"my fr restart=k>9 or k==2":  {"my fr", Settings{{"restart", "k>9 or k==2"}}},
		"booth start=(1, 1) seed=-3": {"booth", Settings{{"start", "(1, 1)"}, {"seed", "-3"}}},
	} {
		if got := Parse(text); !reflect.DeepEqual(got, want) {
			t.Errorf("%s is read as %#v", text, got)
		}
	}
}

func TestParseLosesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching(`[aσ1 =(]{0,12}`).Draw(t, "text")
		if got := Parse(text).String(); got != text {
			t.Fatalf("%q became %q", text, got)
		}
	})
}
