package remote

import (
	"compress/gzip"
	"context"
	"encoding/gob"
	"encoding/json"
	"errors"
	"io"
	"math"
	"time"

	"github.com/cgsweep/cgsweep/internal/reportspec"
	"github.com/cgsweep/cgsweep/internal/results/compare"
	"github.com/cgsweep/cgsweep/internal/results/resultdb"
	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

// This file answers the commands of the first two releases, which make requests of
// version 1. Nothing in it changes: gob matches the fields below by name and type.

// receivePieces asks such a command for a file, one piece after the other.
func (s Server) receivePieces(ctx context.Context, inbox string, file problem.File, content []byte) ([]byte, error) {
	for int64(len(content)) < file.Size {
		question, _ := json.Marshal(struct { // a string and a number always encode
			Hash   string `json:"hash"`
			Offset int    `json:"offset"`
		}{file.Hash, len(content)})
		patient, cancel := context.WithTimeout(ctx, silence)
		piece, err := s.Conn.RequestWithContext(patient, inbox, question)
		cancel()
		if err != nil {
			return nil, err
		} else if len(piece.Data) == 0 {
			break // the hash shows that the content is too short
		}
		content = append(content, piece.Data...)
	}
	return content, nil
}

type (
	gobHeader struct {
		Sources     []gobSource
		Solvers     []gobSolver
		Instances   []gobInstance
		Definitions map[string]problem.Definition
		Remarks     []string
	}
	gobSource struct {
		Name, Version, Text string
		Created             time.Time
		Numerics            int
		Skips               []string
		Report              reportspec.Options
	}
	gobSolver struct {
		Label, Method string
		Sigma, C      float64
		Variant       [6]string
		Spec          *messages.Solver
	}
	gobInstance struct {
		Problem          string
		Dimension, Start int
	}
	gobEntry struct {
		Solver, Instance int
		Run              gobRun
		// FBits is f, because gob would turn −0 into 0.
		FBits uint64
	}
	gobRun struct {
		Status, Error                                                string
		Iterations, FEvals, GEvals, Restarts, SlopeSteps, CPUSeconds float64
		ForcedRestarts, Threads, GradNorm                            float64
		Measures                                                     map[string]float64
		HasF, HasGradNorm                                            bool
		Worker                                                       struct{ Name, CPU string }
	}
)

// writeGob writes a sweep's results, compressed: a header, batches of entries, and an
// empty batch.
func (s Server) writeGob(ctx context.Context, name string, to io.Writer) error {
	r, err := resultdb.Load(ctx, s.Store, name)
	if err != nil {
		return err
	}
	zipper, _ := gzip.NewWriterLevel(to, gzip.BestSpeed) // the level is valid
	encoder := gob.NewEncoder(zipper)
	if err := encoder.Encode(newGobHeader(r)); err != nil {
		return err
	}
	const batchSize = 4096
	var batch []gobEntry
	for solver := range r.Solvers {
		for instance := range r.Instances {
			if len(batch) == batchSize {
				if err := encoder.Encode(batch); err != nil {
					return err
				}
				batch = batch[:0]
			}
			if run := r.Run(solver, instance); run != nil {
				batch = append(batch, gobEntry{solver, instance, newGobRun(run), math.Float64bits(run.F)})
			}
		}
	}
	if len(batch) > 0 {
		err = encoder.Encode(batch)
	}
	return errors.Join(err, encoder.Encode([]gobEntry{}), zipper.Close())
}

func newGobHeader(r *compare.Results) gobHeader {
	h := gobHeader{Definitions: r.Definitions, Remarks: r.Remarks}
	for _, s := range r.Sources {
		h.Sources = append(h.Sources, gobSource{s.Name, s.Version, s.Text, s.Created, s.Numerics, s.Skips, s.Report})
	}
	for _, s := range r.Solvers {
		sent := gobSolver{Label: s.Label, Method: s.Method, Sigma: s.Sigma, C: s.C, Spec: s.Spec}
		for k, key := range [...]string{"delta", "params", "line_search", "initial_step", "restart", "decrease"} {
			sent.Variant[k] = s.Setting(key)
		}
		h.Solvers = append(h.Solvers, sent)
	}
	for _, i := range r.Instances {
		h.Instances = append(h.Instances, gobInstance{i.Problem, i.Dimension, i.Start})
	}
	return h
}

func newGobRun(r *compare.Run) gobRun {
	run := gobRun{
		Status: string(r.Status), Error: r.Error, Iterations: r.Iterations, FEvals: r.FEvals, GEvals: r.GEvals,
		Restarts: r.Restarts, SlopeSteps: r.SlopeSteps, CPUSeconds: r.CPUSeconds, ForcedRestarts: r.ForcedRestarts,
		Threads: r.Threads, GradNorm: r.GradNorm, Measures: r.Measures, HasF: r.HasF, HasGradNorm: r.HasGradNorm,
	}
	run.Worker.Name, run.Worker.CPU = r.Worker.Name, r.Worker.CPU
	return run
}
