package scheduler

import (
	"fmt"
	"maps"
	"time"

	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// goneWorkersListed is how long the status lists a worker that is gone.
const goneWorkersListed = time.Hour

// A fleet holds the workers, as their heartbeats describe them.
type fleet struct {
	members map[string]*member
	// slots caches slotsFor.
	slots map[task.Class]int
}

type member struct {
	messages.Heartbeat
	offers task.Needs
	// seen and heard are the time and the round of its last heartbeat.
	seen  time.Time
	heard round
	gone  bool
}

func newFleet() fleet { return fleet{map[string]*member{}, map[task.Class]int{}} }

// News is what a heartbeat tells about its worker for the first time.
type News struct{ Joined, Left, Obstructed bool }

func (f fleet) update(beat messages.Heartbeat, now round) (*member, News) {
	old := f.members[beat.Worker.ID]
	m := &member{beat, task.NeedsNamed(beat.Offers), time.Now(), now, beat.Leaving}
	f.members[beat.Worker.ID] = m
	news := News{Obstructed: beat.Obstacle != "" && (old == nil || old.Obstacle == "")}
	if old == nil || old.gone != m.gone {
		news.Joined, news.Left = !m.gone, m.gone
		clear(f.slots)
	}
	return m, news
}

// expire gives up on the workers that are silent, and returns their names. It forgets
// those that are long gone, or were started again under the same name.
func (f fleet) expire(isSilent func(*member) bool) (names []string) {
	latest := map[string]time.Time{}
	for _, m := range f.members {
		if !m.gone && isSilent(m) {
			m.gone = true
			clear(f.slots)
			names = append(names, m.Worker.Name)
		}
		if m.seen.After(latest[m.Worker.Name]) {
			latest[m.Worker.Name] = m.seen
		}
	}
	maps.DeleteFunc(f.members, func(_ string, m *member) bool {
		return m.gone && (time.Since(m.seen) > goneWorkersListed || m.seen.Before(latest[m.Worker.Name]))
	})
	return names
}

// slotsFor returns how many tasks of a class the fleet can run at once.
func (f fleet) slotsFor(class task.Class) int {
	total, cached := f.slots[class]
	if cached {
		return total
	}
	for _, m := range f.members {
		if m.canTake(class) {
			total += int(min(int64(m.Slots), (m.Memory-messages.WorkerOverhead)/class.Memory))
		}
	}
	f.slots[class] = total
	return total
}

func (m *member) canTake(class task.Class) bool {
	return !m.gone && m.refusal() == "" && m.Memory >= class.Budget() && class.Needs.Without(m.offers) == 0
}

// obstructed returns one of the workers for a class if all of them report an
// obstacle, and otherwise nil.
func (f fleet) obstructed(class task.Class) (example *member) {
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
func (m *member) refusal() string {
	if m.Numerics == solver.NumericsVersion {
		return ""
	}
	return fmt.Sprintf("it has numerics version %d, but the coordinator has version %d", m.Numerics, solver.NumericsVersion)
}
