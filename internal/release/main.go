// Command release builds the release archives and their checksums. Run it from
// the root of the checkout:
//
//	go run ./internal/release -version v1.0.0
package main

import (
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
)

const allTargets = "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64"

func main() {
	version := flag.String("version", "", "the release's `version`, such as v1.0.0")
	targets := flag.String("targets", allTargets, "comma-separated `list` of OS/ARCH")
	out := flag.String("out", "dist", "`folder` for the archives")
	flag.Usage = func() {
		fmt.Fprintln(os.Stderr, "Example, from the root of the checkout:\n  go run ./internal/release -version v1.0.0\nFlags:")
		flag.PrintDefaults()
	}
	flag.Parse()
	if err := release(".", *version, strings.Split(*targets, ","), *out); err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

var versionForm = regexp.MustCompile(`^v\d+\.\d+\.\d+(-[\w.-]+)?$`)

// release writes an archive for each target, and SHA256SUMS, to the folder out.
func release(root, version string, targets []string, out string) error {
	if !versionForm.MatchString(version) {
		return fmt.Errorf("-version must look like v1.0.0 or v1.0.0-rc.1, not %q", version)
	}
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	var sums strings.Builder
	for _, target := range targets {
		goos, goarch, ok := strings.Cut(target, "/")
		if !ok {
			return fmt.Errorf("a target must look like linux/amd64, not %q", target)
		}
		name, archive, err := build{root, version, goos, goarch}.archive()
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		path := filepath.Join(out, name)
		if err := os.WriteFile(path, archive, 0o666); err != nil {
			return err
		}
		fmt.Println(path)
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive), name)
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), []byte(sums.String()), 0o666)
}

// A build is one version of the checkout at root, for one target.
type build struct{ root, version, goos, goarch string }

func (b build) archive() (name string, archive []byte, err error) {
	var files []file
	for _, part := range []func() ([]file, error){b.binaries, b.manual, b.licences} {
		more, err := part()
		if err != nil {
			return "", nil, err
		}
		files = append(files, more...)
	}
	folder := fmt.Sprintf("cgsweep-%s-%s-%s", b.version, b.goos, b.goarch)
	if b.goos == "windows" {
		archive, err = asZip(folder, files)
		return folder + ".zip", archive, err
	}
	archive, err = asTarGz(folder, files)
	return folder + ".tar.gz", archive, err
}

func (b build) binaries() ([]file, error) {
	dir, err := os.MkdirTemp("", "cgsweep-release-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	ldflags := "-s -w -X github.com/cgsweep/cgsweep/internal/release/version.name=" + b.version
	if _, err := b.goCommand("build", "-trimpath", "-ldflags", ldflags, "-o", dir, "./cmd/..."); err != nil {
		return nil, err
	}
	return readTree(dir, 0o755, ".")
}

func (b build) manual() ([]file, error) {
	return readTree(b.root, 0o644, "README.md", "LICENSE", "docs", "configs/services", "configs/studies", "configs/sweep.schema.json")
}

var licenceName = regexp.MustCompile(`(?i)^(licen[cs]e|copying|notice)`)

// licences returns the terms of what is linked in, which ask to travel with it.
func (b build) licences() (files []file, err error) {
	const format = `{{if .Standard}}go {{.Root}}{{else if not .Module.Main}}{{.Module.Path}} {{.Module.Dir}}{{end}}`
	list, err := b.goCommand("list", "-deps", "-f", format, "./cmd/...")
	if err != nil {
		return nil, err
	}
	seen := map[string]bool{}
	for line := range strings.Lines(list) {
		module, dir, ok := strings.Cut(strings.TrimSpace(line), " ")
		if !ok || seen[module] {
			continue
		}
		seen[module] = true
		entries, err := os.ReadDir(dir)
		if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			if !licenceName.MatchString(entry.Name()) {
				continue
			}
			found, err := readTree(dir, 0o644, entry.Name())
			if err != nil {
				return nil, err
			}
			for _, f := range found {
				f.name = "licences/" + module + "/" + f.name
				files = append(files, f)
			}
		}
	}
	return files, nil
}

func (b build) goCommand(args ...string) (string, error) {
	cmd := exec.Command("go", args...)
	cmd.Dir = b.root
	// The baseline instruction sets, whatever the builder's own settings.
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+b.goos, "GOARCH="+b.goarch, "GOAMD64=v1", "GOARM64=v8.0")
	output, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		err = fmt.Errorf("go %s: %s", args[0], exit.Stderr)
	}
	return string(output), err
}
