// Package startup runs the commands of both programs. It reads settings
// from flags, the environment and a file, and it sets up logging, signals and
// exit codes.
package startup

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/release/version"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/internal/text/printable"
)

// The exit codes other than 0.
const (
	exitFailed      = 1
	exitBadInput    = 2
	exitInterrupted = 130
)

// Main runs a command line and returns its exit code. The first SIGINT or
// SIGTERM ends the command's context; a second ends the process.
func Main(root *cobra.Command) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop)
	return Execute(ctx, root)
}

// Execute runs root with the arguments and writers that are set on it, prints
// any error, and returns the exit code.
func Execute(ctx context.Context, root *cobra.Command) (code int) {
	defer func() {
		if fault := recover(); fault != nil {
			root.PrintErrf("%s: internal error: %v\nThis is a bug in cgsweep %s; please report it with the command that caused it.\n", root.Name(), fault, version.String())
			code = exitFailed
		}
	}()
	root.Version = version.String()
	root.SilenceErrors, root.SilenceUsage = true, true
	addSettingsFlags(root)
	addBuiltInCommands(root)
	understood := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := errors.Join(applySettings(cmd), cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		understood = err == nil
		return err
	}

	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	root.PrintErrf("%s: %s\n", root.Name(), printableLines(strings.TrimSpace(err.Error())))
	switch {
	case ctx.Err() != nil:
		return exitInterrupted
	case !understood:
		root.PrintErrf("Run '%s --help' for usage.\n", cmd.CommandPath())
		return exitBadInput
	case badinput.Is(err):
		return exitBadInput
	}
	return exitFailed
}

// addBuiltInCommands adds cobra's own commands, with the examples they lack.
func addBuiltInCommands(root *cobra.Command) {
	root.InitDefaultCompletionCmd("completion")
	root.InitDefaultHelpCmd()
	for _, cmd := range root.Commands() {
		switch cmd.Name() {
		case "help":
			cmd.Example = fmt.Sprintf("  %s help completion", root.Name())
		case "completion":
			cmd.Example = fmt.Sprintf("  source <(%s completion bash)", root.Name())
			for _, shell := range cmd.Commands() {
				shell.Example = fmt.Sprintf("  %[1]s completion %[2]s > %[1]s.%[2]s", root.Name(), shell.Name())
			}
		}
	}
}

func printableLines(text string) string {
	lines := strings.Split(strings.ReplaceAll(text, "\t", "    "), "\n")
	for i, line := range lines {
		lines[i] = printable.Text(line)
	}
	return strings.Join(lines, "\n")
}
