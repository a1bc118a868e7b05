package task

import (
	"testing"

	"pgregory.net/rapid"

	_ "github.com/cgsweep/cgsweep/internal/testkit/seedtest"
)

func TestAClassCoversItsTaskClosely(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		need := rapid.Int64Range(0, 1<<42).Draw(t, "need")
		class := roundMemory(need)
		if class < need || class > max(leastClassMemory, need+need/8) || roundMemory(class) != class {
			t.Fatalf("%d bytes are in class %d", need, class)
		}
	})
}
