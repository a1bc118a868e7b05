package status

// mostSamples is enough points for a small figure.
const mostSamples = 120

// A Sample is a value at a time in seconds.
type Sample struct{ Seconds, Value float64 }

// A History keeps a bounded number of samples, evenly spread over time. When it is
// full, it drops every second one. The zero value is empty.
type History struct {
	// Span, if set, is the age in seconds from which samples are dropped.
	Span float64

	samples []Sample
	// gap is the least time between two samples.
	gap float64
}

// Add records a value, unless the last one is too recent.
func (h *History) Add(seconds, value float64) {
	for h.Span > 0 && len(h.samples) > 0 && h.samples[0].Seconds < seconds-h.Span {
		h.samples = h.samples[1:]
	}
	if len(h.samples) > 0 && seconds <= h.samples[len(h.samples)-1].Seconds+h.gap {
		return
	}
	if len(h.samples) == mostSamples {
		half := make([]Sample, 0, mostSamples)
		for i := 0; i < mostSamples; i += 2 {
			half = append(half, h.samples[i])
		}
		h.samples = half
		h.gap = (seconds - half[0].Seconds) / float64(len(half))
	}
	h.samples = append(h.samples, Sample{seconds, value})
}

// Samples returns the samples, the oldest first. Later calls of Add do not change them.
func (h *History) Samples() []Sample { return h.samples }
