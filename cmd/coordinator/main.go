// Command coordinator runs sweeps of conjugate gradient methods and reports on them.
package main

import (
	"os"
	"runtime"

	"github.com/cgsweep/cgsweep/internal/command/coordinatorcli"
	"github.com/cgsweep/cgsweep/internal/command/startup"
)

// ballast is never touched, so it takes no memory, but the garbage collector counts it. A small
// study would otherwise collect twenty times, and take a tenth longer.
var ballast = make([]byte, 8<<20)

func main() {
	code := startup.Main(coordinatorcli.NewCommand())
	runtime.KeepAlive(ballast)
	os.Exit(code)
}
