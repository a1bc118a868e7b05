//go:build unix

package threads

import (
	"time"

	"golang.org/x/sys/unix"
)

// Time returns the CPU time that the calling thread has used.
func Time() time.Duration {
	var now unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &now) // fails only for an unknown clock
	return time.Duration(now.Nano())
}
