//go:build integration && unix

package main

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

const checkout = "../.."

func run(t *testing.T, dir string, env []string, command ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), env...)
	var stderr strings.Builder
	cmd.Stderr = &stderr
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("%q: %v\n%s%s", command, err, output, &stderr)
	}
	return strings.TrimSpace(string(output))
}

// checkInstalled uses the binaries in bin as a new user would, in an empty folder.
func checkInstalled(t *testing.T, bin, version string) {
	t.Helper()
	home := t.TempDir()
	env := []string{"HOME=" + home, "PATH=" + bin}
	for _, name := range []string{"coordinator", "worker"} {
		if got := run(t, home, env, filepath.Join(bin, name), "--version"); !strings.Contains(got, version) {
			t.Errorf("%s --version: got %q, want %s", name, got, version)
		}
	}
	run(t, home, env, filepath.Join(bin, "coordinator"), "run", "quickstart")
	results, err := os.ReadFile(filepath.Join(home, "cgsweep-results/quickstart/results.csv"))
	if err != nil {
		t.Fatal(err)
	}
	const tasks = 4 * 8 * 2
	if rows := strings.Count(string(results), "\n") - 1; rows != tasks || !strings.Contains(string(results), ",converged,") {
		t.Errorf("got %d rows, want %d with converged runs:\n%s", rows, tasks, results)
	}
}

func TestIntegrationArchiveRunsOutsideTheCheckout(t *testing.T) {
	dist := t.TempDir()
	if err := release(checkout, "v1.2.3", []string{runtime.GOOS + "/" + runtime.GOARCH}, dist); err != nil {
		t.Fatal(err)
	}
	name := fmt.Sprintf("cgsweep-v1.2.3-%s-%s", runtime.GOOS, runtime.GOARCH)
	archive, err := os.ReadFile(filepath.Join(dist, name+".tar.gz"))
	if err != nil {
		t.Fatal(err)
	}
	if got, want := run(t, dist, nil, "cat", "SHA256SUMS"), fmt.Sprintf("%x  %s.tar.gz", sha256.Sum256(archive), name); got != want {
		t.Errorf("SHA256SUMS: got %q, want %q", got, want)
	}
	run(t, dist, nil, "tar", "-xzf", name+".tar.gz")
	for _, member := range []string{"LICENSE", "docs/guides/install.md", "licences/go/LICENSE", "licences/gonum.org/v1/gonum/LICENSE"} {
		if _, err := os.Stat(filepath.Join(dist, name, member)); err != nil {
			t.Error(err)
		}
	}
	checkInstalled(t, filepath.Join(dist, name), "v1.2.3")
}

// The command is that of docs/guides/install.md. Git is kept to local files, and the
// dependencies come from the local module cache.
func TestIntegrationGoInstallFromALocalGitURL(t *testing.T) {
	scratch := t.TempDir()
	repository, bin := filepath.Join(scratch, "cgsweep.git"), filepath.Join(scratch, "bin")
	git := []string{"git", "--git-dir", repository, "--work-tree", ".", "-c", "user.name=cgsweep", "-c", "user.email=", "-c", "commit.gpgsign=false"}
	run(t, scratch, nil, "git", "init", "--bare", repository)
	run(t, checkout, nil, append(git, "add", ".")...)
	run(t, checkout, nil, append(git, "commit", "-m", "Copy the working tree")...)
	run(t, checkout, nil, append(git, "tag", "v1.2.3")...)

	run(t, checkout, nil, "go", "mod", "download")
	run(t, scratch, []string{
		"GOPRIVATE=github.com/cgsweep/cgsweep",
		"GIT_CONFIG_COUNT=1",
		"GIT_CONFIG_KEY_0=url.file://" + repository + ".insteadOf",
		"GIT_CONFIG_VALUE_0=https://github.com/cgsweep/cgsweep",

		"GIT_ALLOW_PROTOCOL=file",
		"GOPROXY=file://" + run(t, checkout, nil, "go", "env", "GOMODCACHE") + "/cache/download",
		"GOSUMDB=off",
		"GOMODCACHE=" + filepath.Join(scratch, "modules"),
		"GOBIN=" + bin,
		// As for the archive, so that the two share the build cache.
		"CGO_ENABLED=0", "GOFLAGS=-trimpath -modcacherw",
	}, "go", "install", "github.com/cgsweep/cgsweep/cmd/...@latest")
	checkInstalled(t, bin, "v1.2.3")
}
