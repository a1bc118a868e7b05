package worker

import (
	"fmt"
	"io/fs"
	"math"
	"path"
	"slices"
	"strings"
)

// cpuQuota returns how many cores the cgroups of this process allow, or +Inf.
// The Go runtime reads only the innermost cgroup and never goes below two cores,
// which is wrong for Slurm, for systemd slices and for a container with one CPU.
// system is the root of the file system.
func cpuQuota(system fs.FS) float64 {
	quota := math.Inf(1)
	for _, mount := range cgroupMounts(system) {
		group, found := ownCgroup(system, mount.controller)
		below, visible := strings.CutPrefix(group+"/", strings.TrimSuffix(mount.root, "/")+"/")
		if !found || !visible || strings.HasPrefix(below, "../") {
			continue
		}
		for below = path.Clean(below); ; below = path.Dir(below) {
			quota = min(quota, quotaOf(system, path.Join(".", mount.point, below)))
			if below == "." || below == "/" {
				break
			}
		}
	}
	return quota
}

// A cgroupMount shows the cgroup root, and those below it, in the folder point.
type cgroupMount struct {
	root, point string
	// controller is "cpu" for cgroups of version 1, and "" for version 2.
	controller string
}

// cgroupMounts reads lines of the form that proc_pid_mountinfo(5) describes.
func cgroupMounts(system fs.FS) (mounts []cgroupMount) {
	unescape := strings.NewReplacer(`\040`, " ", `\134`, `\`).Replace
	for line := range strings.Lines(readText(system, "proc/self/mountinfo")) {
		before, after, _ := strings.Cut(line, " - ")
		place, kind := strings.Fields(before), strings.Fields(after)
		switch {
		case len(place) < 5 || len(kind) < 3:
		case kind[0] == "cgroup2":
			mounts = append(mounts, cgroupMount{unescape(place[3]), unescape(place[4]), ""})
		case kind[0] == "cgroup" && slices.Contains(strings.Split(kind[2], ","), "cpu"):
			mounts = append(mounts, cgroupMount{unescape(place[3]), unescape(place[4]), "cpu"})
		}
	}
	return mounts
}

// ownCgroup reads lines of the form ID:CONTROLLERS:PATH.
func ownCgroup(system fs.FS, controller string) (group string, found bool) {
	for line := range strings.Lines(readText(system, "proc/self/cgroup")) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) == 3 && slices.Contains(strings.Split(fields[1], ","), controller) {
			return strings.TrimSuffix(fields[2], "/"), true
		}
	}
	return "", false
}

// quotaOf returns the cores of one cgroup. One without a limit has "max" or -1 as its quota.
func quotaOf(system fs.FS, dir string) float64 {
	text := readText(system, dir+"/cpu.max")
	if text == "" {
		text = readText(system, dir+"/cpu.cfs_quota_us") + " " + readText(system, dir+"/cpu.cfs_period_us")
	}
	var quota, period float64
	if _, err := fmt.Sscan(text, &quota, &period); err != nil || quota <= 0 || period <= 0 {
		return math.Inf(1)
	}
	return quota / period
}

// readText returns "" for a file that cannot be read, as on systems without cgroups.
func readText(system fs.FS, file string) string {
	text, _ := fs.ReadFile(system, file)
	return string(text)
}
