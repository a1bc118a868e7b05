package coordinator

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/testkit"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/solver"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

func TestAFileLeavesTheBrokerWithTheLastSweepThatUsesIt(t *testing.T) {
	t.Parallel()
	r, dir := newRig(t, Config{}), t.TempDir()
	files := map[string]problem.File{}
	for name, data := range map[string]string{"first": "1\n2\n", "twin": "1\n2\n", "other": "3\n4\n"} {
		path := filepath.Join(dir, name)
		source := fmt.Sprintf("{methods: [fr], problems: [{name: p, data: {b: %s.csv}, dimensions: 2, f: 'sum(i = 1..n, (x[i] - b[i])^2)', start: 0}]}", name)
		testkit.Check(t, errors.Join(os.WriteFile(path+".csv", []byte(data), 0o600), os.WriteFile(path+".yaml", []byte(source), 0o600)))
		plan := testkit.Must(store.NewPlan(testkit.Must(sweep.Load(path + ".yaml"))(t)))(t)
		files[name] = plan.UsedFiles()[0]
		r.submit(plan)
	}
	asker := handmadeWorker{r, r.dial(), messages.Worker{ID: "w", Name: "w"}}
	beat := messages.Heartbeat{Worker: asker.identity, Numerics: solver.NumericsVersion, Slots: 2, MissingFiles: []string{files["twin"].Hash, files["other"].Hash}}
	asker.send(asker.conn.Namespace.Heartbeats(), testkit.Must(messages.Encode(beat))(t))
	find := func(name string) error { return asker.conn.NewDownload(files[name]).Find(t.Context()) }
	r.await("the files are there", func() bool { return find("twin") == nil && find("other") == nil })

	testkit.Must(r.Cancel(t.Context(), "first"))(t)
	testkit.Must(r.Cancel(t.Context(), "other"))(t)
	r.await("the unused file is removed", func() bool { return errors.Is(find("other"), broker.ErrNoFile) })
	testkit.Check(t, find("twin"))
	testkit.Must(r.Cancel(t.Context(), "twin"))(t)
	r.await("the last file is removed", func() bool { return errors.Is(find("twin"), broker.ErrNoFile) })
}
