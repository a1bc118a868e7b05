package coordinator

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/cgsweep/cgsweep/internal/cluster/broker"
)

// Each memory class needs a consumer on the NATS server, and an existing server
// may allow only a few. A class that gets none waits until another one is idle.

// idlePeriod is how long a class keeps its consumer after its last batch, unless
// another class waits for one. Workers go on asking for about a second.
const idlePeriod = 5 * time.Second

// open makes sure that workers could pull a batch. If not, it takes the batch back.
func (d *dispatcher) open(ctx context.Context, b *batch) bool {
	err := d.queue.Open(ctx, b.class)
	d.used[b.class] = time.Now()
	if err == nil {
		return true
	}
	d.refused = time.Now()
	d.mu.Lock()
	defer d.mu.Unlock()
	d.unopened[b.class] = err
	if d.batches[b.id] != nil {
		d.requeue(b, b.losses)
	}
	return false
}

func (d *dispatcher) closeIdleClasses(ctx context.Context) {
	for _, class := range d.queue.OpenClasses() {
		if d.isIdle(class) && d.queue.Close(ctx, class) == nil {
			d.refused = time.Time{} // there is room now
		}
	}
}

func (d *dispatcher) isIdle(class broker.Class) bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	scarce := len(d.unopened) > 0
	if scarce && d.fleet.slotsFor(class) == 0 {
		// Its workers have left, and it must not keep a consumer from the others.
		for _, b := range d.batches {
			if b.class == class {
				d.requeue(b, b.losses)
			}
		}
	}
	if d.inFlight[class] > 0 {
		d.used[class] = time.Now()
		return false
	}
	return scarce && (d.fleet.slotsFor(class) == 0 || !d.hasWaiting(class)) || time.Since(d.used[class]) > idlePeriod
}

// hasWaiting needs c.mu.
func (c *Coordinator) hasWaiting(class broker.Class) bool {
	return slices.ContainsFunc(c.jobs, func(j *job) bool { return j.lanes[class] != nil && j.lanes[class].hasWaiting() })
}

// reopenClasses asks again for the consumers that were refused, the largest class first.
func (d *dispatcher) reopenClasses(ctx context.Context) {
	if time.Since(d.refused) < time.Second {
		return
	}
	d.mu.Lock()
	maps.DeleteFunc(d.unopened, func(class broker.Class, _ error) bool { return !d.hasWaiting(class) || d.fleet.slotsFor(class) == 0 })
	classes := slices.Sorted(maps.Keys(d.unopened))
	d.mu.Unlock()

	for _, class := range slices.Backward(classes) {
		err := d.queue.Open(ctx, class)
		d.mu.Lock()
		if d.unopened[class] = err; err == nil {
			delete(d.unopened, class)
		}
		d.mu.Unlock()
		if err != nil {
			d.refused = time.Now()
			return
		}
		d.used[class] = time.Now()
		d.dispatchDue.Raise()
	}
}
