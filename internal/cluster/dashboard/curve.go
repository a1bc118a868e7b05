package dashboard

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/cgsweep/cgsweep/internal/cluster/status"
)

// A curve is a line in a square of side 100, which the page stretches.
type curve struct {
	// Points is the attribute of an SVG polyline.
	Points string
	// Period is the time that it covers, and Top and Bottom label its range.
	Period      time.Duration
	Top, Bottom string
}

// newCurve needs at least two samples.
func newCurve(samples []status.Sample, bottom, top float64) *curve {
	first, period := samples[0].Seconds, samples[len(samples)-1].Seconds-samples[0].Seconds
	var points strings.Builder
	for _, s := range samples {
		fmt.Fprintf(&points, "%.1f,%.1f ", 100*(s.Seconds-first)/period, 100*(top-s.Value)/(top-bottom))
	}
	return &curve{Points: points.String(), Period: time.Duration(period * float64(time.Second))}
}

// throughput draws how fast the count of stored results grew, or is nil if it did not.
func throughput(stored []status.Sample) *curve {
	var steps []status.Sample
	highest := 0.0
	for i := 1; i < len(stored); i++ {
		before, after := stored[i-1], stored[i]
		rate := (after.Value - before.Value) / (after.Seconds - before.Seconds)
		steps = append(steps, status.Sample{Seconds: before.Seconds, Value: rate}, status.Sample{Seconds: after.Seconds, Value: rate})
		highest = max(highest, rate)
	}
	if highest == 0 {
		return nil
	}
	c := newCurve(steps, 0, highest)
	c.Top, c.Bottom = rate(highest), "0"
	return c
}

func rate(perSecond float64) string {
	if perSecond < 1 {
		return fmt.Sprintf("%.2g a minute", 60*perSecond)
	}
	return comma(int(math.Round(perSecond))) + " a second"
}

// convergence draws gradient norms between two powers of ten, or is nil if there are too few.
func convergence(norms []status.Sample) *curve {
	var logs []status.Sample
	bottom, top := math.Inf(1), math.Inf(-1)
	for _, s := range norms {
		if s.Value > 0 && !math.IsInf(s.Value, 1) {
			exponent := math.Log10(s.Value)
			logs = append(logs, status.Sample{Seconds: s.Seconds, Value: exponent})
			bottom, top = min(bottom, math.Floor(exponent)), max(top, math.Ceil(exponent))
		}
	}
	if len(logs) < 3 {
		return nil
	}
	top = max(top, bottom+1)
	c := newCurve(logs, bottom, top)
	c.Top, c.Bottom = fmt.Sprintf("1e%+03d", int(top)), fmt.Sprintf("1e%+03d", int(bottom))
	return c
}
