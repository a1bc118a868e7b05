//go:build !(linux || darwin || freebsd)

package ondisk

// freeBytes is not known here, so a full disk shows only when a write fails.
func freeBytes(string) (free uint64, known bool) { return 0, false }
