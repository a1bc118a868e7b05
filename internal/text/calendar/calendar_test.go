package calendar

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/cgsweep/cgsweep/internal/testkit"
)

func mustZone(t *testing.T, name string) *time.Location {
	t.Helper()
	zone, err := Zone(name)
	if err != nil {
		t.Fatal(err)
	}
	return zone
}

func TestNext(t *testing.T) {
	for _, c := range []struct {
		name, zone, cron, after string
		want                    []string
	}{
		{"a skipped time fires at the jump", "Europe/Berlin", "30 2 * * *", "2027-03-27T00:00:00Z",
			[]string{"2027-03-27T02:30:00+01:00", "2027-03-28T03:00:00+02:00", "2027-03-29T02:30:00+02:00"}},
		{"a repeated time fires once", "Europe/Berlin", "30 2 * * *", "2027-10-30T12:00:00Z",
			[]string{"2027-10-31T02:30:00+02:00", "2027-11-01T02:30:00+01:00"}},
		{"asked within the repeated hour", "America/New_York", "30 1 * * *", "2027-11-07T01:10:00-05:00",
			[]string{"2027-11-08T01:30:00-05:00"}},
		{"several skipped times fire once", "America/New_York", "0,30 2,3 * * *", "2027-03-14T00:00:00-05:00",
			[]string{"2027-03-14T03:00:00-04:00", "2027-03-14T03:30:00-04:00"}},
		{"hourly follows the hours", "Europe/Berlin", "@hourly", "2027-10-31T01:30:00+02:00",
			[]string{"2027-10-31T02:00:00+02:00", "2027-10-31T02:00:00+01:00", "2027-10-31T03:00:00+01:00"}},
		{"a skipped midnight", "America/Santiago", "@daily", "2024-09-07T12:00:00Z",
			[]string{"2024-09-08T01:00:00-03:00", "2024-09-09T00:00:00-03:00"}},
		{"weekly", "Asia/Kolkata", "0 22 * * fri", "2027-01-01T22:00:00+05:30", []string{"2027-01-08T22:00:00+05:30"}},
		{"hourly on a day without a midnight", "Africa/Cairo", "0 * * * fri", "2027-04-24T00:00:00+02:00",
			[]string{"2027-04-30T01:00:00+03:00", "2027-04-30T02:00:00+03:00"}},
		{"hourly after the last day of a leap year", "Europe/Berlin", "0 * 1 7 *", "2040-12-31T12:00:00Z", []string{"2041-07-01T00:00:00+02:00"}},
		{"either day field is enough", "UTC", "0 0 13 * fri", "2027-01-09T00:00:00Z", []string{"2027-01-13T00:00:00Z", "2027-01-15T00:00:00Z"}},
		{"a step restricts a day field too", "UTC", "0 0 */10 * fri", "2027-01-09T00:00:00Z", []string{"2027-01-11T00:00:00Z", "2027-01-15T00:00:00Z"}},
		{"a period", "UTC", "@every 90m", "2027-01-01T00:00:00Z", []string{"2027-01-01T01:30:00Z"}},
	} {
		zone := mustZone(t, c.zone)
		at, err := time.Parse(time.RFC3339, c.after)
		for _, want := range c.want {
			if err == nil {
				at, err = Next(c.cron, zone, at)
			}
			if got := at.In(zone).Format(time.RFC3339); err != nil || got != want {
				t.Errorf("%s: got %s, %v; want %s", c.name, got, err, want)
			}
		}
	}
}

func TestADailyScheduleFiresOnceOnEveryDay(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, name := range []string{"Europe/London", "America/New_York", "America/Santiago", "Australia/Lord_Howe", "Africa/Casablanca", "Pacific/Chatham"} {
		zone := mustZone(t, name)
		for hour := range 5 {
			cron := fmt.Sprintf("%d %d * * *", random.IntN(60), hour)
			// Zone files list transitions up to 2037, and give a rule beyond.
			year := 2027 + 13*random.IntN(2)
			at := time.Date(year, 1, 1, 12, 0, 0, 0, zone)
			for day := 2; day < 370; day++ {
				var err error
				at, err = Next(cron, zone, at)
				want := time.Date(year, 1, day, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
				if got := at.In(zone).Format(time.DateOnly); err != nil || got != want {
					t.Fatalf("%q in %s fired on %s, %v; want %s", cron, name, got, err, want)
				}
			}
		}
	}
}

// The reference looks at every half hour of a year, one by one.
func TestAnHourlyScheduleFiresInEveryHourOfItsDays(t *testing.T) {
	for _, name := range []string{"Africa/Cairo", "America/Santiago", "America/Havana", "Asia/Beirut", "Australia/Lord_Howe", "America/Nuuk"} {
		zone := mustZone(t, name)
		for day := range time.Weekday(7) {
			cron, last := fmt.Sprintf("30 * * * %d", day), time.Date(2027, 1, 1, 0, 0, 0, 0, zone)
			for at := last; at.Year() == 2027; at = at.Add(30 * time.Minute) {
				if at.Weekday() != day || at.Minute() != 30 {
					continue
				}
				if got, err := Next(cron, zone, last); err != nil || !got.Equal(at) {
					t.Fatalf("%q in %s after %v: got %v, %v; want %v", cron, name, last, got, err, at)
				}
				last = at
			}
		}
	}
}

func TestSundayIsAlsoSeven(t *testing.T) {
	for field, want := range map[string]string{
		"7": "Sun", "0": "Sun", "6,7": "Sat Sun", "5-7": "Fri Sat Sun", "fri-SUN": "Fri Sat Sun", "sun-tue": "Mon Tue Sun", "sun-sun": "Sun",
		"1-7/2": "Mon Wed Fri Sun", "2-7/2": "Tue Thu Sat", "0-7": "Mon Tue Wed Thu Fri Sat Sun", "*/7": "Sun",
	} {
		var days []string
		for at := time.Date(2027, 1, 4, 0, 0, 0, 0, time.UTC); ; { // a Monday
			at = testkit.Must(Next("0 12 * * "+field, time.UTC, at))(t)
			if at.Day() > 10 {
				break
			}
			days = append(days, at.Format("Mon"))
		}
		if got := strings.Join(days, " "); got != want {
			t.Errorf("%s fires on %s, want %s", field, got, want)
		}
	}
}

func TestAt(t *testing.T) {
	zone := mustZone(t, "Europe/Berlin")
	now := time.Date(2027, 3, 27, 12, 0, 0, 0, zone)
	for text, want := range map[string]string{
		"22:00":                     "2027-03-27T22:00:00+01:00",
		"9:15":                      "2027-03-28T09:15:00+02:00",
		"02:30":                     "2027-03-28T03:00:00+02:00",
		"2027-10-31 02:30":          "2027-10-31T02:30:00+02:00",
		"2027-04-01T06:00:30":       "2027-04-01T06:00:30+02:00",
		"2027-04-01T06:00:00-04:00": "2027-04-01T12:00:00+02:00",
	} {
		at, err := At(text, zone, now)
		if got := at.In(zone).Format(time.RFC3339); err != nil || got != want {
			t.Errorf("%s: got %s, %v; want %s", text, got, err, want)
		}
	}
}

func TestMistakesAreExplained(t *testing.T) {
	now := time.Date(2027, 1, 1, 0, 0, 0, 0, time.UTC)
	check := func(want string) func(time.Time, error) {
		return func(_ time.Time, err error) {
			t.Helper()
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want an error with %q", err, want)
			}
		}
	}
	check("has passed")(At("2026-12-31 23:59", time.UTC, now))
	check("cannot read")(At("2027-02-30 10:00", time.UTC, now))
	check("cannot read")(At("tonight", time.UTC, now))
	check("never fires")(Next("0 0 30 2 *", time.UTC, now))
	check("its fields are")(Next("0 22 * *", time.UTC, now))
	for _, period := range []string{"0s", "-6h", "10ms", "1d", ""} {
		check("at least one second")(Next("@every "+period, time.UTC, now))
	}
	for _, weekday := range []string{"8", "8-7", "1-7/0", "x-7"} {
		check("its fields are")(Next("0 0 * * "+weekday, time.UTC, now))
	}
	check("--time-zone")(Next("TZ=UTC", time.UTC, now))
	for _, name := range []string{"", "Local", "Europe/Atlantis"} {
		_, err := Zone(name)
		check("unknown time zone")(now, err)
	}
}
