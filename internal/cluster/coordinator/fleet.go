package coordinator

import (
	"fmt"
	"maps"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
	"github.com/cgsweep/cgsweep/internal/text/bytesize"
	"github.com/cgsweep/cgsweep/internal/text/printable"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// goneWorkersListed is how long the status lists a worker that is gone.
const goneWorkersListed = time.Hour

// A fleet holds the workers, as their heartbeats describe them.
type fleet struct {
	members map[string]*member
	// slots caches slotsFor.
	slots map[broker.Class]int
}

type member struct {
	messages.Heartbeat
	// seen and heard are the time and the round of its last heartbeat.
	seen  time.Time
	heard round
	gone  bool
}

func newFleet() fleet { return fleet{map[string]*member{}, map[broker.Class]int{}} }

// noteHeartbeat records a heartbeat, and reports whether a worker joined or left.
func (f fleet) noteHeartbeat(beat messages.Heartbeat, now round, log hclog.Logger) bool {
	old := f.members[beat.Worker.ID]
	f.members[beat.Worker.ID] = &member{beat, time.Now(), now, beat.Leaving}
	if beat.Obstacle != "" && (old == nil || old.Obstacle == "") {
		log.Warn("a worker cannot go on", "worker", beat.Worker.Name, "cause", printable.Text(beat.Obstacle))
	}
	if old != nil && old.gone == beat.Leaving {
		return false
	}
	clear(f.slots)
	switch name := beat.Worker.Name; {
	case beat.Leaving:
		log.Debug("a worker left", "worker", name)
	case refusal(beat) != "":
		log.Warn("a worker can take no tasks", "worker", name, "cause", refusal(beat))
	default:
		log.Debug("a worker joined", "worker", name, "slots", beat.Slots, "memory", bytesize.Size(beat.Memory).String())
	}
	return true
}

// expire gives up on the workers that are silent. It forgets those that are long
// gone, or were started again under the same name.
func (f fleet) expire(isSilent func(*member) bool, log hclog.Logger) {
	latest := map[string]time.Time{}
	for _, m := range f.members {
		if !m.gone && isSilent(m) {
			m.gone = true
			clear(f.slots)
			log.Warn("a worker is gone", "worker", m.Worker.Name)
		}
		if m.seen.After(latest[m.Worker.Name]) {
			latest[m.Worker.Name] = m.seen
		}
	}
	maps.DeleteFunc(f.members, func(_ string, m *member) bool {
		return m.gone && (time.Since(m.seen) > goneWorkersListed || m.seen.Before(latest[m.Worker.Name]))
	})
}

// slotsFor returns how many tasks of a class the fleet can run at once.
func (f fleet) slotsFor(class broker.Class) int {
	total, cached := f.slots[class]
	if cached {
		return total
	}
	for _, m := range f.members {
		if m.canTake(class) {
			total += int(min(int64(m.Slots), (m.Memory-messages.WorkerOverhead)/int64(class)))
		}
	}
	f.slots[class] = total
	return total
}

func (m *member) canTake(class broker.Class) bool {
	return !m.gone && refusal(m.Heartbeat) == "" && m.Memory >= class.Budget()
}

// obstructed returns one of the workers for a class if all of them report an
// obstacle, and otherwise nil.
func (f fleet) obstructed(class broker.Class) (example *member) {
	for _, m := range f.members {
		switch {
		case !m.canTake(class):
		case m.Obstacle == "":
			return nil
		case example == nil || m.Worker.ID < example.Worker.ID:
			example = m
		}
	}
	return example
}

// refusal says why a worker must take no tasks, or is "".
func refusal(beat messages.Heartbeat) string {
	if beat.Numerics == solver.NumericsVersion {
		return ""
	}
	return fmt.Sprintf("it has numerics version %d, but the coordinator has version %d", beat.Numerics, solver.NumericsVersion)
}
