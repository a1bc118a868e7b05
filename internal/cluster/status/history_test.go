package status

import (
	"slices"
	"testing"
)

func TestAHistoryStaysSmallAndCoversItsTime(t *testing.T) {
	const month = 30 * 24 * 3600
	for span, wantFirst := range map[float64]float64{0: 0, 3600: month - 3600} {
		h := History{Span: span}
		var early, earlyCopy []Sample
		for second := range month {
			h.Add(float64(second), float64(-second))
			if second == 100 {
				early, earlyCopy = h.Samples(), slices.Clone(h.Samples())
			}
		}
		samples, widest := h.Samples(), (month-wantFirst)/40
		if len(samples) > mostSamples || samples[0].Seconds < wantFirst-1 || !slices.Equal(early, earlyCopy) {
			t.Errorf("span %g: %d samples from %v", span, len(samples), samples[0])
		}
		last := wantFirst
		for _, s := range append(samples, Sample{month, -month}) {
			if s.Seconds-last > widest || s.Value != -s.Seconds {
				t.Errorf("span %g: %v follows %g", span, s, last)
			}
			last = s.Seconds
		}
	}
}
