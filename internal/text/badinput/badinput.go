// Package badinput marks the errors that are a fault in what the user gave. A command
// exits with 2 on such an error.
package badinput

import (
	"errors"
	"fmt"
)

type marked struct{ error }

func (e marked) Unwrap() error { return e.error }

// Mark marks err as the fault of the input. Mark(nil) is nil.
func Mark(err error) error {
	if err == nil {
		return nil
	}
	return marked{err}
}

// Errorf is [Mark] of a formatted error.
func Errorf(format string, args ...any) error { return Mark(fmt.Errorf(format, args...)) }

// Is reports whether err was marked by [Mark].
func Is(err error) bool { return errors.As(err, new(marked)) }
