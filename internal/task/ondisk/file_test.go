package ondisk

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/cgsweep/cgsweep/internal/testkit"
)

var someTask = TaskID{0xab}

type testFolder struct {
	Folder
	t   *testing.T
	log *bytes.Buffer
}

func newFolder(t *testing.T) testFolder {
	log := new(bytes.Buffer)
	return testFolder{Folder{Dir: t.TempDir(), Every: time.Minute, Log: hclog.New(&hclog.LoggerOptions{Output: log})}, t, log}
}

func writing(state string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, state)
		return err
	}
}

// save leaves a checkpoint of an attempt, and returns its path.
func (f testFolder) save(attempt, state string) string {
	file := f.List().File(someTask, attempt, true)
	file.Open(func() Usage { return Usage{CPU: time.Second, Elapsed: time.Hour, Threads: 2} })
	defer file.Close()
	file.Save(writing(state))
	return file.path()
}

// load returns the state from which an attempt continues, or "".
func (f testFolder) load(attempt string, fresh bool) (string, Usage) {
	file := f.List().File(someTask, attempt, fresh)
	usage := file.Open(nil)
	defer file.Close()
	if newest, earlier := file.Newest(); earlier != usage.Elapsed || (newest == nil) != (file.Saved() == nil) {
		f.t.Errorf("it continues after %v, but shows %v and %+v", usage.Elapsed, earlier, newest)
	}
	if file.Saved() == nil {
		return "", usage
	}
	return string(testkit.Must(io.ReadAll(file.Saved()))(f.t)), usage
}

func (f testFolder) names() (names []string) {
	for _, e := range testkit.Must(os.ReadDir(f.Dir))(f.t) {
		names = append(names, strings.TrimPrefix(e.Name(), "ab"+strings.Repeat("0", 30)+"."))
	}
	return names
}

func TestAStateComesBackWithItsUsage(t *testing.T) {
	f, long := newFolder(t), strings.Repeat("0123456789", 100_000)
	f.save("db-one", long)
	if state, usage := f.load("db-one", false); state != long || usage != (Usage{time.Second, time.Hour, 2}) {
		t.Errorf("got %d bytes and %+v", len(state), usage)
	}
}

func TestEveryDamagedByteAndEveryCutIsNoticed(t *testing.T) {
	f := newFolder(t)
	path := f.save("db-one", "state")
	whole := testkit.Must(os.ReadFile(path))(t)
	for at := range whole {
		flipped := slices.Clone(whole)
		flipped[at] ^= 0x80
		for _, damaged := range [][]byte{flipped, whole[:at]} {
			testkit.Check(t, os.WriteFile(path, damaged, 0o600))
			if newest, earlier := f.List().File(someTask, "db-one", false).Newest(); earlier < 0 || newest != nil && newest.Iterate.Number < 0 {
				t.Errorf("damage at byte %d shows as %+v", at, newest)
			}
			f.log.Reset()
			if state, usage := f.load("db-one", false); state != "" || usage != (Usage{}) || !strings.Contains(f.log.String(), "ignoring a checkpoint") {
				t.Fatalf("damage at byte %d gives %q and %+v, and the log %q", at, state, usage, f.log)
			}
		}
	}
}

func TestAnAttemptReadsTheCheckpointOfAnotherAndLeavesIt(t *testing.T) {
	f := newFolder(t)
	f.save("db-one", "first")
	for _, c := range []struct {
		attempt string
		fresh   bool
		want    string
	}{{"db-two", false, "first"}, {"db-two", true, ""}, {"other-two", false, "first"}, {"copy-one", true, "first"}} {
		if state, _ := f.load(c.attempt, c.fresh); state != c.want || !slices.Equal(f.names(), []string{"db-one.checkpoint"}) {
			t.Errorf("%+v: it continues from %q, and leaves %q", c, state, f.names())
		}
	}
	f.save("db-two", "second")
	if state, _ := f.load("db-two", false); state != "second" {
		t.Errorf("an attempt with a checkpoint of its own continues from %q", state)
	}
}

func TestAFailedSaveKeepsTheEarlierCheckpoint(t *testing.T) {
	f := newFolder(t)
	f.save("db-one", "earlier")
	file := f.List().File(someTask, "db-one", false)
	file.Open(func() Usage { return Usage{} })
	for range 2 {
		file.Save(func(w io.Writer) error {
			if _, counting := w.(*byteCounter); counting {
				return nil
			}
			return errors.Join(writing("half")(w), errors.New("the disk broke"))
		})
	}
	file.Close()
	if state, _ := f.load("db-one", false); state != "earlier" || len(f.names()) != 1 || strings.Count(f.log.String(), "the disk broke") != 1 {
		t.Errorf("it leaves %q in %q, and logs %q", state, f.names(), f.log)
	}
}

func TestOnlyFilesOfTheRightAttemptAreRemovedOrRenamed(t *testing.T) {
	f := newFolder(t)
	for _, attempt := range []string{"db-one", "db-two"} {
		partial := strings.TrimSuffix(f.save(attempt, "state"), "checkpoint") + "7.partial"
		testkit.Check(t, os.WriteFile(partial, nil, 0o600))
	}
	testkit.Check(t, os.WriteFile(filepath.Join(f.Dir, "notes.db-two.checkpoint"), nil, 0o600))
	expect := func(want ...string) {
		t.Helper()
		want = append(want, "notes.db-two.checkpoint")
		if !slices.Equal(f.names(), want) {
			t.Errorf("the folder holds %q, want %q", f.names(), want)
		}
	}
	f.load("db-one", false) // another worker may still be writing the other partial file
	expect("db-one.checkpoint", "db-two.7.partial", "db-two.checkpoint")
	f.RenameAttempts(strings.NewReplacer("db-two", "new-two").Replace)
	expect("db-one.checkpoint", "new-two.7.partial", "new-two.checkpoint")
	f.RemoveAttempts(func(attempt string) bool { return strings.HasSuffix(attempt, "two") })
	expect("db-one.checkpoint")
}

func TestACheckpointIsDueAfterEachInterval(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFolder(t)
		file := f.List().File(someTask, "db-one", false)
		file.Open(func() Usage { return Usage{} })
		defer file.Close()
		for range 2 {
			time.Sleep(f.Every - time.Second)
			early := file.Due()
			time.Sleep(2 * time.Second)
			if early || !file.Due() {
				t.Errorf("it is due before the interval: %v, and after it: %v", early, file.Due())
			}
			file.Save(writing("state"))
		}
	})
}
