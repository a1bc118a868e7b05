package startup

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/text/badinput"
)

// execute runs a command with an integer flag --max-slots, which it prints.
func execute(ctx context.Context, body func() error, args ...string) (code int, output string) {
	var slots int
	cmd := &cobra.Command{Use: "tool", Args: cobra.NoArgs, RunE: func(cmd *cobra.Command, _ []string) error {
		cmd.Print(slots)
		return body()
	}}
	cmd.Flags().IntVar(&slots, "max-slots", 1, "")
	var out strings.Builder
	cmd.SetOut(&out)
	cmd.SetErr(&out)
	cmd.SetArgs(append([]string{}, args...))
	return Execute(ctx, cmd), out.String()
}

func TestExitCodes(t *testing.T) {
	interrupted, cancel := context.WithCancel(t.Context())
	cancel()
	for _, c := range []struct {
		ctx  context.Context
		body func() error
		args []string
		code int
		says string
	}{
		{t.Context(), func() error { return nil }, nil, 0, "1"},
		{interrupted, func() error { return nil }, nil, 0, "1"},
		{t.Context(), func() error { return errors.New("broke\x1b[2J") }, nil, 1, "tool: broke\ufffd[2J"},
		{t.Context(), func() error { panic("oops") }, nil, 1, "internal error: oops"},
		{t.Context(), func() error { return fmt.Errorf("file: %w", badinput.Errorf("bad")) }, nil, 2, "tool: file: bad"},
		{t.Context(), nil, []string{"--nope"}, 2, "tool --help"},
		{t.Context(), nil, []string{"extra"}, 2, "extra"},
		{t.Context(), nil, []string{"--log-level", "loud"}, 2, "debug, info"},
		{interrupted, interrupted.Err, nil, 130, "tool: "},
	} {
		if code, output := execute(c.ctx, c.body, c.args...); code != c.code || !strings.Contains(output, c.says) {
			t.Errorf("got exit %d and %q, want %d and %q", code, output, c.code, c.says)
		}
	}
}

func TestSettings(t *testing.T) {
	for _, c := range []struct {
		name, file, env, flag string
		code                  int
		says                  string
	}{
		{name: "the file", file: "max-slots: 2", says: "2"},
		{name: "the environment beats the file", file: "max-slots: 2", env: "3", says: "3"},
		{name: "a flag beats both", file: "max-slots: 2", env: "3", flag: "--max-slots=4", says: "4"},
		{name: "a fraction is not rounded", file: "max-slots: 2.7", code: 2, says: `settings.yaml: invalid argument "2.7"`},
		{name: "a word is not zero", env: "many", code: 2, says: `CGSWEEP_MAX_SLOTS: invalid argument "many"`},
		{name: "an unknown key", file: "max_slot: 2", code: 2, says: `did you mean "max-slots"`},
		{name: "a broken file", file: "max-slots: [", code: 2, says: "settings.yaml: "},
	} {
		t.Run(c.name, func(t *testing.T) {
			file := filepath.Join(t.TempDir(), "settings.yaml")
			if err := os.WriteFile(file, []byte(c.file), 0o644); err != nil {
				t.Fatal(err)
			}
			t.Setenv("CGSWEEP_CONFIG", file)
			t.Setenv("CGSWEEP_MAX_SLOTS", c.env)
			code, output := execute(t.Context(), func() error { return nil }, strings.Fields(c.flag)...)
			if code != c.code || !strings.Contains(output, c.says) {
				t.Errorf("got exit %d and %q, want %d and %q", code, output, c.code, c.says)
			}
		})
	}
}
