package program

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/cgsweep/cgsweep/internal/numeric/array"
	"github.com/cgsweep/cgsweep/internal/text/printable"
)

// ErrNotAllowed is the error for a program where there is no session.
var ErrNotAllowed = errors.New("a program runs only where --allow-programs is given")

// A Session holds the children of one task. It is for one goroutine.
type Session struct {
	pool *Pool
	// children go by their role and program. One that has died is replaced at the next use.
	children map[string]*child
	// earlier is the CPU time of the children that were replaced.
	earlier time.Duration
}

type contextKey struct{}

// Begin returns a context in which programs can run, and its session, which the caller
// must close. Without a pool, it returns the context as it is and a nil session.
func Begin(ctx context.Context, pool *Pool) (context.Context, *Session) {
	if pool == nil {
		return ctx, nil
	}
	s := &Session{pool: pool, children: map[string]*child{}}
	return context.WithValue(ctx, contextKey{}, s), s
}

// Close gives the children back to the pool. It accepts a nil session.
func (s *Session) Close() {
	if s == nil {
		return
	}
	for key, c := range s.children {
		if !c.isDead {
			s.pool.giveBack(key, c)
		}
	}
	clear(s.children)
}

// CPUTime returns a clock of the session's children. It accepts a nil session.
func (s *Session) CPUTime() time.Duration {
	if s == nil {
		return 0
	}
	total := s.earlier
	for _, c := range s.children {
		total += c.process.cpuTime()
	}
	return total
}

// Software names the interpreters and libraries that the children have reported. It
// accepts a nil session.
func (s *Session) Software() string {
	if s == nil {
		return ""
	}
	const longest = 200
	var all []string
	for _, key := range slices.Sorted(maps.Keys(s.children)) {
		for part := range strings.SplitSeq(s.children[key].software, ",") {
			part = printable.Text(strings.TrimSpace(part))
			if part != "" && !slices.Contains(all, part) {
				all = append(all, part)
			}
		}
	}
	text := strings.Join(all, ", ")
	return strings.ToValidUTF8(text[:min(len(text), longest)], "")
}

// CheckOnce returns the warnings of a check that runs once for each key in the pool of the
// context's session. Where programs cannot run, it returns none.
func CheckOnce(ctx context.Context, key string, check func() []error) []error {
	s, _ := ctx.Value(contextKey{}).(*Session)
	if s == nil {
		return nil
	}
	s.pool.mu.Lock()
	if s.pool.checks[key] == nil {
		s.pool.checks[key] = sync.OnceValue(check)
	}
	once := s.pool.checks[key]
	s.pool.mu.Unlock()
	return once()
}

// Values are the params and the data of a program.
type Values struct {
	// Identity is equal only for equal values.
	Identity string
	Params   map[string]float64
	Data     map[string]*array.Array
}

// borrow returns the child of the context's session that runs a program in a role and has
// the values. It starts one if none is idle.
func borrow(ctx context.Context, role string, program Program, values Values) (*child, error) {
	s, _ := ctx.Value(contextKey{}).(*Session)
	if s == nil {
		return nil, ErrNotAllowed
	}
	key := role + " " + program.String()
	c := s.children[key]
	if c != nil && c.isDead {
		s.earlier += c.process.cpuTime()
		delete(s.children, key)
		c = nil
	}
	if c == nil {
		c = s.pool.take(key)
	}
	if c == nil {
		var err error
		if c, err = s.pool.start(ctx, program); err != nil {
			return nil, err
		}
	}
	s.children[key] = c
	if c.values == values.Identity {
		return c, nil
	}
	c.values = ""
	if err := c.call(ctx, func() error { return c.sendValues(values) }); err != nil {
		c.close() // it may have read only some of them
		return nil, err
	}
	c.values = values.Identity
	return c, nil
}

// sendValues waits for the answer to each message, so that reading them is not part of a run's time.
func (c *child) sendValues(values Values) error {
	c.write(resetKind)
	if err := c.readResult("the answer to reset"); err != nil {
		return err
	}
	for _, name := range slices.Concat(slices.Sorted(maps.Keys(values.Params)), slices.Sorted(maps.Keys(values.Data))) {
		if a := values.Data[name]; a != nil {
			c.writeArray(name, a)
		} else {
			c.writeNumber(name, values.Params[name])
		}
		if err := c.readResult("the answer to a value"); err != nil {
			return err
		}
	}
	return nil
}

func (c *child) readResult(what string, into ...[]float64) error {
	k, length, err := c.next()
	switch {
	case err != nil:
		return err
	case k != resultKind:
		return unexpected(k)
	}
	return c.readNumbers(length, what, into...)
}
