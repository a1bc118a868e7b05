package solver

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"sync"
	"unsafe"

	"github.com/cgsweep/cgsweep/internal/numeric/checkpoint"
)

// A snapshot holds the numbers of a run just before a line search. A search changes
// none of the vectors that a checkpoint needs, so the run can be saved as it was then
// until the search ends.
type snapshot struct {
	state      state
	lineMemory lineMemory
}

// snapshotLayout changes when a field of a snapshot does. A checkpoint holds the
// snapshot's raw bytes, which another layout would misread.
var snapshotLayout = sync.OnceValue(func() [sha256.Size]byte {
	one := uint16(1) // its first byte tells the byte order
	return sha256.Sum256(fmt.Appendf(nil, "%#v %d %d", snapshot{}, unsafe.Sizeof(snapshot{}), bytesOf(&one, 1)[0]))
})

// beforeSearch saves a checkpoint if one is due.
func (r *run) beforeSearch() {
	if r.keeper == nil {
		return
	}
	r.snapshot = snapshot{r.state, r.line.lineMemory}
	if r.keeper.Due() {
		r.save()
	}
}

func (r *run) save() {
	if r.keeper == nil {
		return
	}
	r.keeper.Save(func(w io.Writer) error {
		return r.transfer(func(part []byte) error {
			_, err := w.Write(part)
			return err
		})
	})
}

// resume reports whether the run goes on from a checkpoint.
func (r *run) resume() bool {
	if r.keeper == nil {
		return false
	}
	saved := r.keeper.Saved()
	if saved == nil {
		return false
	}
	err := r.transfer(func(part []byte) error {
		_, err := io.ReadFull(saved, part)
		return err
	})
	if err != nil {
		r.err = fmt.Errorf("%w: %w", checkpoint.ErrUnusable, err)
		return false
	}
	r.state, r.line.lineMemory = r.snapshot.state, r.snapshot.lineMemory
	return true
}

// transfer passes the memory of each part of a checkpoint to move, which writes it out
// or reads into it. So no vector is copied, and saving and resuming cannot disagree.
func (r *run) transfer(move func(part []byte) error) error {
	layout := snapshotLayout()
	if err := move(layout[:]); err != nil {
		return err
	}
	if layout != snapshotLayout() {
		return errors.New("it was written by another version of the solver")
	}
	if err := move(bytesOf(&r.snapshot, 1)); err != nil {
		return err
	}
	parts := [][]float64{r.x, r.g, r.d, r.smoothedX, r.smoothedG}
	if r.snapshot.state.best.saved {
		parts = append(parts, r.bestX)
	}
	if f := r.formulas; f != nil {
		if err := move(bytesOf(unsafe.SliceData(f.claims), len(f.claims))); err != nil {
			return err
		}
		parts = append(append(parts, f.frame.State(), f.recent), f.carriedVectors()...)
		if len(f.products) > 0 {
			parts = append(parts, f.h.State())
		}
	}
	for _, part := range parts {
		if err := move(bytesOf(unsafe.SliceData(part), len(part))); err != nil {
			return err
		}
	}
	return nil
}

func bytesOf[T snapshot | ClaimResult | float64 | uint16](first *T, count int) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(first)), count*int(unsafe.Sizeof(*first)))
}
