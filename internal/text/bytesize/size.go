// Package bytesize reads and prints numbers of bytes.
package bytesize

import (
	"errors"
	"fmt"
	"strings"

	"github.com/dustin/go-humanize"
)

// A Size is a number of bytes. A pointer to one is a flag.
type Size int64

// String rounds up. A size that a message asks for is then large enough when the user
// copies it into a flag.
func (s Size) String() string {
	const megabyte, tenthGigabyte = 1_000_000, 100_000_000
	switch {
	case s == 0:
		return "0"
	case s < 10*tenthGigabyte:
		return fmt.Sprintf("%dMB", (s+megabyte-1)/megabyte)
	}
	return fmt.Sprintf("%gGB", float64((s+tenthGigabyte-1)/tenthGigabyte)/10)
}

// Set reads a size such as 500MB or 1.5GiB.
func (s *Size) Set(text string) error {
	bytes, err := humanize.ParseBytes(text)
	// The library drops commas, and would read 1,5GB as 15GB.
	if err != nil || bytes == 0 || bytes > 1<<60 || strings.Contains(text, ",") {
		return errors.New("not a size such as 500MB or 1.5GiB")
	}
	*s = Size(bytes)
	return nil
}

// Type names the flag's type in help.
func (*Size) Type() string { return "size" }
