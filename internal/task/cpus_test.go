//go:build integration && linux && amd64

package task

import (
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/testkit"
)

func goCommand(t *testing.T, variable string, args ...string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), "go", args...)
	command.Dir, command.Env = "../..", append(os.Environ(), variable)
	output, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%s %v: %v\n%s", variable, command, err, output)
	}
	return string(output)
}

func TestIntegrationBitsAreTheSameOnEveryCPU(t *testing.T) {
	for name, c := range map[string]struct{ variable, flag string }{
		"purego":          {"GOAMD64=v1", "-tags=purego"},
		"without AVX-512": {"GOAMD64=v1", "-exec=env GODEBUG=cpu.avx512f=off"},
		"without FMA":     {"GOAMD64=v1", "-exec=env GODEBUG=cpu.fma=off,cpu.avx2=off"},
		"v3":              {"GOAMD64=v3", "-tags="},
		"v3 purego":       {"GOAMD64=v3", "-tags=purego"},
		"arm64":           {"GOARCH=arm64", "-exec=qemu-aarch64"},
	} {
		t.Run(name, func(t *testing.T) {
			const test = "TestBitsArePinnedToTheNumericsVersion"
			output := goCommand(t, c.variable, "test", c.flag, "-vet=off", "-count=1", "-v", "-run", test, "./internal/task")
			if !strings.Contains(output, "--- PASS: "+test) {
				t.Errorf("the test did not run:\n%s", output)
			}
		})
	}
}

// Pinned results cannot reach every line, so look at the machine code too.
func TestIntegrationTheCompilerFusesNothingUnasked(t *testing.T) {
	listing := goCommand(t, "GOARCH=arm64", "build", "-gcflags=-S", "./internal/numeric/vec", "./internal/compiler/expr", "./internal/compiler/block", "./internal/compiler/eval",
		"./internal/compiler/formula", "./pkg/solver", "./pkg/problem",
		"./internal/source/restore", "./internal/source/datafile", "./internal/source/sif", "./internal/source/separable", "./internal/source/gradcheck")
	fused := regexp.MustCompile(`\(([^()\s]+\.go):(\d+)\)\s+FN?M(?:ADD|SUB)D`).FindAllStringSubmatch(listing, -1)
	if len(fused) == 0 {
		t.Fatal("the listing shows no fused instruction, not even those of math.FMA")
	}
	for _, match := range fused {
		line := strings.Split(string(testkit.OrPanic(os.ReadFile(match[1]))), "\n")[testkit.OrPanic(strconv.Atoi(match[2]))-1]
		if !strings.Contains(line, "math.FMA(") {
			t.Errorf("%s:%s is fused on arm64; wrap the product in float64(…):\n%s", match[1], match[2], line)
		}
	}
}
