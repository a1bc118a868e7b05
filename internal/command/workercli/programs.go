package workercli

import (
	"github.com/spf13/pflag"

	"github.com/cgsweep/cgsweep/internal/source/program"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
)

// AddProgramFlags adds the flags of every command that can run programs.
func AddProgramFlags(flags *pflag.FlagSet) {
	flags.Bool("allow-programs", false, "run the programs in a sweep; they get all the rights of this process")
	flags.String("python", "", "`PATH` of the Python that runs .py programs (default python3)")
	flags.String("octave", "", "`PATH` of the Octave that runs .m programs (default octave-cli)")
}

// OpenPrograms returns the pool that those flags ask for, which the caller must close. It
// is nil unless programs are allowed.
func OpenPrograms(flags *pflag.FlagSet) (*program.Pool, error) {
	if isAllowed, _ := flags.GetBool("allow-programs"); !isAllowed {
		return nil, nil
	}
	pool, err := program.NewPool(flags.Lookup("python").Value.String(), flags.Lookup("octave").Value.String())
	return pool, badinput.Mark(err)
}
