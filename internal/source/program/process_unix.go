//go:build unix

package program

import (
	"errors"
	"io"
	"os"
	"os/exec"
	"runtime"
	"sync"
	"syscall"
	"time"
)

const isSupported = true

// The program finds its pipes under these names, so that it is free to print.
const requestsPath, repliesPath = "/dev/fd/3", "/dev/fd/4"

// A process is a program together with everything that it starts, as one process group.
type process struct {
	command           *exec.Cmd
	requests, replies *os.File
	// lifeline is the pipe on which the guard waits.
	lifeline io.Closer
	exited   chan struct{}

	mu sync.Mutex
	// isGone is set once the group has been killed, after which its id may be used again.
	isGone bool
	// cpu is the last reading of its clock.
	cpu   time.Duration
	clock cpuClock
}

func startProcess(arguments []string, folder string, environment []string, output io.Writer) (*process, error) {
	requests, err := newPipe()
	if err != nil {
		return nil, err
	}
	defer requests.reader.Close()
	replies, err := newPipe()
	if err != nil {
		requests.writer.Close()
		return nil, err
	}
	defer replies.writer.Close()

	p := &process{requests: requests.writer, replies: replies.reader, exited: make(chan struct{})}
	newCommand := func() *exec.Cmd {
		command := exec.Command(arguments[0], arguments[1:]...)
		command.Dir, command.Env, command.Stdout, command.Stderr = folder, environment, output, output
		command.ExtraFiles, command.SysProcAttr = []*os.File{requests.reader, replies.writer}, processAttributes()
		command.WaitDelay = grace // something that it has started may hold its output open
		return command
	}
	started := make(chan error)
	go p.run(newCommand, folder, started)
	if err := <-started; err != nil {
		p.requests.Close()
		p.replies.Close()
		return nil, err
	}
	return p, nil
}

// run starts the program and waits for it. It keeps its thread, because Linux kills the
// program when the thread that started it ends.
func (p *process) run(newCommand func() *exec.Cmd, folder string, started chan<- error) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	p.command = newCommand()
	err := p.command.Start()
	// A program that another slot is starting may hold our new file open for a moment.
	for attempt := 0; errors.Is(err, syscall.ETXTBSY) && attempt < 100; attempt++ {
		time.Sleep(10 * time.Millisecond)
		p.command = newCommand()
		err = p.command.Start()
	}
	if err != nil {
		started <- err
		return
	}
	p.clock = newCPUClock(p.command.Process.Pid)
	guard := p.startGuard(folder)
	started <- nil
	_ = p.command.Wait() // exitStatus tells how it ended
	p.kill()
	if guard != nil {
		_ = guard.Wait() // it has just been killed
	}
	close(p.exited)
}

// startGuard puts a shell into the group that removes the folder and kills the group if we
// are killed. It returns nil on a system without a shell.
func (p *process) startGuard(folder string) *exec.Cmd {
	guard := exec.Command("/bin/sh", "-c", `read line; rm -rf -- "$0"; kill -9 0`, folder)
	guard.Env, guard.SysProcAttr = []string{"PATH=/usr/bin:/bin"}, &syscall.SysProcAttr{Setpgid: true, Pgid: p.command.Process.Pid}
	var err error
	if p.lifeline, err = guard.StdinPipe(); err != nil || guard.Start() != nil {
		return nil
	}
	return guard
}

func (p *process) kill() {
	p.cpuTime()
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.isGone {
		p.isGone = true
		_ = syscall.Kill(-p.command.Process.Pid, syscall.SIGKILL) // it fails if all have ended
	}
}

// cpuTime returns the CPU time of the program so far.
func (p *process) cpuTime() time.Duration {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.isGone {
		p.cpu = max(p.cpu, p.clock.read())
	}
	return p.cpu
}

func (p *process) hasExited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

// awaitExit gives a program that has closed its pipe the time to end by itself.
func (p *process) awaitExit() {
	select {
	case <-p.exited:
	case <-time.After(2 * time.Second):
	}
}

func (p *process) close() {
	p.kill()
	<-p.exited
	p.requests.Close()
	p.replies.Close()
}

// exitStatus may be called after close.
func (p *process) exitStatus() string { return p.command.ProcessState.String() }

type pipe struct{ reader, writer *os.File }

// newPipe returns a pipe that blocks its thread. Waking a goroutine through Go's poller
// would take longer than the rest of a call.
func newPipe() (pipe, error) {
	var ends [2]int
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	if err := syscall.Pipe(ends[:]); err != nil {
		return pipe{}, err
	}
	syscall.CloseOnExec(ends[0])
	syscall.CloseOnExec(ends[1])
	return pipe{os.NewFile(uintptr(ends[0]), "pipe"), os.NewFile(uintptr(ends[1]), "pipe")}, nil
}
