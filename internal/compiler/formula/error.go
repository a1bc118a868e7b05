package formula

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// An Error is a fault in a formula.
type Error struct {
	// Field is the key that holds the formula, such as "beta" or "where.u".
	Field string
	// Offset is the fault's position in bytes, or -1 if it has none.
	Offset int
	Cause  string
	column int
}

func (e *Error) Error() string {
	if e.Offset < 0 {
		return e.Field + ": " + e.Cause
	}
	return fmt.Sprintf("%s, character %d: %s", e.Field, e.column, e.Cause)
}

// A source is one formula as its author typed it.
type source struct{ field, text string }

// A place is a stretch of a source.
type place struct {
	*source
	start, end int
}

// String returns the place's text, short enough for a message.
func (p place) String() string {
	const longest = 60
	text := []rune(strings.Join(strings.Fields(p.text[p.start:p.end]), " "))
	if len(text) > longest {
		return string(text[:longest]) + "…"
	}
	return string(text)
}

// fail abandons the work in hand; see [catch].
func (p place) fail(cause string) {
	panic(&Error{p.field, p.start, cause, 1 + utf8.RuneCountInString(p.text[:p.start])})
}

func failField(field, cause string) { panic(&Error{Field: field, Offset: -1, Cause: cause}) }

// catch, deferred by each entry point, turns a failure into its error. Other
// panics are bugs, and go on.
func catch(err *error) {
	switch failure := recover().(type) {
	case nil:
	case *Error:
		*err = failure
	default:
		panic(failure)
	}
}
