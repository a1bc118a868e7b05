package worker

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

func TestSharedMemoryIsCountedOnceAndNeverLess(t *testing.T) {
	c := &cache{items: map[string]*item{}}
	use := func(shared bool) *problemUse {
		return testkit.Must(c.use(problem.Definition{Name: "p"}, shared))(t)
	}
	expect := func(when string, want int64) {
		t.Helper()
		if got := c.countedTwice(); got != want {
			t.Errorf("%s, %d reserved bytes are free for other batches, want %d", when, got, want)
		}
	}
	first := use(true)
	c.setSize(first.problem, 1000)
	expect("with one batch", 0)
	use(false)
	expect("with a batch that will go on to another problem", 0)
	second, third := use(true), use(true)
	expect("with three batches", 2000)
	first.end()
	expect("with two batches", 1000)
	second.end()
	third.end()
	expect("with none", 0)
}

func TestUnusedItemsGoTheOldestFirst(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := &cache{items: map[string]*item{}, mostUnusedProblems: 9}
		uses := map[string]*problemUse{}
		for _, name := range []string{"in use", "old", "new"} {
			uses[name] = testkit.Must(c.use(problem.Definition{Name: name}, true))(t)
			c.setSize(uses[name].problem, 1000)
		}
		uses["old"].end()
		time.Sleep(time.Second)
		uses["new"].end()
		isKept := func(name string) bool { return c.items[uses[name].problem.key] != nil }
		c.trim(1500)
		if !isKept("in use") || isKept("old") || !isKept("new") {
			t.Errorf("room for one unused item keeps %v", c.items)
		}
		time.Sleep(keptUnused + time.Second)
		c.trim(1e9)
		if !isKept("in use") || isKept("new") {
			t.Errorf("after a long time it keeps %v", c.items)
		}
	})
}
