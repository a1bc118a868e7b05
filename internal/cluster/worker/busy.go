package worker

import (
	"sync"
	"time"
)

// busyWindow is the recent time over which a worker says how busy it was. A heartbeat
// alone would mislead: under load, it is mostly sent between two short batches.
const busyWindow = 10 * time.Second

// A busyMeter adds up the time that slots spend on tasks.
type busyMeter struct {
	mu      sync.Mutex
	running int
	// now is the reading at the last change, and earlier has those of the last heartbeats.
	now     busyReading
	earlier []busyReading
}

type busyReading struct {
	at          time.Time
	slotSeconds float64
}

// add changes the number of slots that are running tasks.
func (m *busyMeter) add(slots int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.advance()
	m.running += slots
}

func (m *busyMeter) advance() {
	now := time.Now()
	m.now = busyReading{now, m.now.slotSeconds + float64(m.running)*now.Sub(m.now.at).Seconds()}
}

// share returns the part of the recent time in which the slots were busy.
func (m *busyMeter) share(slots int) float64 {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.advance()
	m.earlier = append(m.earlier, m.now)
	for len(m.earlier) > 1 && m.now.at.Sub(m.earlier[1].at) >= busyWindow {
		m.earlier = m.earlier[1:]
	}
	first := m.earlier[0]
	seconds := m.now.at.Sub(first.at).Seconds()
	if seconds == 0 {
		return 0
	}
	return min(1, (m.now.slotSeconds-first.slotSeconds)/seconds/float64(slots))
}
