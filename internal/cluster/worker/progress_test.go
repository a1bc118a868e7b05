package worker

import (
	"io"
	"math"
	"testing"
	"testing/synctest"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/cgsweep/cgsweep/internal/task/ondisk"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

func TestShortTasksBetweenHeartbeatsCountAsBusy(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var m busyMeter
		var share float64
		for range 1000 { // one of two slots works for 40 of each 50 ms
			m.add(+1)
			time.Sleep(40 * time.Millisecond)
			m.add(-1)
			time.Sleep(10 * time.Millisecond)
			share = m.share(2)
		}
		if math.Abs(share-0.4) > 1e-9 || len(m.earlier) > 201 {
			t.Errorf("the share is %g, from %d readings", share, len(m.earlier))
		}
		time.Sleep(busyWindow)
		if share := m.share(2); share != 0 {
			t.Errorf("after a rest the share is %g", share)
		}
	})
}

func TestATaskShowsItsCheckpointWhileItLoadsIt(t *testing.T) {
	folder := ondisk.Folder{Dir: t.TempDir(), Every: time.Hour, Log: hclog.NewNullLogger()}
	begin := func() *heldBatch {
		h := &heldBatch{end: 1}
		h.start()
		h.setCheckpoint(folder.List().File(ondisk.TaskID{1}, "attempt", false))
		return h
	}
	first := begin()
	if p := first.progress(); p.Loading || p.CheckpointAge != 0 {
		t.Errorf("without a checkpoint: %+v", p)
	}
	first.checkpoint.Open(func() ondisk.Usage { return ondisk.Usage{Elapsed: time.Hour} })
	first.observe(solver.Iterate{Counts: solver.Counts{Iterations: 700}, GradNorm: 0.5})
	first.checkpoint.Save(func(io.Writer) error { return nil })
	first.checkpoint.Close()
	if p := first.progress(); p.Seconds >= 3600 || p.SavedSeconds != 3600 || p.CheckpointAge == 0 {
		t.Errorf("after saving: %+v", p)
	}

	second := begin()
	if p := second.progress(); !p.Loading || p.Iteration != 700 || p.GradNorm != 0.5 || p.Seconds < 3600 {
		t.Errorf("before loading: %+v", p)
	}
	second.observe(solver.Iterate{Counts: solver.Counts{Iterations: 701}})
	if p := second.progress(); p.Loading || p.Iteration != 701 || p.Seconds < 3600 {
		t.Errorf("after loading: %+v", p)
	}
}
