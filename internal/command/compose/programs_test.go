//go:build integration && linux

package main

import (
	"io"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// importPython makes an image of Debian's Python and NumPy from the local files.
func importPython(t *testing.T, source shell, image string) {
	const python = "/usr/bin/python3"
	paths := source.lines(t, python, "-c", "import numpy, os; print(os.path.dirname(os.__file__)); print(os.path.dirname(numpy.__file__))")
	binaries := append(source.lines(t, "find", paths[0], paths[1], "-name", "*.so"), python)
	libraries := regexp.MustCompile(`(?m)(/\S+) \(0x`).FindAllStringSubmatch(source.run(t, append([]string{"ldd"}, binaries...)...), -1)
	for _, match := range libraries {
		paths = append(paths, match[1])
	}
	r, w := io.Pipe()
	defer r.Close()
	go func() { w.CloseWithError(writeTar(w, append(paths, python))) }()
	cmd := exec.CommandContext(t.Context(), "docker", "import", "-", image)
	cmd.Stdin = r
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("docker import: %v\n%s", err, output)
	}
}

func runAProgram(t *testing.T, s *stack) {
	image := s.project + "-python"
	importPython(t, s.shell, image)
	t.Cleanup(func() { s.run(t, "docker", "image", "rm", "--force", image) })
	s.with("PROGRAM_IMAGE="+image).run(t, s.documented(t, "up -d --build worker")...)
	s.write(t, "bowl.py", "import os\nassert not any(name.startswith('CGSWEEP') for name in os.environ)\ndef objective(x):\n    return x @ x, 2*x\n")
	s.write(t, "bowl.yaml", "{methods: hz, problems: {program: bowl.py, start: 1, dimensions: 5}}")
	s.compose(t, "run", "--rm", "cli", "submit", "bowl.yaml", "--wait")
	if rows, _, _ := readResults(t, filepath.Join(s.dir, "cgsweep-results/bowl")); !strings.Contains(strings.Join(rows, "\n"), ",converged,") {
		t.Errorf("got %q", rows)
	}
}
