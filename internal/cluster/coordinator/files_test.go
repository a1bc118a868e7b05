package coordinator

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/solver"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

func TestAFileLeavesTheBrokerWithTheLastSweepThatUsesIt(t *testing.T) {
	t.Parallel()
	r, dir := newRig(t, Config{}), t.TempDir()
	var blocked atomic.Int64
	r.addWorker(3, plenty, func(ctx context.Context, _ task.Task, _ func(solver.Iterate)) {
		blocked.Add(1)
		<-ctx.Done()
	})
	files := map[string]problem.File{}
	for name, data := range map[string]string{"first": "1\n2\n", "twin": "1\n2\n", "other": "3\n4\n"} {
		path := filepath.Join(dir, name)
		source := fmt.Sprintf("{methods: [fr], problems: [{name: p, data: {b: %s.csv}, dimensions: 2, f: 'sum(i = 1..n, (x[i] - b[i])^2)', start: 0}]}", name)
		testkit.Check(t, errors.Join(os.WriteFile(path+".csv", []byte(data), 0o600), os.WriteFile(path+".yaml", []byte(source), 0o600)))
		plan := testkit.Must(store.NewPlan(testkit.Must(sweep.Load(path + ".yaml"))(t)))(t)
		files[name] = plan.UsedFiles()[0]
		r.submit(plan)
	}
	r.await("the worker has the files", func() bool { return blocked.Load() == 3 })
	find := func(name string) error { return r.config.Conn.NewDownload(files[name]).Find(t.Context()) }

	testkit.Must(r.Cancel(t.Context(), "first"))(t)
	testkit.Must(r.Cancel(t.Context(), "other"))(t)
	r.await("the unused file is removed", func() bool { return errors.Is(find("other"), broker.ErrNoFile) })
	testkit.Check(t, find("twin"))
	testkit.Must(r.Cancel(t.Context(), "twin"))(t)
	r.await("the last file is removed", func() bool { return errors.Is(find("twin"), broker.ErrNoFile) })
}
