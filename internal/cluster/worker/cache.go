package worker

import (
	"context"
	"encoding/json"
	"maps"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

// keptUnused is how long a worker keeps a problem or a file that no task uses.
const keptUnused = 30 * time.Minute

// A cache holds a worker's compiled problems and their files, so that a file is
// fetched once and a matrix is in memory once, however many tasks use them.
//
// The memory of an item in use is part of what its batches have reserved. Unused
// items stay only in memory that no batch has reserved.
type cache struct {
	fetch func(context.Context, problem.File) ([]byte, error)
	// mostUnusedProblems limits the compiled problems that no task uses. Their
	// files stay, so they can be compiled again.
	mostUnusedProblems int

	mu sync.Mutex
	// items has files by their hash, and problems by their definition in JSON.
	items map[string]*item
	// solvers are by their definition in JSON. They are small, and are not counted.
	solvers map[string]*task.Solver
}

// solver returns a compiled solver.
func (c *cache) solver(spec messages.Solver) (*task.Solver, error) {
	const mostSolvers = 256
	key, err := json.Marshal(spec)
	if err != nil {
		return nil, err
	}
	c.mu.Lock()
	compiled := c.solvers[string(key)]
	c.mu.Unlock()
	if compiled != nil {
		return compiled, nil
	}
	if compiled, err = task.NewSolver(spec); err != nil {
		return nil, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.solvers) == mostSolvers {
		clear(c.solvers)
	}
	c.solvers[string(key)] = compiled
	return compiled, nil
}

// An item is a file or a compiled problem.
type item struct {
	key       string
	isProblem bool

	// loading is held to read or set the next two fields.
	loading  *semaphore.Weighted
	content  []byte
	compiled *task.Problem

	// The other fields need cache.mu.
	bytes int64
	// users counts the batches that use the item now. Those that will use nothing
	// else are also counted in sharers.
	users, sharers int
	lastUse        time.Time
}

// A problemUse is one batch's use of a problem and its files.
type problemUse struct {
	cache   *cache
	spec    problem.Definition
	problem *item
	files   map[string]*item
	shared  bool
}

// use protects a problem and its files from removal until the use ends. It
// loads nothing. Shared says that the batch has no other problem.
func (c *cache) use(spec problem.Definition, shared bool) (*problemUse, error) {
	key, err := json.Marshal(spec)
	if err != nil {
		return nil, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	u := &problemUse{cache: c, spec: spec, problem: c.item(string(key), true), files: map[string]*item{}, shared: shared}
	for _, file := range spec.Files() {
		u.files[file.Hash] = c.item(file.Hash, false)
	}
	u.count(+1)
	return u, nil
}

func (c *cache) item(key string, isProblem bool) *item {
	if c.items[key] == nil {
		c.items[key] = &item{key: key, isProblem: isProblem, loading: semaphore.NewWeighted(1)}
	}
	return c.items[key]
}

// count needs cache.mu.
func (u *problemUse) count(change int) {
	for _, it := range append(slices.Collect(maps.Values(u.files)), u.problem) {
		it.users += change
		it.lastUse = time.Now()
		if u.shared {
			it.sharers += change
		}
	}
}

// end may be called on nil.
func (u *problemUse) end() {
	if u != nil {
		u.cache.mu.Lock()
		defer u.cache.mu.Unlock()
		u.count(-1)
	}
}

// compile returns the compiled problem. It waits for files until ctx ends.
func (u *problemUse) compile(ctx context.Context) (*task.Problem, error) {
	it := u.problem
	if err := it.loading.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer it.loading.Release(1)
	if it.compiled == nil {
		compiled, err := task.NewProblemWith(u.spec, func(file problem.File) ([]byte, error) { return u.content(ctx, file) })
		if err != nil {
			return nil, err
		}
		it.compiled = compiled
		u.cache.setSize(it, compiled.SharedMemory)
	}
	return it.compiled, nil
}

func (u *problemUse) content(ctx context.Context, file problem.File) ([]byte, error) {
	it := u.files[file.Hash]
	if err := it.loading.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer it.loading.Release(1)
	if it.content == nil {
		content, err := u.cache.fetch(ctx, file)
		if err != nil {
			return nil, err
		}
		it.content = content
		u.cache.setSize(it, file.Size)
	}
	return it.content, nil
}

func (c *cache) setSize(it *item, bytes int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	it.bytes = bytes
}

// countedTwice returns the bytes that several batches have each reserved for the
// same item. The worker may give these to other batches.
func (c *cache) countedTwice() (bytes int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, it := range c.items {
		bytes += int64(max(0, it.sharers-1)) * it.bytes
	}
	return bytes
}

// trim removes unused items, the oldest first, until the rest fit in room bytes.
func (c *cache) trim(room int64) {
	c.mu.Lock()
	var unused []*item
	for _, it := range c.items {
		if it.users == 0 {
			unused = append(unused, it)
		}
	}
	slices.SortFunc(unused, func(a, b *item) int { return b.lastUse.Compare(a.lastUse) })
	problems, freed := 0, int64(0)
	for _, it := range unused {
		if it.isProblem {
			problems++
		}
		if it.bytes > max(0, room) || it.isProblem && problems > c.mostUnusedProblems || time.Since(it.lastUse) > keptUnused {
			delete(c.items, it.key)
			freed += it.bytes
		} else {
			room -= it.bytes
		}
	}
	c.mu.Unlock()
	if freed >= largeTask {
		clear(unused)
		debug.FreeOSMemory()
	}
}
