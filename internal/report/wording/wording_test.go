package wording

import (
	"testing"

	"github.com/cgsweep/cgsweep/internal/text/label"
)

func TestOnlySettingsArePutIntoWords(t *testing.T) {
	for text, want := range map[string]string{
		"hz sigma=0.1 line_search=bisection": "hz (σ = 0.1, bisection)",
		"hz setup=tight safeguard=none":      "hz (tight, safeguard none)",
		"mine t=-2":                          "mine (t = −2)",
		"theirs mode=fast":                   "theirs mode=fast",
		"theirs mode=fast sigma=0.1":         "theirs mode=fast sigma=0.1",
		"wood start=(1, 2)":                  "wood start=(1, 2)",
	} {
		if got := Label(label.Parse(text)); got != want {
			t.Errorf("%q becomes %q, want %q", text, got, want)
		}
	}
}
