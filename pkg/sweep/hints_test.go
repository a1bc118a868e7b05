package sweep

import (
	"regexp"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/pkg/sweep/internal/yamldoc"
)

func TestHintsForWhatPeoplePaste(t *testing.T) {
	for _, c := range readCases(t, "testdata/hints.txt") {
		want := `^test\.yaml:` + strings.ReplaceAll(regexp.QuoteMeta(c.want[0]), "…", ".*")
		if _, err := Parse("test.yaml", []byte(c.file)); err == nil || !regexp.MustCompile(want).MatchString(err.Error()) {
			t.Errorf("%s:\n got %v\nwant test.yaml:%s", c.name, err, c.want[0])
		}
	}
}

func TestEveryOtherKeyNameLeadsToOneRealKey(t *testing.T) {
	seen := map[string]bool{}
	for meant, others := range otherKeyNames {
		if homesOf(yamldoc.KeyIdentity(meant)) == "" {
			t.Errorf("%s is no key", meant)
		}
		for _, other := range others {
			if seen[other] || homesOf(other) != "" {
				t.Errorf("%s already has another meaning", other)
			}
			seen[other] = true
		}
	}
}
