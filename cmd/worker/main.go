// Command worker solves the tasks of a coordinator.
package main

import (
	"os"

	"github.com/cgsweep/cgsweep/internal/command/startup"
	"github.com/cgsweep/cgsweep/internal/command/workercli"
)

func main() { os.Exit(startup.Main(workercli.NewCommand())) }
