// Command coordinator runs sweeps of conjugate gradient methods and reports on them.
package main

import (
	"os"

	"github.com/cgsweep/cgsweep/internal/command/coordinatorcli"
	"github.com/cgsweep/cgsweep/internal/command/startup"
)

func main() { os.Exit(startup.Main(coordinatorcli.NewCommand())) }
