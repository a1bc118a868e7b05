package task

import (
	"time"

	"github.com/cgsweep/cgsweep/internal/numeric/threads"
	"github.com/cgsweep/cgsweep/internal/source/program"
	"github.com/cgsweep/cgsweep/internal/task/ondisk"
)

// A meter measures a run on all its threads, together with its earlier parts. It
// must be used on one thread of the system.
type meter struct {
	team *threads.Team // nil with one thread
	file *ondisk.File  // nil without checkpoints
	// programs is nil if the task has none.
	programs *program.Session
	// earlier is what the task had used at the checkpoint that it continues from.
	earlier ondisk.Usage
	began   time.Time
	cpu     time.Duration
}

func (m *meter) start() {
	if m.file != nil {
		m.began = time.Now()
	}
	m.cpu = m.cpuClock()
}

func (m *meter) cpuClock() time.Duration {
	helpers, _ := m.team.Usage()
	helpers += m.programs.CPUTime()
	if m.file != nil {
		return threads.Time() + helpers - m.file.Overhead()
	}
	return threads.Time() + helpers
}

// read leaves Elapsed at 0 without checkpoints, where nothing needs it.
func (m *meter) read() ondisk.Usage {
	usage := m.earlier
	usage.CPU += m.cpuClock() - m.cpu
	_, peak := m.team.Usage()
	usage.Threads = max(usage.Threads, int64(peak))
	if m.file != nil {
		usage.Elapsed += time.Since(m.began)
	}
	return usage
}
