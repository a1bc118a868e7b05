package coordinator

import (
	"context"
	"regexp"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/cgsweep/cgsweep/internal/store"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/internal/text/calendar"
)

// Timing says when a schedule fires: once At a time, or by a Cron expression.
type Timing struct {
	At   string `json:"at,omitempty"`
	Cron string `json:"cron,omitempty"`
	// Zone is the time zone of either.
	Zone string `json:"zone"`
}

// scheduleName allows only names that are safe as the name of a report's folder.
var scheduleName = regexp.MustCompile(`^[\pL\pN][\pL\pN ._+-]*$`)

// AddSchedule stores a schedule that runs plan. An empty name is the plan's. Keep is
// as in [store.Schedule].
func (c *Coordinator) AddSchedule(ctx context.Context, name string, timing Timing, keep int, plan *store.Plan) (store.Schedule, error) {
	if keep < 0 {
		return store.Schedule{}, badinput.Errorf("--keep must be at least 1, not %d", keep)
	}
	if name == "" {
		name = plan.Name
	} else if !scheduleName.MatchString(name) || utf8.RuneCountInString(name) > 100 {
		return store.Schedule{}, badinput.Errorf("%q cannot be the name of a schedule; a name begins with a letter or digit, and has up to 100 letters, digits, spaces and . _ + -", name)
	}
	schedule := store.Schedule{Name: name, Cron: timing.Cron, Zone: timing.Zone, Keep: keep}
	next, err := timing.first(c.config.Now())
	if err != nil {
		return schedule, badinput.Mark(err)
	}
	schedule.Next = next.UTC()
	release, err := c.config.Store.HoldFiles(ctx, plan)
	if err != nil {
		return schedule, err
	}
	defer release()

	c.ledgerMu.Lock()
	defer c.ledgerMu.Unlock()
	if slices.ContainsFunc(c.schedules, func(s store.Schedule) bool { return s.Name == name }) {
		return schedule, badinput.Errorf("there is a schedule named %q already; remove it, or give this one another --name", name)
	}
	if err := c.config.Store.AddSchedule(ctx, schedule, plan); err != nil {
		return schedule, err
	}
	return schedule, c.loadSchedules(ctx)
}

func (t Timing) first(now time.Time) (time.Time, error) {
	zone, err := calendar.Zone(t.Zone)
	switch {
	case err != nil:
		return time.Time{}, err
	case (t.At == "") == (t.Cron == ""):
		return time.Time{}, badinput.Errorf("a schedule needs either --at or --cron")
	case t.At != "":
		return calendar.At(t.At, zone, now)
	}
	return calendar.Next(t.Cron, zone, now)
}

// RemoveSchedule removes a schedule. A firing that is running goes on.
func (c *Coordinator) RemoveSchedule(ctx context.Context, name string) error {
	c.ledgerMu.Lock()
	defer c.ledgerMu.Unlock()
	if err := c.config.Store.RemoveSchedule(ctx, name); err != nil {
		return badIfNotFound(err)
	}
	c.mu.Lock()
	delete(c.replaced, name)
	c.mu.Unlock()
	return c.loadSchedules(ctx)
}

func (c *Coordinator) loadSchedules(ctx context.Context) error {
	schedules, err := c.config.Store.Schedules(ctx)
	if err != nil {
		return err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.schedules = schedules
	return nil
}
