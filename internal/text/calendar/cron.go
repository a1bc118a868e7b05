package calendar

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/robfig/cron/v3"
)

// every begins an expression for a fixed period.
const every = "@every"

// Next returns the first firing of a cron expression after a time. A time of
// day that the clocks skip fires when they jump, and one that they repeat fires
// the first time. An expression for every hour fires in each hour that passes.
func Next(expression string, zone *time.Location, after time.Time) (time.Time, error) {
	schedule, err := parseCron(strings.TrimSpace(expression))
	if err != nil {
		return time.Time{}, fmt.Errorf("cron expression %q: %w", expression, err)
	}
	const everyHour = 1<<24 - 1
	var next time.Time
	switch fields, hasFields := schedule.(*cron.SpecSchedule); {
	case !hasFields:
		next = schedule.Next(after)
	case fields.Hour&everyHour == everyHour:
		next = nextHourly(schedule, zone, after)
	default:
		next = nextAtTimeOfDay(schedule, zone, after)
	}
	if next.IsZero() {
		return next, fmt.Errorf("cron expression %q never fires", expression)
	}
	return next.In(zone), nil
}

func parseCron(expression string) (cron.Schedule, error) {
	if strings.Contains(expression, "TZ=") {
		return nil, errors.New("give the time zone with --time-zone")
	}
	if text, found := strings.CutPrefix(expression, every); found {
		period, err := time.ParseDuration(strings.TrimSpace(text))
		if err != nil || period < time.Second {
			return nil, errors.New(`the period must be at least one second, and its units are h, m and s, as in "@every 6h"`)
		}
		return cron.Every(period), nil
	}
	fields := strings.Fields(expression)
	if len(fields) == 5 {
		weekdays := strings.Split(fields[4], ",")
		for i, item := range weekdays {
			weekdays[i] = withSundayAsZero(item)
		}
		fields[4] = strings.Join(weekdays, ",")
	}
	schedule, err := cron.ParseStandard(strings.Join(fields, " "))
	if err != nil {
		return nil, fmt.Errorf(`%w; its fields are minute, hour, day, month and weekday, as in "0 22 * * fri"`, err)
	}
	return schedule, nil
}

// withSundayAsZero rewrites a weekday or a range that ends the week with Sunday,
// such as 7, 5-7 or fri-sun, as a list. The library knows Sunday only as 0, and
// explains any mistake that is passed on to it.
func withSundayAsZero(item string) string {
	span, stepText, hasStep := strings.Cut(item, "/")
	firstText, lastText, isRange := strings.Cut(span, "-")
	first, last, step := weekday(firstText), weekday(lastText), 1
	if hasStep {
		step, _ = strconv.Atoi(stepText)
	}
	if !isRange {
		last = first
	} else if first > 0 && strings.EqualFold(lastText, "sun") {
		last = 7
	}
	if last != 7 || first < 0 || first > last || step < 1 {
		return item
	}
	var days []string
	for day := first; day <= last; day += min(step, 8) {
		days = append(days, strconv.Itoa(day%7))
	}
	return strings.Join(days, ",")
}

// weekday reads a number or a name, and returns -1 for anything else.
func weekday(text string) int {
	if number, err := strconv.Atoi(text); err == nil {
		return number
	}
	return slices.Index([]string{"sun", "mon", "tue", "wed", "thu", "fri", "sat"}, strings.ToLower(text))
}

// nextHourly searches each period between two changes of the clocks separately,
// because the library can pass over a whole day whose midnight is skipped.
func nextHourly(schedule cron.Schedule, zone *time.Location, after time.Time) time.Time {
	for from := after.Truncate(time.Second).Add(time.Second).In(zone); ; {
		_, end := from.ZoneBounds()
		if !end.IsZero() && !end.After(from) {
			end = from.Add(24 * time.Hour) // ZoneBounds ends a leap year a day early
		}
		next := schedule.Next(from.Add(-time.Second).In(time.FixedZone(from.Zone())))
		if next.IsZero() || end.IsZero() || next.Before(end) {
			return next
		}
		from = end
	}
}

func nextAtTimeOfDay(schedule cron.Schedule, zone *time.Location, after time.Time) time.Time {
	for reading := schedule.Next(readingAt(after, zone)); !reading.IsZero(); reading = schedule.Next(reading) {
		if at := instant(reading, zone); at.After(after) {
			return at
		}
	}
	return time.Time{}
}
