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

// A Response shows a score, of which lower is better, against one parameter.
type Response struct {
	X Axis
	// Names, if set, label the values 0, 1, … of X, which then have no order.
	Names []string
	// Trials are measured, and Curve is fitted, with X rising.
	Trials, Curve []Point
	Chosen        Point
	// Good lists the values of X that are about as good as the chosen one, rising.
	Good []float64
}

// Responses draws one small chart for each parameter. A width of 0 follows from their number.
func Responses(panels []Response, yLabel string, givenWidth float64) Figure {
	const narrowestPanel, panelHeight = 120, 125
	width := wide
	if len(panels) <= 2 {
		width = narrow
	}
	width = cmp.Or(vg.Length(givenWidth), width)
	columns := max(1, min(len(panels), columnsFor(len(panels)), int((width-2*margin)/narrowestPanel)))
	tiles := draw.Tiles{Cols: columns, Rows: (len(panels) + columns - 1) / columns, PadX: gutter, PadY: gutter}
	return Figure{width: width, height: vg.Length(tiles.Rows)*(panelHeight+gutter) + 2*margin, paint: func(c draw.Canvas) {
		for k, panel := range panels {
			panel.draw(tiles.At(c, k%columns, k/columns), yLabel)
		}
	}}
}

func (r Response) draw(c draw.Canvas, yLabel string) {
	// Scores above highestShown times the chosen one would squeeze all others together.
	const highestShown, axisRoom = 2, 30
	low, high := r.Chosen.Y, r.Chosen.Y
	for _, p := range slices.Concat(r.Trials, r.Curve) {
		low, high = max(min(low, p.Y), r.Chosen.Y/highestShown), min(max(high, p.Y), r.Chosen.Y*highestShown)
	}
	x := r.X.Scale.fit(r.X.Scale.position(r.Curve[0].X), r.X.Scale.position(r.Curve[len(r.Curve)-1].X), c.Size().X-axisRoom, false)
	if r.Names != nil {
		x = ruler{low: -0.5, high: float64(len(r.Names)) - 0.5}
		for k, name := range r.Names {
			room := (c.Size().X - axisRoom) / vg.Length(len(r.Names))
			x.ticks = append(x.ticks, plot.Tick{Value: float64(k), Label: shorten(name, textStyle(tickSize, draw.XCenter, draw.YTop), room)})
		}
	}
	p := plot.New()
	p.BackgroundColor = nil
	x.applyTo(&p.X, r.X.Label, c.Size().X-axisRoom)
	Linear.fit(low, high, c.Size().Y-axisRoom, true).applyTo(&p.Y, yLabel, c.Size().Y-axisRoom)
	p.Add(r)
	p.Draw(c)
}

// Plot draws everything inside the axes.
func (r Response) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	at := func(point Point) vg.Point {
		return vg.Point{X: toX(r.X.Scale.position(point.X)), Y: toY(math.Min(point.Y, 2*p.Y.Max))}
	}
	band := func(from, to float64) {
		left, right := at(Point{X: from}).X-1, at(Point{X: to}).X+1
		c.FillPolygon(color.RGBA{0xDD, 0xEC, 0xF7, 0xFF}, []vg.Point{{X: left, Y: c.Min.Y}, {X: right, Y: c.Min.Y}, {X: right, Y: c.Max.Y}, {X: left, Y: c.Max.Y}})
	}
	var curves [][]vg.Point
	if r.Names == nil {
		band(r.Good[0], r.Good[len(r.Good)-1])
		curves = make([][]vg.Point, 1)
		for _, point := range r.Curve {
			curves[0] = append(curves[0], at(point))
		}
	} else {
		const halfWidth = 0.35
		for _, value := range r.Good {
			band(value-halfWidth, value+halfWidth)
		}
		for _, point := range r.Curve {
			curves = append(curves, []vg.Point{at(Point{point.X - halfWidth, point.Y}), at(Point{point.X + halfWidth, point.Y})})
		}
	}
	dot := Pen{Colour: PenOf(reference).Colour, Marker: markers[0]}
	for _, trial := range r.Trials {
		if c.Contains(at(trial)) {
			dot.mark(c, at(trial), 0.35)
		}
	}
	for _, line := range c.ClipLinesY(curves...) {
		PenOf(0).stroke(c, 1.2, line)
	}
	PenOf(1).mark(c, at(r.Chosen), 1)
}
