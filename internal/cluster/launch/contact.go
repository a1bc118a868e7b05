package launch

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"github.com/cgsweep/cgsweep/pkg/messages"
)

// The files of the data folder beside the database.
const (
	workerTokenFile = "worker.token"
	adminTokenFile  = "admin.token"
	// addressFile holds the URL of a running coordinator, for people and scripts.
	addressFile = "address"
	// contactFile holds the contact of the folder's last coordinator. That
	// coordinator is running only while contactLock is locked, because a crash or a
	// copy of the folder leaves the file behind.
	contactFile = "contact.json"
	contactLock = "contact.lock"
)

// A contact tells commands how to reach the coordinator of a data folder.
type contact struct {
	// ID identifies the data folder. It stays the same after a restart.
	ID string `json:"id"`
	// Folder is the absolute path for which the ID was made.
	Folder string `json:"folder"`
	// URL is empty if other processes cannot reach the coordinator.
	URL       string             `json:"url,omitempty"`
	Namespace messages.Namespace `json:"namespace"`
	// Embedded is set if the URL is the coordinator's own listener.
	Embedded bool `json:"embedded,omitempty"`
	// Certificate is the fingerprint of that listener's TLS certificate, if it has one.
	Certificate string `json:"certificate,omitempty"`
}

// newContact keeps the ID of the folder's last coordinator. A copy of a folder
// gets an ID of its own.
func newContact(dir string, namespace messages.Namespace) (contact, error) {
	folder, err := filepath.Abs(dir)
	c := contact{ID: rand.Text(), Folder: folder, Namespace: namespace}
	if last, err := readContact(dir); err == nil && last.Folder == folder && last.ID != "" {
		c.ID = last.ID
	}
	return c, err
}

func readContact(dir string) (c contact, err error) {
	text, err := os.ReadFile(filepath.Join(dir, contactFile))
	if err == nil {
		err = json.Unmarshal(text, &c)
	}
	return c, err
}

// publish announces a running coordinator until withdraw is called. The caller
// must hold the data folder.
func (c contact) publish(dir string) (withdraw func(), err error) {
	text, _ := json.Marshal(c) // strings and booleans always encode
	address, lock := filepath.Join(dir, addressFile), flock.New(filepath.Join(dir, contactLock), flock.SetPermissions(0o644))
	os.Remove(address) // a coordinator that crashed left its own
	err = os.WriteFile(filepath.Join(dir, contactFile), append(text, '\n'), 0o644)
	if err == nil {
		err = lock.Lock() // a command holds it only for a moment
	}
	if err == nil && c.URL != "" {
		err = os.WriteFile(address, []byte(c.URL+"\n"), 0o644)
	}
	withdraw = func() {
		os.Remove(address)
		lock.Close()
	}
	if err != nil {
		withdraw()
		return nil, fmt.Errorf("publish the coordinator's address: %w", err)
	}
	return withdraw, nil
}

// IsRunning reports whether a coordinator is running on a data folder.
func IsRunning(dir string) (bool, error) {
	lock := flock.New(filepath.Join(dir, contactLock), flock.SetFlag(os.O_RDONLY))
	defer lock.Close()
	free, err := lock.TryRLock()
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	} else if err != nil {
		return false, fmt.Errorf("look for the coordinator of the data folder %s: %w", dir, err)
	}
	return !free, nil
}
