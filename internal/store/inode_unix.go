//go:build !windows

package store

import (
	"io/fs"
	"syscall"
)

// fileNumber differs between a file and its copy, also if both have the same path, as
// in two containers.
func fileNumber(info fs.FileInfo) uint64 { return info.Sys().(*syscall.Stat_t).Ino }
