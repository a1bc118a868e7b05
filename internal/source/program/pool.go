package program

import (
	"errors"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
	"time"
)

const (
	// keptIdle is how long a program waits for another task.
	keptIdle = 5 * time.Minute
	// mostIdlePrograms limits the different programs that wait. Each may wait once for every slot.
	mostIdlePrograms = 8
)

// A Pool starts programs, and keeps them between tasks. It is safe for concurrent use.
type Pool struct {
	// Python and Octave are the paths of the interpreters, or empty if there is none.
	Python, Octave string
	// Output, if set, gets all that the programs print.
	Output io.Writer

	mu sync.Mutex
	// idle is in the order in which the children were given back.
	idle     []*idleChild
	isClosed bool
	checks   map[string]func() []error
}

type idleChild struct {
	*child
	key    string
	expiry *time.Timer
}

// NewPool returns a pool with the given interpreters. It looks for one that is not given
// on the PATH.
func NewPool(python, octave string) (_ *Pool, err error) {
	if !isSupported {
		return nil, errors.New("programs run only on Linux and macOS; on Windows, use WSL or docker compose")
	}
	p := &Pool{checks: map[string]func() []error{}}
	if p.Python, err = findInterpreter(python, "python3", "python"); err != nil {
		return nil, fmt.Errorf("--python: %w", err)
	}
	if p.Octave, err = findInterpreter(octave, "octave-cli", "octave"); err != nil {
		return nil, fmt.Errorf("--octave: %w", err)
	}
	return p, nil
}

// findInterpreter returns an absolute path, because a program runs in its own folder.
func findInterpreter(given string, usual ...string) (string, error) {
	if given != "" {
		usual = []string{given}
	}
	for _, name := range usual {
		found, err := exec.LookPath(name)
		if err == nil {
			return filepath.Abs(found)
		}
		if given != "" {
			return "", err
		}
	}
	return "", nil
}

// take removes the idle child with a key that was used last. It returns nil if there is none.
func (p *Pool) take(key string) *child {
	p.mu.Lock()
	defer p.mu.Unlock()
	for k, waiting := range slices.Backward(p.idle) {
		if waiting.key == key && !waiting.process.hasExited() {
			waiting.expiry.Stop()
			p.idle = slices.Delete(p.idle, k, k+1)
			return waiting.child
		}
	}
	return nil
}

func (p *Pool) giveBack(key string, c *child) {
	waiting := &idleChild{child: c, key: key}
	p.mu.Lock()
	waiting.expiry = time.AfterFunc(keptIdle, func() { p.closeIdle(func(other *idleChild) bool { return other == waiting }) })
	p.idle = append(p.idle, waiting)
	keys := map[string]bool{}
	for _, other := range p.idle {
		keys[other.key] = true
	}
	oldest, isClosed := p.idle[0].key, p.isClosed
	p.mu.Unlock()
	if isClosed || len(keys) > mostIdlePrograms {
		p.closeIdle(func(other *idleChild) bool { return isClosed || other.key == oldest })
	}
}

func (p *Pool) closeIdle(isUnwanted func(*idleChild) bool) {
	var unwanted []*idleChild
	p.mu.Lock()
	p.idle = slices.DeleteFunc(p.idle, func(waiting *idleChild) bool {
		if isUnwanted(waiting) {
			unwanted = append(unwanted, waiting)
		}
		return isUnwanted(waiting)
	})
	p.mu.Unlock()
	for _, waiting := range unwanted {
		waiting.expiry.Stop()
		waiting.close()
	}
}

// Close ends the idle programs, and each that is given back later. It accepts a nil pool.
func (p *Pool) Close() {
	if p == nil {
		return
	}
	p.mu.Lock()
	p.isClosed = true
	p.mu.Unlock()
	p.closeIdle(func(*idleChild) bool { return true })
}
