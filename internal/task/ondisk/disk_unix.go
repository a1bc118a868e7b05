//go:build linux || darwin || freebsd

package ondisk

import "golang.org/x/sys/unix"

// freeBytes returns the space that this user may still take on a folder's disk.
func freeBytes(dir string) (free uint64, known bool) {
	var disk unix.Statfs_t
	if unix.Statfs(dir, &disk) != nil || disk.Blocks == 0 {
		return 0, false
	}
	return uint64(disk.Bavail) * uint64(disk.Bsize), true //nolint:unconvert // the types differ between systems
}
