package coordinatorcli_test

import (
	"errors"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/command/coordinatorcli"
	"github.com/cgsweep/cgsweep/internal/command/startup"
	"github.com/cgsweep/cgsweep/internal/command/workercli"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){
		"coordinator": func() { os.Exit(startup.Main(coordinatorcli.NewCommand())) },
		"worker":      func() { os.Exit(startup.Main(workercli.NewCommand())) },
	})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:  "testdata/script",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
		Setup: func(env *testscript.Env) error {
			env.Setenv("GORACE", "atexit_sleep_ms=0") // or each command takes a second under -race
			return nil
		},
	})
}

// exits CODE COMMAND… runs a command that must end with that exit code.
func exits(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: exits CODE COMMAND...")
	}
	code := 0
	var failure *exec.ExitError
	if err := ts.Exec(args[1], args[2:]...); errors.As(err, &failure) {
		code = failure.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit code %d, want %s", code, args[0])
	}
}

func TestEveryHelpHasAnExample(t *testing.T) {
	for _, newRoot := range []func() *cobra.Command{coordinatorcli.NewCommand, workercli.NewCommand} {
		var visit func(args []string)
		visit = func(args []string) {
			root, help := newRoot(), new(strings.Builder)
			root.SetOut(help)
			root.SetArgs(append(args, "--help"))
			code := startup.Execute(t.Context(), root)
			if _, examples, _ := strings.Cut(help.String(), "Examples:\n"); code != 0 || !strings.Contains(examples, root.Name()+" ") {
				t.Errorf("%s %v --help exits with %d and shows no example:\n%s", root.Name(), args, code, help)
			}
			cmd, _, err := root.Find(args)
			if err != nil {
				t.Fatal(err)
			}
			for _, sub := range cmd.Commands() {
				visit(append(args[:len(args):len(args)], sub.Name()))
			}
		}
		visit(nil)
	}
}
