// Package sif reads unconstrained problems in the Standard Input Format (SIF), the
// format of the test set CUTEst.
//
// [Parse] splits the text of a file into lines and loops. [File.Decode] runs those for
// one choice of the file's parameters, and returns a [Model] of the objective
//
//	f(x) = Σᵢ γᵢ(Σⱼ wᵢⱼ·fⱼ(x) + aᵢᵀx − bᵢ) / sᵢ
//
// Each term i is a group, γᵢ is its group function, and the fⱼ are the elements.
// Fixed variables are constants of f. The file supplies the derivatives of γᵢ and fⱼ,
// and [Model.CheckDerivatives] tests them.
//
// The format is specified in "The SIF Reference Document" by Conn, Gould and Toint.
package sif

import (
	"fmt"
)

// The limits on a file. The first two count each line once for each time that a loop runs it.
const (
	// MaxSteps is the most lines that decoding may run.
	MaxSteps = 100_000_000
	// MaxEntries is the most lines among those that are not parameter arithmetic.
	MaxEntries = 30_000_000
	// MaxFileSize is the size of the largest file, in bytes.
	MaxFileSize = 256 << 20

	maxLoopDepth = 10
	// maxInteger keeps every integer parameter exact as a float64.
	maxInteger = 1e15
	// maxOperations bounds the expressions of all element and group functions together.
	maxOperations = 20_000
	// maxNesting bounds the brackets in one expression.
	maxNesting = 100
	// maxTypeNames bounds the variables and parameters of one element or group type.
	maxTypeNames = 1000
	maxWarnings  = 10
)

// An Error says why a file cannot be used. It leaves naming the file to the caller.
type Error struct {
	// Line counts from 1. It is 0 if the cause lies in no single line.
	Line  int
	Cause string
	// Excluded is set if the file may be correct, but is not an unconstrained problem
	// that this package can evaluate.
	Excluded Exclusion
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return e.Cause
	}
	return fmt.Sprintf("line %d: %s", e.Line, e.Cause)
}

// An Exclusion names what a file has that an unconstrained problem in pure SIF has not.
type Exclusion string

// The exclusions.
const (
	Constraints      Exclusion = "constraints"
	Bounds           Exclusion = "bounds"
	FixedVariables   Exclusion = "fixed variables"
	IntegerVariables Exclusion = "integer variables"
	FortranRoutines  Exclusion = "Fortran routines"
)

// fail ends the reading of a file. The exported functions catch it.
func fail(line int, format string, arguments ...any) {
	panic(&Error{Line: line, Cause: fmt.Sprintf(format, arguments...)})
}

// exclude ends the reading of a file that is not an unconstrained problem.
func exclude(line int, reason Exclusion, format string, arguments ...any) {
	cause := fmt.Sprintf("the problem has %s (%s), and only unconstrained problems can be solved", reason, fmt.Sprintf(format, arguments...))
	if reason == FortranRoutines {
		cause = fmt.Sprintf("the problem has its own %s (%s), which cannot be run", reason, fmt.Sprintf(format, arguments...))
	}
	panic(&Error{Line: line, Cause: cause, Excluded: reason})
}

// catch runs read, and returns the error with which it failed, if any.
func catch(read func()) (err error) {
	defer func() {
		switch failure := recover().(type) {
		case nil:
		case *Error:
			err = failure
		default:
			panic(failure)
		}
	}()
	read()
	return nil
}
