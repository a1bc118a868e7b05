package compare

import (
	"slices"

	"github.com/cgsweep/cgsweep/internal/task/resultcolumn"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// A runPool keeps the runs of each solver next to each other in memory. They arrive
// instance by instance, but every statistic reads them solver by solver. Scattered runs
// made a report on a million results spend half of its time waiting for memory.
type runPool struct {
	// blocks holds the newest block of each solver.
	blocks [][]Run
	// plain holds the details that have only texts, and last the ones that were used last.
	plain map[resultcolumn.Texts]*Details
	last  *Details
}

// add returns the lasting place of a copy of the run.
func (p *runPool) add(s int, run *Run) *Run {
	for len(p.blocks) <= s {
		p.blocks = append(p.blocks, nil)
	}
	block := p.blocks[s]
	if len(block) == cap(block) {
		const largest = 256
		block = make([]Run, 0, min(len(block)+len(block)/4+2, largest))
	}
	p.blocks[s] = append(block, *run)
	kept := &p.blocks[s][len(block)]
	kept.Details = p.share(run.Details)
	// The database gives each status a text of its own.
	if k := slices.Index(statuses, kept.Status); k >= 0 {
		kept.Status = statuses[k]
	}
	return kept
}

func (p *runPool) share(details *Details) *Details {
	if len(details.Measures)+len(details.Claims) > 0 {
		return new(*details)
	}
	if p.last != nil && p.last.Texts == details.Texts {
		return p.last
	}
	if p.plain == nil {
		p.plain = map[resultcolumn.Texts]*Details{}
	}
	if p.plain[details.Texts] == nil {
		p.plain[details.Texts] = &Details{Texts: details.Texts}
	}
	p.last = p.plain[details.Texts]
	return p.last
}

var statuses = solver.Statuses()
