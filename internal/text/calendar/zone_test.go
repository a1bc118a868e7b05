//go:build unix

package calendar

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"testing"

	"github.com/cgsweep/cgsweep/internal/testkit"
)

// writeZoneFile writes a file in the format of RFC 8536 for a zone with one offset.
func writeZoneFile(t *testing.T, path string, hours int) string {
	data := append([]byte("TZif"), make([]byte, 16)...)
	for _, word := range []int{0, 0, 0, 0, 1, 4, hours * 3600} { // six counts, and the offset
		data = binary.BigEndian.AppendUint32(data, uint32(word))
	}
	testkit.Check(t, os.MkdirAll(filepath.Dir(path), 0o755))
	testkit.Check(t, os.WriteFile(path, append(data, "\x00\x00ABC\x00"...), 0o644))
	return path
}

func TestTheLocalZoneIsFoundOrAskedFor(t *testing.T) {
	dir := t.TempDir()
	tokyo := writeZoneFile(t, dir+"/zoneinfo/Asia/Tokyo", 9)
	testkit.Check(t, os.Symlink(tokyo, dir+"/localtime"))
	testkit.Check(t, os.WriteFile(dir+"/timezone", []byte("Asia/Dubai\n"), 0o644))

	for tz, want := range map[string]string{
		"Europe/Berlin": "Europe/Berlin", ":Europe/Berlin": "Europe/Berlin", "": "UTC", "UTC0": "UTC",
		tokyo: "Asia/Tokyo", ":" + dir + "/localtime": "Asia/Tokyo", "localtime": "Asia/Tokyo",
		writeZoneFile(t, dir+"/zoneinfo/posix/Asia/Seoul", 9): "Asia/Seoul",
		writeZoneFile(t, dir+"/copy-of-dubai", 4):             "Asia/Dubai",
		writeZoneFile(t, dir+"/copy-of-utc", 0):               "UTC",

		// A container may have the host's zone mounted over the file of UTC.
		writeZoneFile(t, dir+"/zoneinfo/Etc/UTC", 8): "",
		"CET-1CEST,M3.5.0,M10.5.0/3":                 "", "JST-9": "", dir + "/missing": "", dir + "/timezone": "",
	} {
		if got, err := zoneOfVariable(tz, dir); got != want || (err == nil) != (want != "") {
			t.Errorf("TZ=%s: got %q, %v; want %q", tz, got, err, want)
		}
	}
	if got, err := zoneOfSystem(t.TempDir()); got != "UTC" {
		t.Errorf("without a zone file: got %q, %v", got, err)
	}
}
