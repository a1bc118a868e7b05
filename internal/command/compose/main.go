//go:build linux

// Command compose is the entry point of the cli service in docker-compose.yml.
// It runs the coordinator's commands as the owner of the working folder, which
// is mounted from the host, so that reports belong to the person who asked for
// them. It starts as root only to read the admin's token, which is private to
// the coordinator's user.
//
// The tests of the Dockerfile and the compose file are here too.
package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"syscall"
)

const (
	coordinator = "/usr/local/bin/coordinator"
	adminToken  = "/data/admin.token"
	// tokenCopy is in memory that only this container sees.
	tokenCopy = "/dev/shm/admin.token"
	// sifFolder is where the host's $MASTSIF is mounted.
	sifFolder = "/sif"
)

func main() {
	fmt.Fprintln(os.Stderr, "cli:", execAsOwner(os.Args[1:]))
	os.Exit(1)
}

// execAsOwner returns only if it fails.
func execAsOwner(args []string) error {
	token, err := os.ReadFile(adminToken)
	if errors.Is(err, fs.ErrNotExist) {
		return errors.New("the coordinator has not started yet; run `docker compose up -d` first")
	} else if err != nil {
		return err
	}
	var folder syscall.Stat_t
	if err := syscall.Stat(".", &folder); err != nil {
		return fmt.Errorf("find the owner of the working folder: %w", err)
	}
	if err := errors.Join(syscall.Setgroups(nil), syscall.Setgid(int(folder.Gid)), syscall.Setuid(int(folder.Uid))); err != nil {
		return fmt.Errorf("become the owner of the working folder: %w", err)
	}
	if err := os.WriteFile(tokenCopy, token, 0o600); err != nil {
		return err
	}
	if os.Getenv("MASTSIF") != "" {
		if err := os.Setenv("MASTSIF", sifFolder); err != nil {
			return err
		}
	}
	return syscall.Exec(coordinator, append([]string{"coordinator"}, args...), append(os.Environ(), "CGSWEEP_TOKEN_FILE="+tokenCopy))
}
