package sweep

import (
	"context"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/pkg/problem"
)

// A verification is a problem that waits for [problem.Problem.Verify].
type verification struct {
	*problemEntry
	// compiled is kept only if it has read files. A thousand compiled formulas could fill the memory.
	compiled   *problem.Problem
	dimensions []int
}

const (
	// The problems of one entry differ only in numbers, so mostVerified of them stand for all.
	mostVerified = 3
	// Each verification limits its own work, and verifyTime limits that of a whole file.
	verifyTime = 30 * time.Second
)

// verifyLater puts the work off until all problems are checked, so that a refusal stays cheap.
func (r *problemReader) verifyLater(p *problemEntry, compiled *problem.Problem, dimensions []int) {
	if !p.isOwn || r.verified[p.at] == mostVerified {
		return
	}
	if len(p.Spec.Files()) == 0 {
		compiled = nil
	}
	r.verified[p.at]++
	r.pending = append(r.pending, verification{p, compiled, dimensions})
}

func (r *problemReader) verifyAll() {
	ctx, cancel := context.WithTimeout(context.Background(), verifyTime)
	defer cancel()
	hasWarned := map[*yaml.Node]bool{}
	for _, v := range r.pending {
		if ctx.Err() != nil {
			r.Warn(v.at, "this problem and those after it were not tested in a second way, because that took more than %v for the earlier ones", verifyTime)
			break
		}
		if hasWarned[v.at] {
			continue
		}
		if v.compiled == nil {
			v.compiled = r.compile(v.problemEntry)
		}
		warnings := v.compiled.Verify(ctx, v.dimensions)
		hasWarned[v.at] = warnings != nil
		r.warnOf(v.problemEntry, warnings, map[string]bool{})
	}
	r.pending = nil
}
