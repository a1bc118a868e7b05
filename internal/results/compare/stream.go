package compare

import (
	"compress/gzip"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/sweep"
)

// A stream is gob, compressed with gzip. It has a header, then batches of entries,
// and then an empty batch, which shows that nothing was cut off.
const batchSize = 4096

// A header holds everything except the runs. A command and a coordinator may be of
// different releases, and gob matches fields by name, so a field must keep its type.
type header struct {
	Sources     []Source
	Solvers     []headerSolver
	Instances   []Instance
	Definitions map[string]problem.Definition
	Remarks     []string
}

type headerSolver struct {
	Label, Method string
	Sigma, C      float64
	// Variant has the values of FirstVariantKeys.
	Variant [len(FirstVariantKeys)]string
	Spec    *messages.Solver
}

func (r *Results) header() header {
	h := header{Sources: r.Sources, Instances: r.Instances, Definitions: r.Definitions, Remarks: r.Remarks}
	for _, s := range r.Solvers {
		sent := headerSolver{Label: s.Label, Method: s.Method, Sigma: s.Sigma, C: s.C, Spec: s.Spec}
		for k, key := range FirstVariantKeys {
			sent.Variant[k] = s.Setting(key)
		}
		h.Solvers = append(h.Solvers, sent)
	}
	return h
}

func (h header) results() *Results {
	r := &Results{Sources: h.Sources, Instances: h.Instances, Definitions: h.Definitions, Remarks: h.Remarks}
	for _, sent := range h.Solvers {
		s := Solver{Label: sent.Label, Method: sent.Method, Sigma: sent.Sigma, C: sent.C, Variant: make(Variant, len(VariantKeys))}
		for k, key := range FirstVariantKeys {
			s.Variant[slices.Index(VariantKeys, key)] = sent.Variant[k]
		}
		if sent.Spec != nil {
			s = describe(sweep.Solver{Label: sent.Label, Spec: *sent.Spec})
		}
		r.Solvers = append(r.Solvers, s)
	}
	return r
}

type entry struct {
	Solver, Instance int
	Run              Run
	// FBits is Run.F again, because gob would turn −0 into 0.
	FBits uint64
}

// Encode writes the results for [Decode] to read on another machine.
func (r *Results) Encode(w io.Writer) error {
	zipper, err := gzip.NewWriterLevel(w, gzip.BestSpeed)
	if err != nil {
		return err
	}
	encoder := gob.NewEncoder(zipper)
	if err := encoder.Encode(r.header()); err != nil {
		return err
	}
	for s, row := range r.runs {
		for first := 0; first < len(row); first += batchSize {
			batch := entries(s, first, row[first:min(first+batchSize, len(row))])
			if len(batch) == 0 {
				continue
			}
			if err := encoder.Encode(batch); err != nil {
				return err
			}
		}
	}
	return errors.Join(encoder.Encode([]entry{}), zipper.Close())
}

func entries(s, first int, runs []*Run) []entry {
	batch := make([]entry, 0, len(runs))
	for k, run := range runs {
		if run != nil {
			batch = append(batch, entry{s, first + k, *run, math.Float64bits(run.F)})
		}
	}
	return batch
}

// Decode reads what [Results.Encode] wrote.
func Decode(from io.Reader) (*Results, error) {
	r, err := decode(from)
	if err != nil {
		return nil, fmt.Errorf("decoding results: %w", err)
	}
	return r, nil
}

func decode(from io.Reader) (*Results, error) {
	unzipper, err := gzip.NewReader(from)
	if err != nil {
		return nil, err
	}
	decoder, h := gob.NewDecoder(unzipper), header{}
	if err := decoder.Decode(&h); err != nil {
		return nil, err
	}
	r := h.results()
	if r.Tasks() > MaxTasks {
		return nil, errTooLarge
	}
	for range r.Solvers {
		r.runs = append(r.runs, make([]*Run, len(r.Instances)))
	}
	for workers := make(workerPool); ; {
		var batch []entry
		if err := decoder.Decode(&batch); err != nil {
			return nil, err
		}
		if len(batch) == 0 {
			break
		}
		if err := r.enter(batch, workers); err != nil {
			return nil, err
		}
	}
	r.finish()
	_, err = io.Copy(io.Discard, unzipper) // gzip checks its sum only at the end
	return r, err
}

func (r *Results) enter(batch []entry, workers workerPool) error {
	for _, e := range batch {
		if e.Solver < 0 || e.Solver >= len(r.Solvers) || e.Instance < 0 || e.Instance >= len(r.Instances) {
			return errors.New("a result belongs to no task")
		}
		run := e.Run
		run.F = math.Float64frombits(e.FBits)
		if run.Threads == 0 { // the first release sends neither field
			run.Threads, run.ForcedRestarts = 1, math.NaN()
		}
		if run.Worker != nil {
			run.Worker = workers.share(*run.Worker)
		}
		r.runs[e.Solver][e.Instance] = &run
	}
	return nil
}
