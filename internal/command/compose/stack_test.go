//go:build integration && linux

package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cgsweep/cgsweep/internal/cluster/status"
)

// A shell runs commands in one folder.
type shell struct {
	dir string
	env []string
}

func (s shell) with(env ...string) shell { return shell{s.dir, slices.Concat(s.env, env)} }

func (s shell) command(words ...string) *exec.Cmd {
	cmd := exec.Command(words[0], words[1:]...)
	cmd.Dir, cmd.Env = s.dir, append(os.Environ(), s.env...)
	return cmd
}

func (s shell) try(words ...string) (string, error) {
	cmd := s.command(words...)
	var stderr strings.Builder
	cmd.Stderr = &stderr
	output, err := cmd.Output()
	if err != nil {
		err = fmt.Errorf("%q: %w\n%s%s", words, err, output, &stderr)
	}
	return strings.TrimSpace(string(output)), err
}

func (s shell) run(t *testing.T, words ...string) string {
	t.Helper()
	output, err := s.try(words...)
	if err != nil {
		t.Fatal(err)
	}
	return output
}

func (s shell) lines(t *testing.T, words ...string) []string {
	t.Helper()
	return strings.FieldsFunc(s.run(t, words...), func(c rune) bool { return c == '\n' })
}

// A stack is a compose project of its own, on a copy of the checkout.
type stack struct {
	shell
	project string
	tool    []string
}

func newStack(t *testing.T) *stack {
	project := fmt.Sprintf("cgsweep-test-%d", os.Getpid())
	s := &stack{shell: shell{dir: t.TempDir()}, project: project, tool: []string{"docker", "compose"}}
	if _, err := s.try("docker", "compose", "version"); err != nil {
		s.tool = []string{"docker-compose"}
	}
	t.Log(s.compose(t, "version"))
	shell{dir: "../../.."}.run(t, "cp", "-R", "Dockerfile", ".dockerignore", "docker-compose.yml", "go.mod", "go.sum", "cmd", "configs", "internal", "pkg", s.dir)
	// Port 0 is any free one.
	s.env = []string{"COMPOSE_PROJECT_NAME=" + project, "BUILDER_IMAGE=" + project + "-builder", "DASHBOARD_PORT=0"}
	importBuilder(t, s.shell, project+"-builder")
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(s.compose(t, "logs", "--tail=30"))
		}
		s.compose(t, "--profile", "cli", "down", "--volumes", "--rmi", "local")
	})
	return s
}

func (s *stack) compose(t *testing.T, args ...string) string {
	t.Helper()
	return s.run(t, slices.Concat(s.tool, args)...)
}

// documented returns the words of a command, which docs/cluster/compose.md must show.
func (s *stack) documented(t *testing.T, command string) []string {
	t.Helper()
	page, err := os.ReadFile("../../../docs/cluster/compose.md")
	if err != nil || !strings.Contains(string(page), "docker compose "+command) {
		t.Fatalf("docs/cluster/compose.md does not show %q (%v)", command, err)
	}
	return slices.Concat(s.tool, strings.Fields(command))
}

func (s *stack) containers(t *testing.T, service string) []string {
	t.Helper()
	return s.lines(t, "docker", "ps", "--quiet",
		"--filter", "label=com.docker.compose.project="+s.project, "--filter", "label=com.docker.compose.service="+service)
}

func (s *stack) inspect(t *testing.T, container, format string) string {
	t.Helper()
	return s.run(t, "docker", "inspect", "--format", format, container)
}

func (s *stack) write(t *testing.T, name, text string) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(s.dir, name), []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}

// await polls the coordinator until its status meets the condition.
func (s *stack) await(t *testing.T, what string, condition func(status.Snapshot) bool) status.Snapshot {
	t.Helper()
	coordinator := s.containers(t, "coordinator")[0]
	start := time.Now()
	for range time.Tick(250 * time.Millisecond) {
		var snapshot status.Snapshot
		output, err := s.try("docker", "exec", coordinator, "coordinator", "status", "--format", "json")
		if err == nil {
			err = json.Unmarshal([]byte(output), &snapshot)
		}
		if err == nil && condition(snapshot) {
			t.Logf("%s after %.0f s", what, time.Since(start).Seconds())
			return snapshot
		}
		if time.Since(start) > 2*time.Minute {
			t.Fatalf("gave up waiting until %s: %v\n%s", what, err, output)
		}
	}
	panic("unreachable")
}
