//go:build unix && !linux

package program

import (
	"syscall"
	"time"
)

func processAttributes() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }

// A cpuClock gives the elapsed time, because these systems do not tell the CPU time of
// another process.
type cpuClock time.Time

func newCPUClock(int) cpuClock { return cpuClock(time.Now()) }

func (c cpuClock) read() time.Duration { return time.Since(time.Time(c)) }
