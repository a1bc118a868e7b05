package worker

import (
	"math"
	"testing"
	"testing/fstest"
)

func TestTheCPUQuotaIsTheLeastOfAllEnclosingCgroups(t *testing.T) {
	const (
		version2 = "30 24 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"
		version1 = "31 24 0:27 /docker/abc /sys/fs/cgroup/cpu,cpuacct ro - cgroup cgroup rw,cpu,cpuacct\n"
	)
	for name, c := range map[string]struct {
		mounts, groups string
		files          map[string]string
		want           float64
	}{
		"a container with one CPU": {version2, "0::/\n", map[string]string{"cpu.max": "100000 100000\n"}, 1},
		"a quota on a parent": {version2, "0::/slurm/job/step\n", map[string]string{
			"slurm/cpu.max": "800000 100000\n", "slurm/job/cpu.max": "150000 50000\n", "slurm/job/step/cpu.max": "max 100000\n", "other/cpu.max": "1000 100000\n",
		}, 3},
		"version 1, mounted from below its root": {version1, "3:cpuset:/x\n2:cpu,cpuacct:/docker/abc/inner\n", map[string]string{
			"cpu,cpuacct/cpu.cfs_quota_us": "50000\n", "cpu,cpuacct/cpu.cfs_period_us": "100000\n",
			"cpu,cpuacct/inner/cpu.cfs_quota_us": "-1\n", "cpu,cpuacct/inner/cpu.cfs_period_us": "100000\n",
		}, 0.5},
		"the mount of another cgroup": {version1, "2:cpu,cpuacct:/docker/abcd\n", map[string]string{
			"cpu,cpuacct/cpu.cfs_quota_us": "50000\n", "cpu,cpuacct/cpu.cfs_period_us": "100000\n",
		}, math.Inf(1)},
		"no limit":   {version2, "0::/a\n", map[string]string{"a/cpu.max": "max 100000\n"}, math.Inf(1)},
		"no cgroups": {"", "", nil, math.Inf(1)},
	} {
		system := fstest.MapFS{"proc/self/mountinfo": {Data: []byte(c.mounts)}, "proc/self/cgroup": {Data: []byte(c.groups)}}
		for file, text := range c.files {
			system["sys/fs/cgroup/"+file] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := cpuQuota(system); got != c.want {
			t.Errorf("%s: got %v cores, want %v", name, got, c.want)
		}
	}
}
