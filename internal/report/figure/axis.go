package figure

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Scale says how values are spread along an axis and how they are labelled.
type Scale int

// The scales.
const (
	Linear Scale = iota
	// Whole is linear from 0, with ticks at whole numbers.
	Whole
	// Log leaves out values that are not positive.
	Log
	// Ratio is logarithmic from 1 and labelled with the ratios themselves.
	Ratio
	// Share runs from 0 to 1.
	Share
)

// An Axis takes its range from the data.
type Axis struct {
	Label string
	Scale Scale
	// End, unless it is 0, is where the X axis ends. Points beyond are left out.
	End float64
}

// position maps a value to the straight line on which the axis is drawn.
func (s Scale) position(value float64) float64 {
	if s == Log || s == Ratio {
		return math.Log10(value)
	}
	return value
}

// A ruler is an axis fitted to its data, in positions.
type ruler struct {
	low, high float64
	ticks     []plot.Tick
}

// fit returns a ruler for the positions from low to high, with labels that do
// not overlap on an axis of that length.
func (s Scale) fit(low, high float64, length vg.Length, vertical bool) ruler {
	if low > high {
		low, high = 0, 1 // no data
	}
	pad := 0.03 * (high - low)
	if pad <= 1e-9*math.Abs(high) { // one value, as far as labels can tell
		pad = max(0.3, 0.05*math.Abs(high))
	}
	r := ruler{low: low - pad, high: high + pad}
	var choices [][]plot.Tick
	switch s {
	case Share:
		r = ruler{low: 0, high: 1.02}
		choices = [][]plot.Tick{r.every(0.2), r.every(0.5)}
	case Ratio:
		r = ruler{low: 0, high: 1.04 * max(high, math.Log10(1.1))}
		choices = r.ratioChoices()
	case Log:
		choices = r.logChoices()
	case Whole:
		r = ruler{low: 0, high: max(1, 1.02*high)}
		choices = r.linearChoices(1)
	default:
		choices = r.linearChoices(0)
	}
	for _, r.ticks = range choices {
		if r.labelsFit(length, vertical) {
			break
		}
	}
	return r
}

func (r ruler) endingAt(high float64) ruler {
	const rounding = 1e-12
	r.high = high + rounding
	r.ticks = slices.DeleteFunc(r.ticks, func(tick plot.Tick) bool { return tick.Value > r.high })
	return r
}

func (r ruler) labelsFit(length vg.Length, vertical bool) bool {
	style := textStyle(tickSize, draw.XCenter, draw.YTop)
	end := vg.Length(math.Inf(-1))
	for _, tick := range r.ticks {
		if tick.IsMinor() {
			continue
		}
		at, half := length*vg.Length((tick.Value-r.low)/(r.high-r.low)), style.Width(tick.Label)/2+6
		if vertical {
			half = 9
		}
		if at-half < end {
			return false
		}
		end = at + half
	}
	return true
}

// The choices of ticks below run from the finest to the coarsest.

func (r ruler) linearChoices(finest float64) [][]plot.Tick {
	var choices [][]plot.Tick
	unit := math.Pow(10, math.Floor(math.Log10(r.high-r.low))-1)
	for _, multiple := range []float64{1, 2, 5, 10, 20, 50} {
		if step := max(multiple*unit, finest); (r.high-r.low)/step <= 11 {
			choices = append(choices, r.every(step))
		}
	}
	return choices
}

func (r ruler) every(step float64) []plot.Tick {
	var ticks []plot.Tick
	for k := math.Ceil(r.low / step); k*step <= r.high; k++ {
		value := k*step + 0 // the sum turns −0 into 0
		ticks = append(ticks, plot.Tick{Value: value, Label: number(value)})
	}
	return ticks
}

// withinDecade returns round values for a logarithmic axis of less than a decade.
func (r ruler) withinDecade() [][]plot.Tick {
	if r.high-r.low > 0.8 {
		return nil
	}
	choices := ruler{low: math.Pow(10, r.low), high: math.Pow(10, r.high)}.linearChoices(0)
	for _, ticks := range choices {
		for k := range ticks {
			ticks[k].Value = math.Log10(ticks[k].Value)
		}
	}
	return choices
}

func (r ruler) ratioChoices() [][]plot.Tick {
	choices := r.withinDecade()
	for c, ticks := range choices {
		if len(ticks) == 0 || ticks[0].Value != 0 {
			choices[c] = slices.Insert(ticks, 0, plot.Tick{Value: 0, Label: "1"})
		}
	}
	for stride := 1.0; stride <= 2 && r.high < 5; stride++ {
		var ticks []plot.Tick
		for k := 0.0; k*math.Log10(2) <= r.high; k += stride {
			ticks = append(ticks, plot.Tick{Value: k * math.Log10(2), Label: number(math.Exp2(k))})
		}
		choices = append(choices, ticks)
	}
	return append(choices, r.decadeChoices()...)
}

func (r ruler) logChoices() [][]plot.Tick {
	choices := r.withinDecade()
	if r.high-r.low < 2.5 {
		choices = append(choices, r.decades(1, 1, 2, 5))
	}
	return append(choices, r.decadeChoices()...)
}

func (r ruler) decadeChoices() [][]plot.Tick {
	var choices [][]plot.Tick
	for _, stride := range []int{1, 2, 3, 5, 10, 20, 50, 100, 200} {
		choices = append(choices, r.decades(stride, 1))
	}
	return choices
}

// decades labels the given multiples of every stride-th power of ten.
func (r ruler) decades(stride int, multiples ...int) []plot.Tick {
	var ticks []plot.Tick
	plain := r.low > -4 && r.high < 6 && (len(multiples) > 1 || r.low == 0)
	for exponent := int(math.Floor(r.low)); float64(exponent) <= r.high; exponent++ {
		for multiple := 1; multiple < 10; multiple++ {
			tick := plot.Tick{Value: float64(exponent) + math.Log10(float64(multiple))}
			labelled := exponent%stride == 0 && slices.Contains(multiples, multiple)
			switch {
			case tick.Value < r.low || tick.Value > r.high:
				continue
			case labelled && (plain || multiple > 1):
				tick.Label = number(float64(multiple) * math.Pow10(exponent))
			case labelled:
				tick.Label = power(exponent)
			case r.high-r.low > 6:
				continue // minor ticks would run together
			}
			ticks = append(ticks, tick)
		}
	}
	return ticks
}

func (r ruler) applyTo(axis *plot.Axis, label string, length vg.Length) {
	axis.Min, axis.Max, axis.Padding = r.low, r.high, 0
	axis.Tick.Marker, axis.Tick.Length = plot.ConstantTicks(r.ticks), 3.5
	axis.Tick.Label = textStyle(tickSize, axis.Tick.Label.XAlign, axis.Tick.Label.YAlign)
	axis.Label.TextStyle, axis.Label.Text = shrink(typeset(label), textStyle(labelSize, draw.XCenter, draw.YBottom), length)
	axis.Label.Padding = 4
}
