package calendar

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"
	_ "time/tzdata" // a scratch image and Windows have no zone files
)

// Zone returns the time zone with an IANA name.
func Zone(name string) (*time.Location, error) {
	zone, err := time.LoadLocation(name)
	// The last three would mean another zone on each machine.
	if err != nil || name == "" || name == "Local" || name == "localtime" {
		return nil, fmt.Errorf("unknown time zone %q; give a name such as Europe/London or UTC", name)
	}
	return zone, nil
}

// LocalZone returns the IANA name of this machine's time zone. It fails if it
// cannot be sure of the name, because a guess would fire at the wrong hour.
func LocalZone() (string, error) {
	tz, isSet := os.LookupEnv("TZ")
	switch {
	case isSet:
		return zoneOfVariable(tz, "/etc")
	case runtime.GOOS == "windows":
		return "", errors.New("time zones have no IANA names on Windows")
	}
	return zoneOfSystem("/etc")
}

// zoneOfVariable reads the variable TZ, which holds a name, a path or a POSIX rule.
func zoneOfVariable(tz, etc string) (string, error) {
	name := strings.TrimPrefix(tz, ":")
	switch {
	case name == "" || name == "UTC0":
		return "UTC", nil
	case name == "localtime":
		return zoneOfSystem(etc)
	case filepath.IsAbs(name):
		return zoneOfFile(name, etc)
	}
	name = strings.TrimPrefix(name, "posix/")
	if _, err := Zone(name); err != nil {
		return "", fmt.Errorf("TZ=%s is not the IANA name of a time zone", tz)
	}
	return name, nil
}

func zoneOfSystem(etc string) (string, error) {
	name, err := zoneOfFile(filepath.Join(etc, "localtime"), etc)
	if errors.Is(err, fs.ErrNotExist) {
		return "UTC", nil // as in most containers
	}
	return name, err
}

// zoneOfFile finds a name for a zone file, which does not hold one. It tries the
// file's path and the system's setting, and checks them against the contents.
func zoneOfFile(file, etc string) (string, error) {
	data, err := os.ReadFile(file)
	if err != nil {
		return "", err
	}
	rules, err := time.LoadLocationFromTZData(file, data)
	if err != nil {
		return "", fmt.Errorf("%s is not a time zone file", file)
	}
	target, _ := filepath.EvalSymlinks(file)
	setting, _ := os.ReadFile(filepath.Join(etc, "timezone"))
	for _, name := range []string{nameInPath(file), nameInPath(target), strings.TrimSpace(string(setting)), "UTC"} {
		if zone, err := Zone(name); err == nil && agreeForAYear(zone, rules) {
			return name, nil
		}
	}
	return "", fmt.Errorf("the file %s does not say which time zone it describes", file)
}

func nameInPath(path string) string {
	_, name, _ := strings.Cut(filepath.ToSlash(path), "zoneinfo/")
	return strings.TrimPrefix(name, "posix/")
}

func agreeForAYear(a, b *time.Location) bool {
	now := time.Now()
	for day := range 366 {
		if at := now.AddDate(0, 0, day); !readingAt(at, a).Equal(readingAt(at, b)) {
			return false
		}
	}
	return true
}

// NeedsZone reports whether a time for [At] or an expression for [Next] names
// other instants in another time zone.
func NeedsZone(timeOrExpression string) bool {
	text := strings.TrimSpace(timeOrExpression)
	_, err := time.Parse(time.RFC3339, text)
	return err != nil && !strings.HasPrefix(text, every)
}
