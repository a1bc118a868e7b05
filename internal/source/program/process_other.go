//go:build !unix

package program

import (
	"errors"
	"io"
	"os"
	"time"
)

// Without process groups and inherited pipes, [NewPool] refuses, so no process is started.
const isSupported = false

const requestsPath, repliesPath = "", ""

type process struct{ requests, replies *os.File }

func startProcess([]string, string, []string, io.Writer) (*process, error) {
	return nil, errors.ErrUnsupported
}

func (*process) kill()                  {}
func (*process) cpuTime() time.Duration { return 0 }
func (*process) hasExited() bool        { return true }
func (*process) awaitExit()             {}
func (*process) close()                 {}
func (*process) exitStatus() string     { return "" }
