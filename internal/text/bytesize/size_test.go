package bytesize

import (
	"testing"

	"pgregory.net/rapid"

	_ "github.com/cgsweep/cgsweep/internal/testkit/seedtest"
)

func TestAPrintedSizeMeetsTheNeed(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		need := Size(rapid.Int64Range(1e7, 1e13).Draw(t, "need"))
		var given Size
		if err := given.Set(need.String()); err != nil || given < need || given > need+need/10 {
			t.Fatalf("%d bytes print as %s, which reads as %d, %v", int64(need), need, int64(given), err)
		}
	})
}

func TestSizeRefuses(t *testing.T) {
	for _, text := range []string{"", "0", "-1GB", "1,5GB", "lots", "9EB"} {
		if size := new(Size); size.Set(text) == nil {
			t.Errorf("%q was read as %s", text, size)
		}
	}
}
