//go:build linux

package systemtest

import (
	"os"
	"testing"

	"github.com/cgsweep/cgsweep/internal/testkit"
)

func TestAWorkerProcessSolvesSIFProblemsWhoseFolderIsGone(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	testkit.Check(t, os.CopyFS(s.path("sif"), os.DirFS("../../source/sif/testdata")))
	s.write("sif.yaml", "methods: [hz, default]\nproblems: [cutest, {sif: CHAIN, params: {N: [4, 1000]}}]")
	s.start("coordinator run sif.yaml --sif-dir sif --data local --out local").exits(0)
	local := s.results("local")
	if local.count("status", "converged") != 8 || local.count("problem", "CHAIN") != 6 || local.count("dimension", "1000") != 2 {
		t.Fatalf("the local run gave %q", local)
	}

	// Neither the coordinator nor the worker is told of the folder.
	service := s.serve("")
	s.start("coordinator submit sif.yaml --sif-dir sif").exits(0)
	testkit.Check(t, os.RemoveAll(s.path("sif")))
	s.worker(service.address, "--name remote")
	s.await("all results are stored", func() bool { return s.stored("cgsweep-data") == 8 })
	s.start("coordinator report sif --out remote").exits(0)
	remote := s.results("remote")
	s.expectSame(remote, local)
	if remote.count("worker", "remote") != 8 {
		t.Errorf("the worker did not do all tasks: %q", remote)
	}
}
