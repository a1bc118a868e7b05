//go:build integration && linux

package main

import (
	"archive/tar"
	"encoding/json"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
)

// staticBuild is the Dockerfile's way of compiling, so that the build cache serves both.
var staticBuild = []string{"CGO_ENABLED=0", "GOFLAGS=-trimpath"}

// importBuilder makes an image that stands in for the official Go image, with no
// registry and no network: the local toolchain, a shell, and as much of the
// local module and build caches as the project needs.
func importBuilder(t *testing.T, source shell, image string) {
	source = source.with(staticBuild...)
	goEnv := func(name string) string { return source.run(t, "go", "env", name) }
	goroot, modules, cache := goEnv("GOROOT"), goEnv("GOMODCACHE"), goEnv("GOCACHE")

	paths := []string{"/etc/ssl/certs/ca-certificates.crt"}
	for _, part := range []string{"VERSION", "go.env", "bin/go", "pkg/include", "pkg/tool", "src/go.mod", "src/vendor/modules.txt", "src/runtime/cgo"} {
		paths = append(paths, filepath.Join(goroot, part))
	}
	for _, program := range []string{"/bin/sh", "/bin/mkdir"} {
		paths = append(paths, program)
		paths = append(paths, regexp.MustCompile(`/\S+`).FindAllString(source.run(t, "ldd", program), -1)...)
	}
	paths = append(paths, moduleFiles(t, source, modules)...)
	paths = append(paths, importedPackages(t, source, cache)...)

	r, w := io.Pipe()
	defer r.Close()
	go func() { w.CloseWithError(writeTar(w, paths)) }()
	cmd := exec.CommandContext(t.Context(), "docker", "import", "--change", "LABEL builder="+image, "--change",
		"ENV PATH="+goroot+"/bin:/bin GOMODCACHE="+modules+" GOCACHE="+cache+" GOPROXY=off GOTMPDIR=/ HOME=/", "-", image)
	cmd.Stdin = r
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("docker import: %v\n%s", err, output)
	}
	t.Cleanup(func() {
		// The build stages inherit the label.
		source.run(t, "docker", "image", "prune", "--force", "--filter", "label=builder="+image)
		source.run(t, "docker", "image", "rm", image)
	})
}

// moduleFiles lists enough of the module cache that `go mod download` finds
// nothing to fetch.
func moduleFiles(t *testing.T, source shell, modules string) (paths []string) {
	for downloads := json.NewDecoder(strings.NewReader(source.run(t, "go", "mod", "download", "-json"))); downloads.More(); {
		var module struct{ Info, Zip, Dir string }
		if err := downloads.Decode(&module); err != nil {
			t.Fatal(err)
		}
		paths = append(paths, module.Info, module.Zip, module.Zip+"hash")
		paths = append(paths, filesIn(t, module.Dir)...)
	}
	for _, line := range source.lines(t, "cat", "go.sum") {
		fields := strings.Fields(line)
		// The cache writes a capital letter as "!" and the small one.
		name := strings.ToLower(regexp.MustCompile(`[A-Z]`).ReplaceAllString(fields[0]+"/@v/"+strings.TrimSuffix(fields[1], "/go.mod"), "!$0"))
		found, _ := filepath.Glob(filepath.Join(modules, "cache/download", name+".mod"))
		paths = append(paths, found...)
	}
	return paths
}

func filesIn(t *testing.T, dir string) (paths []string) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range entries {
		if !entry.IsDir() && !strings.HasSuffix(entry.Name(), "_test.go") {
			paths = append(paths, filepath.Join(dir, entry.Name()))
		}
	}
	return paths
}

// importedPackages lists the sources of what the binaries import, and its
// entries in the build cache. Every file of the image slows every build step.
func importedPackages(t *testing.T, source shell, cache string) (paths []string) {
	outputs := map[string]bool{}
	listed := source.run(t, "go", "list", "-export", "-deps", "-json=Dir,Export,GoFiles,SFiles,HFiles,SysoFiles,EmbedFiles", "./cmd/...")
	for packages := json.NewDecoder(strings.NewReader(listed)); packages.More(); {
		var p struct {
			Dir, Export                                    string
			GoFiles, SFiles, HFiles, SysoFiles, EmbedFiles []string
		}
		if err := packages.Decode(&p); err != nil {
			t.Fatal(err)
		}
		if strings.HasPrefix(p.Dir, source.dir) {
			continue // the project itself is compiled by the Dockerfile
		}
		for _, name := range slices.Concat(p.GoFiles, p.SFiles, p.HFiles, p.SysoFiles, p.EmbedFiles) {
			paths = append(paths, filepath.Join(p.Dir, name))
		}
		if p.Export != "" {
			paths = append(paths, p.Export)
			outputs[strings.TrimSuffix(filepath.Base(p.Export), "-d")] = true
		}
	}
	// An index file reads "v1 ACTION OUTPUT SIZE TIME". One that is missed only costs time.
	index, _ := filepath.Glob(filepath.Join(cache, "*/*-a"))
	for _, path := range index {
		entry, _ := os.ReadFile(path)
		if fields := strings.Fields(string(entry)); len(fields) > 2 && outputs[fields[2]] {
			paths = append(paths, path)
		}
	}
	return paths
}

// writeTar writes the files at and below paths, following links.
func writeTar(w io.Writer, paths []string) error {
	archive := tar.NewWriter(w)
	// Go touches cache files that look old, which would copy each into a new layer.
	recently := time.Now().Add(-time.Minute)
	var add func(path string) error
	add = func(path string) error {
		info, err := os.Stat(path)
		if err != nil {
			return err
		}
		if info.IsDir() {
			entries, err := os.ReadDir(path)
			for _, entry := range entries {
				err = errors.Join(err, add(filepath.Join(path, entry.Name())))
			}
			return err
		}
		data, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		if err := archive.WriteHeader(&tar.Header{Name: path[1:], Mode: int64(info.Mode().Perm()), Size: int64(len(data)), ModTime: recently}); err != nil {
			return err
		}
		_, err = archive.Write(data)
		return err
	}
	for _, path := range slices.Compact(slices.Sorted(slices.Values(paths))) {
		if err := add(path); err != nil {
			return err
		}
	}
	return archive.Close()
}
