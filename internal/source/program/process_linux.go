package program

import (
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

func processAttributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}

// A cpuClock counts the CPU time of all threads of a process.
type cpuClock int32

// newCPUClock makes the id that clock_getcpuclockid(3) gives.
func newCPUClock(pid int) cpuClock { return cpuClock(^int32(pid)<<3 | 2) }

func (c cpuClock) read() time.Duration {
	var reading unix.Timespec
	_ = unix.ClockGettime(int32(c), &reading) // it stays 0 once the process has ended
	return time.Duration(reading.Nano())
}
