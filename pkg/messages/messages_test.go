package messages_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// The wire form of version 1. A change to these needs a new messages.Version.
const (
	workerJSON = `{"id":"W1","name":"node-7","cpu":"Z80","build":"v1.0.0"}`
	batchJSON  = `{"version":1,"body":{"id":"B1","numerics":1,"alone":true,` +
		`"solvers":[{"method":{"name":"mine","beta":"0"},"settings":{"sigma":0.1,"delta":0.0001,"c":0,"line_search":"strong-wolfe",` +
		`"initial_step":"unit","restart":"none","decrease":"slopes","stop":{"tolerance":0.001,"norm":"inf","max_iterations":9}}}],` +
		`"problems":[{"name":"bowl","f":"sum(i = 1..n, x[i]^2)","start":{"cycle":[1]}}],` +
		`"tasks":[{"solver":0,"problem":0,"dimension":10,"start":2}]}}`
	reportJSON = `{"version":1,"body":{"worker":` + workerJSON + `,"batch":"B1","results":[{"index":3,"id":"ab000000000000000000000000000000",` +
		`"outcome":{"status":"converged","iterations":4,"f_evals":9,"g_evals":5,"restarts":0,"slope_steps":0,"f":0.1,"grad_norm":0.5,"cpu_seconds":0.25}}],` +
		`"seconds":0.5,"returned":[4]}}`
	receiptJSON   = `{"version":1,"body":{"still_held":true}}`
	heartbeatJSON = `{"version":1,"body":{"worker":` + workerJSON + `,"numerics":1,"slots":2,"memory":1000,"memory_in_use":10,` +
		`"holdings":[{"batch":"B1","running":{"index":3,"seconds":1.5,"iteration":7,"grad_norm":0.5}}]}}`
	ordersJSON = `{"version":1,"body":{"numerics":1,"ack_wait_ns":10000000000,"queues":[{"consumer":"C-1","memory":4096}],"abandon":["B0"]}}`
)

var worker = messages.Worker{ID: "W1", Name: "node-7", CPU: "Z80", Build: "v1.0.0"}

func TestWireForm(t *testing.T) {
	settings := solver.Settings{
		Sigma: 0.1, Delta: 1e-4, LineSearch: solver.StrongWolfe, InitialStep: solver.Unit, Restart: solver.NoRestart, Decrease: solver.Slopes,
		Stop: solver.Stop{Tolerance: 1e-3, Norm: solver.NormInf, MaxIterations: 9},
	}
	checkWireForm(t, batchJSON, messages.Batch{
		ID: "B1", Numerics: 1, Alone: true,
		Solvers:  []messages.Solver{{Method: solver.Definition{Name: "mine", Beta: "0"}, Settings: settings}},
		Problems: []problem.Definition{{Name: "bowl", F: "sum(i = 1..n, x[i]^2)", Start: problem.Point{Cycle: []float64{1}}}},
		Tasks:    []messages.Entry{{Dimension: 10, Start: 2}},
	})
	outcome := messages.Outcome{Status: solver.Converged, Counts: solver.Counts{Iterations: 4, FEvals: 9, GEvals: 5}, F: 0.1, GradNorm: 0.5, CPUSeconds: 0.25}
	checkWireForm(t, reportJSON, messages.Report{
		Worker: worker, Batch: "B1", Results: []messages.Result{{Index: 3, ID: messages.ID{0xab}, Outcome: outcome}}, Seconds: 0.5, Returned: []int{4},
	})
	checkWireForm(t, receiptJSON, messages.Receipt{StillHeld: true})
	checkWireForm(t, heartbeatJSON, messages.Heartbeat{
		Worker: worker, Numerics: 1, Slots: 2, Memory: 1000, MemoryInUse: 10,
		Holdings: []messages.Holding{{Batch: "B1", Running: &messages.Progress{Index: 3, Seconds: 1.5, Iteration: 7, GradNorm: 0.5}}},
	})
	checkWireForm(t, ordersJSON, messages.Orders{
		Numerics: 1, AckWait: 10 * time.Second, Queues: []messages.Queue{{Consumer: "C-1", Memory: 4096}}, Abandon: []string{"B0"},
	})
}

func checkWireForm[M messages.Message](t *testing.T, want string, message M) {
	t.Helper()
	if got, err := messages.Encode(message); err != nil || string(got) != want {
		t.Errorf("%T is sent as\n%s, %v; want\n%s", message, got, err, want)
	}
	if got, err := recode[M]([]byte(want)); err != nil || string(got) != want {
		t.Errorf("%T is read as\n%s, %v; want\n%s", message, got, err, want)
	}
}

func recode[M messages.Message](data []byte) ([]byte, error) {
	message, err := messages.Decode[M](data)
	if err != nil {
		return nil, err
	}
	return messages.Encode(message)
}

var decoders = map[string]func([]byte) ([]byte, error){
	batchJSON:     recode[messages.Batch],
	reportJSON:    recode[messages.Report],
	receiptJSON:   recode[messages.Receipt],
	heartbeatJSON: recode[messages.Heartbeat],
	ordersJSON:    recode[messages.Orders],
}

func TestDecodeRefuses(t *testing.T) {
	for _, c := range []struct{ message, from, to, want string }{
		{receiptJSON, receiptJSON, ``, "EOF"},
		{receiptJSON, receiptJSON, `null`, "needs a version"},
		{receiptJSON, `"version":1,`, ``, "needs a version"},
		{receiptJSON, `{"still_held":true}`, `null`, "needs a version and a body"},
		{receiptJSON, `}}`, `}}{}`, "data follows"},
		{receiptJSON, `}}`, `}}]`, "data follows"},
		{receiptJSON, `still_held`, `held`, `unknown field "held"`},
		{batchJSON, `"sigma"`, `"sigmas"`, `unknown field "sigmas"`},
		{batchJSON, `"B1"`, `"B1.>"`, "batch id"},
		{batchJSON, `"solver":0`, `"solver":1`, "the batch lacks"},
		{batchJSON, `"problem":0`, `"problem":-1`, "the batch lacks"},
		{batchJSON, `"dimension":10`, `"dimension":0`, "dimension 0"},
		{batchJSON, `"dimension":10`, `"dimension":2000000000`, "dimension 2000000000"},
		{batchJSON, `"dimension":10`, `"dimension":2.5`, "2.5"},
		{batchJSON, `"start":2`, `"start":-1`, "start -1"},
		{batchJSON, `{"solver":0,"problem":0,"dimension":10,"start":2}`, ``, "1 to 1000 tasks"},
		{reportJSON, `"converged"`, `"solved"`, "unknown status"},
		{reportJSON, `"f_evals":9`, `"f_evals":-9`, "out of range"},
		{reportJSON, `"grad_norm":0.5`, `"grad_norm":-0.5`, "out of range"},
		{reportJSON, `"index":3`, `"index":-1`, "index -1"},
		{reportJSON, `[4]`, `[1000]`, "index 1000"},
		{reportJSON, `"seconds":0.5`, `"seconds":1e300`, "seconds"},
		{reportJSON, `"node-7"`, `""`, "needs a name"},
		{heartbeatJSON, `"slots":2`, `"slots":0`, "0 slots"},
		{heartbeatJSON, `"memory":1000`, `"memory":-1`, "negative"},
		{heartbeatJSON, `"index":3`, `"index":-3`, "out of range"},
		{ordersJSON, `10000000000`, `0`, "below 1s"},
		{ordersJSON, `4096`, `0`, "0 bytes"},
		{ordersJSON, `"C-1"`, `"C *"`, "a consumer"},
	} {
		_, err := decoders[c.message]([]byte(strings.Replace(c.message, c.from, c.to, 1)))
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %s for %s: got %v, want an error with %q", c.to, c.from, err, c.want)
		}
	}
}

func TestAnotherVersionIsNamedWhateverItsForm(t *testing.T) {
	for _, data := range []string{`{"version":2,"body":{}}`, `{"body":[1],"more":true,"version":2}`} {
		var other *messages.VersionError
		if _, err := messages.Decode[messages.Receipt]([]byte(data)); !errors.As(err, &other) || other.Version != 2 {
			t.Errorf("%s: got %v, want a VersionError for 2", data, err)
		}
	}
}

func TestReportCarriesNonFiniteValues(t *testing.T) {
	outcome := messages.Outcome{Status: solver.NonFinite, F: messages.Float(math.Inf(-1)), GradNorm: messages.Float(math.NaN())}
	data, err := messages.Encode(messages.Report{Worker: worker, Batch: "B1", Results: []messages.Result{{Outcome: outcome}}})
	if err != nil {
		t.Fatal(err)
	}
	report, err := messages.Decode[messages.Report](data)
	if err != nil {
		t.Fatal(err)
	}
	if got := report.Results[0].Outcome; got.F != outcome.F || !math.IsNaN(float64(got.GradNorm)) {
		t.Errorf("got %+v", got)
	}
}

// checkAgainstTheStandardLibrary wants the same message from both, if Decode accepts one.
func checkAgainstTheStandardLibrary[M messages.Message](t *testing.T, data []byte) {
	got, err := recode[M](data)
	if err != nil {
		return
	}
	var standard struct{ Body M }
	if err := json.Unmarshal(data, &standard); err != nil {
		t.Fatalf("%q is accepted, but %v", data, err)
	}
	if want, err := messages.Encode(standard.Body); err != nil || !bytes.Equal(got, want) {
		t.Fatalf("%q is read as\n%s, want\n%s (%v)", data, got, want, err)
	}
}

// FuzzDecode checks that whatever a decoder accepts is read rightly, and can be sent on unchanged.
func FuzzDecode(f *testing.F) {
	for seed := range decoders {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		checkAgainstTheStandardLibrary[messages.Batch](t, data)
		checkAgainstTheStandardLibrary[messages.Report](t, data)
		checkAgainstTheStandardLibrary[messages.Heartbeat](t, data)
		for _, recode := range decoders {
			once, err := recode(data)
			if err != nil {
				if !strings.HasPrefix(err.Error(), "decode ") {
					t.Fatalf("accepted, but cannot be sent: %v", err)
				}
				continue
			}
			if twice, err := recode(once); err != nil || !bytes.Equal(once, twice) {
				t.Fatalf("%s became %s, %v", once, twice, err)
			}
		}
	})
}
