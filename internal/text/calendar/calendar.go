// Package calendar turns times and cron expressions in a time zone into
// instants, so that a change of the clocks neither drops nor doubles one.
package calendar

import (
	"fmt"
	"strings"
	"time"
)

// At reads a time after now. The text is a date with a time, a time of day, which
// means its next occurrence, or RFC 3339, whose offset overrides the zone.
func At(text string, zone *time.Location, now time.Time) (time.Time, error) {
	at, ok := parse(strings.TrimSpace(text), zone, now)
	if !ok {
		return at, fmt.Errorf(`cannot read the time %q; write it as "2030-01-31 22:00", 22:00 or 2030-01-31T22:00:00+01:00`, text)
	}
	if !at.After(now) {
		return at, fmt.Errorf("the time %q has passed; it is %s", text, now.In(zone).Format(Layout))
	}
	return at, nil
}

// Layout is how times are shown.
const Layout = "2006-01-02 15:04:05 MST"

func parse(text string, zone *time.Location, now time.Time) (time.Time, bool) {
	if at, err := time.Parse(time.RFC3339, text); err == nil {
		return at, true
	}
	for _, clock := range []string{"15:04", time.TimeOnly} {
		if reading, err := time.Parse(time.DateOnly+" "+clock, strings.Replace(text, "T", " ", 1)); err == nil {
			return instant(reading, zone), true
		}
		if reading, err := time.Parse(time.DateOnly+" "+clock, now.In(zone).Format(time.DateOnly)+" "+text); err == nil {
			if !instant(reading, zone).After(now) {
				reading = reading.AddDate(0, 0, 1)
			}
			return instant(reading, zone), true
		}
	}
	return time.Time{}, false
}

// readingAt returns what a zone's clocks show at an instant. Readings are held
// as times in UTC, where no hour is missing or repeated.
func readingAt(at time.Time, zone *time.Location) time.Time {
	_, offset := at.In(zone).Zone()
	return at.UTC().Add(time.Duration(offset) * time.Second)
}

// instant returns the first moment at which a zone's clocks show a reading or
// a later one.
func instant(reading time.Time, zone *time.Location) time.Time {
	// No zone is a day ahead of UTC. From there, go through its periods.
	for at := reading.Add(-24 * time.Hour).In(zone); ; {
		_, end := at.ZoneBounds()
		due := at.Add(max(0, reading.Sub(readingAt(at, zone))))
		if end.IsZero() || due.Before(end) || !end.After(at) {
			return due
		}
		at = end
	}
}
