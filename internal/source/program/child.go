package program

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/cgsweep/cgsweep/internal/text/printable"
)

const (
	// startLimit ends a program that never says hello.
	startLimit = 2 * time.Minute
	// grace lets a call end after its context has, so that a quick program need not start again.
	grace = 200 * time.Millisecond
	// pipeBuffer is what a pipe holds on Linux.
	pipeBuffer = 64 << 10
)

// A child is a running program. Only kill may be called while another goroutine uses it.
type child struct {
	name, software string
	folder         string
	process        *process
	output         *outputTail

	requests *bufio.Writer
	replies  *bufio.Reader
	head     [16]byte
	// values identifies the params and data that the program has been sent.
	values string
	isDead bool
}

func (p *Pool) start(ctx context.Context, program Program) (_ *child, err error) {
	c := &child{name: program.name(), output: &outputTail{copy: p.Output}}
	if c.folder, err = os.MkdirTemp("", "cgsweep-program-"); err != nil {
		return nil, err
	}
	var arguments []string
	if arguments, err = p.install(program, c.folder); err == nil {
		c.process, err = startProcess(arguments, c.folder, environment(), c.output)
	}
	if err != nil {
		_ = os.RemoveAll(c.folder) // the other error says more
		return nil, fmt.Errorf("%s cannot be started: %w", c.name, err)
	}
	c.requests, c.replies = bufio.NewWriterSize(c.process.requests, pipeBuffer), bufio.NewReaderSize(c.process.replies, pipeBuffer)

	ctx, cancel := context.WithTimeoutCause(ctx, startLimit, fmt.Errorf("%s did not start within %v", c.name, startLimit))
	defer cancel()
	if err := c.call(ctx, c.readHello); err != nil {
		c.close()
		return nil, cmp.Or(context.Cause(ctx), err)
	}
	return c, nil
}

// install writes the program's files, and returns the command that runs it.
func (p *Pool) install(program Program, folder string) (arguments []string, err error) {
	if err := program.Check(); err != nil {
		return nil, err
	}
	main := localName(program[0].Name)
	adapter := ""
	switch LanguageOf(main) {
	case Python:
		adapter = "cgsweep_adapter.py"
		arguments = []string{p.Python, "-u", adapter, main}
	case Octave:
		adapter = "cgsweep_adapter.m"
		quoted := strings.ReplaceAll(main, "'", "''")
		arguments = []string{p.Octave, "--quiet", "--no-history", "--no-window-system", "--no-init-file", "--eval",
			fmt.Sprintf("cgsweep_adapter('%s', '%s', '%s')", quoted, requestsPath, repliesPath)}
	default:
		arguments = []string{filepath.Join(folder, main)}
	}
	if arguments[0] == "" {
		return nil, errors.New("its interpreter was not found; give --python or --octave")
	}
	if LanguageOf(main) != Octave {
		arguments = append(arguments, requestsPath, repliesPath)
	}
	if adapter != "" {
		content, _ := embedded.ReadFile("adapters/" + adapter) // a test runs each of them
		program = append(slices.Clip(program), File{Name: adapter, Content: content})
	}

	root, err := os.OpenRoot(folder)
	if err != nil {
		return nil, err
	}
	defer root.Close()
	for _, file := range program {
		name := localName(file.Name)
		if err := cmp.Or(root.MkdirAll(path.Dir(name), 0o700), root.WriteFile(name, file.Content, 0o700)); err != nil {
			return nil, err
		}
	}
	return arguments, nil
}

// environment is ours without the settings of cgsweep, which may name its tokens. A slot
// is one core, so the usual libraries get one thread unless the owner has chosen otherwise.
func environment() []string {
	own := slices.DeleteFunc(os.Environ(), func(variable string) bool {
		name := strings.ToUpper(variable)
		return strings.HasPrefix(name, "CGSWEEP_") || strings.HasPrefix(name, "NATS_")
	})
	return append([]string{"OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1", "MKL_NUM_THREADS=1"}, own...)
}

// call runs an exchange of messages, and kills the program if that goes on after ctx has
// ended. After any error that the program has not reported itself, the child is dead.
func (c *child) call(ctx context.Context, exchange func() error) error {
	if c.isDead {
		return fmt.Errorf("%s has ended", c.name)
	}
	returned := make(chan struct{})
	stop := context.AfterFunc(ctx, func() {
		select {
		case <-returned:
		case <-time.After(grace):
			c.process.kill()
		}
	})
	err := exchange()
	close(returned)
	stop()

	_, isReported := errors.AsType[reportedError](err)
	switch {
	case err == nil:
		return nil
	case errors.Is(err, errEnded):
		c.process.awaitExit()
		c.close()
		err = errors.New(strings.TrimSuffix(fmt.Sprintf("it ended with %s: %s", c.process.exitStatus(), lastLines(c.output.String())), ": "))
	case !isReported:
		c.close()
	}
	return fmt.Errorf("%s: %w", c.name, err)
}

// close ends the program and removes its folder.
func (c *child) close() {
	if !c.isDead {
		c.isDead = true
		c.process.close()
		_ = os.RemoveAll(c.folder) // it is a temporary folder
	}
}

// An outputTail keeps the end of what a program prints.
type outputTail struct {
	// copy, if set, gets all of it.
	copy io.Writer
	mu   sync.Mutex
	text []byte
}

func (t *outputTail) Write(more []byte) (int, error) {
	const kept = 4096
	if t.copy != nil {
		_, _ = t.copy.Write(more) // the program must go on in any case
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.text = append(t.text, more[max(0, len(more)-kept):]...)
	t.text = append(t.text[:0], t.text[max(0, len(t.text)-kept):]...)
	return len(more), nil
}

func (t *outputTail) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return string(t.text)
}

// lastLines returns the end of a text on one line that fits a result.
func lastLines(text string) string {
	const most, longest = 4, 360
	var lines []string
	for line := range strings.Lines(strings.ToValidUTF8(text, "?")) {
		// Python underlines the place of an error, which means nothing on one line.
		if strings.Trim(line, " \t\r\n^~") != "" {
			lines = append(lines, strings.Join(strings.Fields(line), " "))
		}
	}
	text = printable.Text(strings.Join(lines[max(0, len(lines)-most):], " | "))
	if len(text) <= longest {
		return text
	}
	cut := len(text) - longest
	for !utf8.RuneStart(text[cut]) {
		cut++
	}
	return "…" + text[cut:]
}
