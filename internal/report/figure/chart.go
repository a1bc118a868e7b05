package figure

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Chart is curves on one pair of axes.
type Chart struct {
	X, Y   Axis
	Series []Series
	Shape  Shape
	// Size includes the legend. A height grows if it leaves no room for the curves.
	Size Size
}

// A Shape says how a series' points are joined.
type Shape int

// The shapes.
const (
	// Dots join the points and mark each of them, or some if there are many.
	Dots Shape = iota
	// Steps rise from 0 at each point and run on to the right edge.
	Steps
)

// A Series is one labelled curve, with X rising. A point that its axes cannot
// show leaves a gap.
type Series struct {
	// Key names the series in the file of its numbers, and is not drawn.
	Key, Label string
	Style      int
	Points     []Point
}

// A Point is a pair of values.
type Point struct{ X, Y float64 }

// manySeries is the number of series from which a chart is larger and has thinner lines.
const manySeries = 11

// Figure draws the chart above its legend.
func (ch Chart) Figure() Figure {
	const aspect, leastHeight = 0.62, 1.3 * vg.Inch
	width := narrow
	if len(ch.Series) >= manySeries {
		width = wide
	}
	width = cmp.Or(vg.Length(ch.Size.Width), width)
	key := newLegend(ch.Series, width-2*margin)
	height, spare := max(aspect*width, 2*vg.Inch), vg.Length(0)
	if ch.Size.Height != 0 {
		height = max(vg.Length(ch.Size.Height)-key.height(), leastHeight)
		spare = height - leastHeight
	}
	return Figure{width: width, height: height + key.height(), spare: spare, paint: func(c draw.Canvas) {
		ch.draw(draw.Crop(c, 0, 0, key.height(), 0), ch.Series)
		key.draw(c)
	}}
}

// draw fits the axes to the given series, which may be more than the chart's.
func (ch Chart) draw(c draw.Canvas, fitted []Series) {
	low, high := Point{math.Inf(1), math.Inf(1)}, Point{math.Inf(-1), math.Inf(-1)}
	for _, series := range fitted {
		for _, point := range series.Points {
			if at, ok := ch.position(point); ok {
				low, high = Point{min(low.X, at.X), min(low.Y, at.Y)}, Point{max(high.X, at.X), max(high.Y, at.Y)}
			}
		}
	}
	if ch.X.End != 0 {
		high.X = ch.X.Scale.position(ch.X.End)
	}
	const axisRoom = 30
	x := ch.X.Scale.fit(low.X, high.X, c.Size().X-axisRoom, false)
	if ch.X.End != 0 {
		x = x.endingAt(high.X) // no margin, where a step would run on unchanged
	}
	y := ch.Y.Scale.fit(low.Y, high.Y, c.Size().Y-axisRoom, true)
	p := plot.New()
	p.BackgroundColor = nil
	x.applyTo(&p.X, ch.X.Label, c.Size().X-axisRoom-10)
	p.X.Tick.Label.YAlign -= 0.15 // clear of the ticks
	y.applyTo(&p.Y, ch.Y.Label, c.Size().Y-axisRoom+margin)
	p.Add(curves{ch, x, y})
	p.Draw(c)
}

// largestValue keeps the arithmetic on a linear axis from overflowing.
const largestValue = 1e300

func (ch Chart) position(p Point) (at Point, ok bool) {
	at = Point{ch.X.Scale.position(p.X), ch.Y.Scale.position(p.Y)}
	return at, math.Abs(at.X) < largestValue && math.Abs(at.Y) < largestValue && (ch.X.End == 0 || p.X <= ch.X.End)
}

// curves is the plotter of everything inside the axes.
type curves struct {
	Chart
	x, y ruler
}

func (cs curves) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	cs.drawGrid(c, toX, toY)
	width, scale := vg.Length(1.2), vg.Length(1)
	if len(cs.Series) >= manySeries || c.Size().X < 2.5*vg.Inch {
		width, scale = 0.9, 0.8
	}
	// The first series is drawn last, so that it lies on top.
	for k, series := range slices.Backward(cs.Series) {
		pen := PenOf(series.Style)
		for _, line := range cs.lines(series, toX, toY) {
			pen.stroke(c, width, simplify(line))
			switch phase := (float64(k) + 0.5) / float64(len(cs.Series)); cs.Shape {
			case Steps:
				line = evenlySpaced(line, c.Size().X, phase)
			case Dots:
				line = somePoints(line, c.Size().X, phase)
			}
			for _, at := range line {
				pen.mark(c, at, scale)
			}
		}
	}
}

func (cs curves) drawGrid(c draw.Canvas, toX, toY func(float64) vg.Length) {
	faint := draw.LineStyle{Color: color.Gray{Y: 0xE4}, Width: 0.4}
	for _, tick := range cs.x.ticks {
		if !tick.IsMinor() && tick.Value > cs.x.low {
			c.StrokeLine2(faint, toX(tick.Value), c.Min.Y, toX(tick.Value), c.Max.Y)
		}
	}
	for _, tick := range cs.y.ticks {
		if !tick.IsMinor() && tick.Value > cs.y.low {
			c.StrokeLine2(faint, c.Min.X, toY(tick.Value), c.Max.X, toY(tick.Value))
		}
	}
}

// lines returns the parts of a series between its gaps, in the coordinates of the page.
func (cs curves) lines(series Series, toX, toY func(float64) vg.Length) [][]vg.Point {
	var lines [][]vg.Point
	var line []vg.Point
	for _, point := range series.Points {
		if at, ok := cs.position(point); ok {
			line = append(line, vg.Point{X: toX(at.X), Y: toY(at.Y)})
		} else if len(line) > 0 && cs.Shape != Steps {
			lines, line = append(lines, line), nil
		}
	}
	if cs.Shape == Steps {
		line = staircase(line, vg.Point{X: toX(cs.x.low), Y: toY(0)}, toX(cs.x.high))
	}
	if len(line) > 0 {
		lines = append(lines, line)
	}
	return lines
}

func staircase(corners []vg.Point, origin vg.Point, right vg.Length) []vg.Point {
	if len(corners) > 0 && corners[0].X == origin.X {
		origin, corners = corners[0], corners[1:] // a rise along the axis would only hide it
	}
	line := []vg.Point{origin}
	for _, corner := range corners {
		line = append(line, vg.Point{X: corner.X, Y: line[len(line)-1].Y}, corner)
	}
	return append(line, vg.Point{X: right, Y: line[len(line)-1].Y})
}

// simplify cuts a line into strips that are too narrow to see. Of each strip it keeps the
// first, last, lowest and highest point, so the picture stays the same.
func simplify(line []vg.Point) []vg.Point {
	const stripWidth = 0.4
	var kept []vg.Point
	for first, end := 0, 0; first < len(line); first = end {
		lowest, highest := first, first
		for ; end < len(line) && line[end].X-line[first].X < stripWidth; end++ {
			if line[end].Y < line[lowest].Y {
				lowest = end
			}
			if line[end].Y > line[highest].Y {
				highest = end
			}
		}
		for _, k := range slices.Compact([]int{first, min(lowest, highest), max(lowest, highest), end - 1}) {
			kept = append(kept, line[k])
		}
	}
	return kept
}

// somePoints chooses the points of a line that get a marker: all of them if there
// is room, and otherwise every m-th and the last. The phase is as in [evenlySpaced].
func somePoints(line []vg.Point, chartWidth vg.Length, phase float64) []vg.Point {
	const markerRoom = 7
	length := line[len(line)-1].X - line[0].X
	if len(line) <= 12 || vg.Length(len(line)-1)*markerRoom <= length {
		return line
	}
	stride := len(line) / min(2+int(length/max(chartWidth/12, 20)), len(line))
	var marks []vg.Point
	for k := int(phase * float64(stride)); k < len(line)-1; k += stride {
		marks = append(marks, line[k])
	}
	return append(marks, line[len(line)-1])
}

// evenlySpaced places markers at equal distances on a line. The phase, between 0 and 1,
// shifts them, so that equal curves do not hide each other's markers.
func evenlySpaced(line []vg.Point, chartWidth vg.Length, phase float64) []vg.Point {
	first, last := line[0].X, line[len(line)-1].X
	if first == last {
		return line[:1]
	}
	count := math.Ceil(float64((last - first) / max(chartWidth/6, 30)))
	var marks []vg.Point
	k := 0
	for m := range int(count) {
		x := first + (last-first)*vg.Length((float64(m)+phase)/count)
		for line[k+1].X < x {
			k++
		}
		marks = append(marks, line[k].Add(line[k+1].Sub(line[k]).Scale((x-line[k].X)/(line[k+1].X-line[k].X))))
	}
	return marks
}
