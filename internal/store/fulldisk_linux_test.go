//go:build integration

package store_test

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"syscall"
	"testing"

	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/testkit"
)

// onSmallDisk returns a folder on a file system of the given size. To mount one
// without privileges, it runs the test again in a namespace of its own; in the
// outer process it then returns "".
func onSmallDisk(t *testing.T, size string) string {
	const inside = "CGSWEEP_TEST_IN_NAMESPACE"
	if os.Getenv(inside) != "" {
		dir := t.TempDir()
		testkit.Check(t, syscall.Mount("tmpfs", dir, "tmpfs", 0, "size="+size))
		t.Cleanup(func() { _ = syscall.Unmount(dir, syscall.MNT_DETACH) })
		return dir
	}
	again := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	again.Env = append(os.Environ(), inside+"=1")
	again.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags:  syscall.CLONE_NEWUSER | syscall.CLONE_NEWNS,
		UidMappings: []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}},
		GidMappings: []syscall.SysProcIDMap{{HostID: os.Getgid(), Size: 1}},
	}
	if output, err := again.CombinedOutput(); errors.As(err, new(*exec.ExitError)) {
		t.Fatalf("%v\n%s", err, output)
	} else if err != nil {
		t.Skipf("this system allows no user namespace: %v", err)
	}
	return ""
}

// fillDisk takes all the space that is left.
func fillDisk(t *testing.T, dir string) {
	file := testkit.Must(os.CreateTemp(dir, "filler"))(t)
	defer file.Close()
	for page := make([]byte, 4096); ; {
		_, err := file.Write(page)
		if errors.Is(err, syscall.ENOSPC) {
			return
		}
		testkit.Check(t, err)
	}
}

func TestIntegrationDeleteWorksOnAFullDisk(t *testing.T) {
	for _, reopen := range []bool{false, true} {
		t.Run(fmt.Sprint("reopen=", reopen), func(t *testing.T) {
			disk := onSmallDisk(t, "32m")
			if disk == "" {
				return
			}
			ctx, dir := t.Context(), filepath.Join(disk, "data")
			db := open(t, dir)
			compute(t, db, twoTasks("kept"), false, 7)
			withFile, _ := planWithFile("with-file", randomBytes(6<<20))
			compute(t, db, withFile, false, 0)

			// This sweep fills the disk, as a real one would.
			plan := gridPlan("large", []string{"s", "t", "u", "v"}, []string{"p"}, []int{1}, 150_000)
			ledger := testkit.Must(db.Begin(ctx, plan, store.Options{Fresh: true}))(t)
			var full error
			for results := range slices.Chunk(blankResults(plan), 5000) {
				full = db.Record(ctx, ledger, results)
				if full != nil {
					break
				}
			}
			if full == nil {
				t.Fatal("the disk did not fill up")
			}
			for _, name := range []string{"with-file", "large"} {
				if reopen {
					_ = db.Close() // it may fail to empty the log
				}
				fillDisk(t, disk)
				if reopen {
					testkit.Check(t, testkit.Must(store.OpenReadOnly(ctx, dir))(t).Close())
					db = open(t, dir)
				}
				testkit.Check(t, db.Delete(ctx, name))
			}
			if size := testkit.Must(os.Stat(filepath.Join(dir, "cgsweep.db")))(t).Size(); size > 200_000 {
				t.Errorf("the database still has %d bytes", size)
			}
			if kept := resultsOf(t, t, db, "kept"); len(kept) != 2 || kept[1].Outcome.Iterations != 7 {
				t.Errorf("the other sweep has %v", kept)
			}
		})
	}
}
