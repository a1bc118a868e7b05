package broker

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// shortestToken rejects a token, written by hand, that would be easy to guess.
const shortestToken = 16

// EnsureToken returns the token in a file, and first generates it if the file
// does not exist.
func EnsureToken(file string) (string, error) {
	token, err := readToken(file)
	if errors.Is(err, fs.ErrNotExist) {
		token = rand.Text()
		if err := writePrivately(file, token+"\n"); err != nil {
			return "", fmt.Errorf("write the token file %s: %w", file, err)
		}
		return token, nil
	}
	if err == nil && len(token) < shortestToken {
		return "", fmt.Errorf("the token in %s has fewer than %d characters; delete the file to have one generated", file, shortestToken)
	}
	return token, err
}

func readToken(file string) (string, error) {
	text, err := os.ReadFile(file)
	if err != nil {
		return "", fmt.Errorf("read the token: %w", err)
	}
	token := strings.TrimSpace(string(text))
	if token == "" {
		return "", fmt.Errorf("the token file %s is empty", file)
	}
	return token, nil
}

// writePrivately writes a file that only its owner can read. The file appears in one
// step, because a worker may be waiting for it.
func writePrivately(file, text string) error {
	dir := filepath.Dir(file)
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	draft, err := os.CreateTemp(dir, ".token")
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	_, err = draft.WriteString(text)
	if err := errors.Join(err, draft.Sync(), draft.Close()); err != nil {
		return err
	}
	return os.Rename(draft.Name(), file)
}
