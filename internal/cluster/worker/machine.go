package worker

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"runtime"
	"strings"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/klauspost/cpuid/v2"

	"github.com/cgsweep/cgsweep/internal/text/bytesize"
)

// DefaultSlots returns the number of cores that this process may use. A part of
// a core counts as one, and the variable GOMAXPROCS overrides a CPU quota.
func DefaultSlots() int {
	cores := runtime.GOMAXPROCS(0)
	if os.Getenv("GOMAXPROCS") != "" {
		return cores
	}
	return int(min(float64(cores), math.Ceil(cpuQuota(os.DirFS("/")))))
}

// DefaultMemory returns nine tenths of the cgroup's limit or of the RAM,
// whichever is less.
func DefaultMemory() bytesize.Size {
	const unknownRAM = 2e9
	limit, err := memlimit.FromSystem()
	if err != nil {
		limit = unknownRAM
	}
	if cgroup, err := memlimit.FromCgroup(); err == nil && cgroup > 0 {
		limit = min(limit, cgroup)
	}
	return bytesize.Size(limit / 10 * 9)
}

func defaultName() string {
	host, _ := os.Hostname()
	return fmt.Sprintf("%s-%d", cmp.Or(host, "worker"), os.Getpid())
}

func cpuModel() string { return clip(cmp.Or(strings.TrimSpace(cpuid.CPU.BrandName), runtime.GOARCH)) }
