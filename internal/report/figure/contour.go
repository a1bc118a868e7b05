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

const (
	// contourCells is the number of cells along each side of the grid on which f is evaluated.
	contourCells  = 240
	contourLevels = 18
	// mostMarks is the length of the longest path whose points all get a marker.
	mostMarks = 60
)

// Paths draws the paths of iterates over the contour lines of f, a function of two
// variables. It calls f only before it returns. The points of a path may be in any order of X.
func Paths(f func(x, y float64) float64, paths []Series, chosenWidth float64) Figure {
	const axisRoom = 30
	width := cmp.Or(vg.Length(chosenWidth), narrow)
	side := 0.78 * width
	low, high := frame(paths)
	m := &contourMap{x: Linear.fit(low.X, high.X, side-axisRoom, false), y: Linear.fit(low.Y, high.Y, side-axisRoom, true), paths: paths}
	m.trace(f)
	key := newLegend(paths, width-2*margin)
	return Figure{width: width, height: side + key.height(), paint: func(c draw.Canvas) {
		p := plot.New()
		p.BackgroundColor = nil
		m.x.applyTo(&p.X, "x₁", side)
		p.X.Tick.Label.YAlign -= 0.15 // clear of the ticks
		m.y.applyTo(&p.Y, "x₂", side)
		p.Add(m)
		// Cut the sides until the area inside the axes is a square.
		area := draw.Crop(c, 0, 0, key.height(), 0)
		inside := p.DataCanvas(area)
		spare := max(inside.Size().X-inside.Size().Y, 0) / 2
		p.Draw(draw.Crop(area, spare, -spare, 0, 0))
		key.draw(c)
	}}
}

func isShown(p Point) bool { return math.Abs(p.X) < largestValue && math.Abs(p.Y) < largestValue }

// frame returns the corners of a rectangle around all paths. It is a square, so that
// angles are true, unless the two variables move on very different scales.
func frame(paths []Series) (low, high Point) {
	low, high = Point{math.Inf(1), math.Inf(1)}, Point{math.Inf(-1), math.Inf(-1)}
	for _, path := range paths {
		for _, p := range path.Points {
			if isShown(p) {
				low, high = Point{min(low.X, p.X), min(low.Y, p.Y)}, Point{max(high.X, p.X), max(high.Y, p.Y)}
			}
		}
	}
	if low.X > high.X {
		low, high = Point{}, Point{}
	}
	const room, differentScales = 0.65, 100
	middle, reach := Point{(low.X + high.X) / 2, (low.Y + high.Y) / 2}, Point{room * (high.X - low.X), room * (high.Y - low.Y)}
	shorter, longer := min(reach.X, reach.Y), max(reach.X, reach.Y)
	if longer == 0 {
		longer = 1
	}
	if shorter == 0 || longer < differentScales*shorter {
		reach = Point{longer, longer}
	}
	return Point{middle.X - reach.X, middle.Y - reach.Y}, Point{middle.X + reach.X, middle.Y + reach.Y}
}

// A contourMap is the plotter of everything inside the axes.
type contourMap struct {
	x, y  ruler
	paths []Series
	// levels holds the pieces of each contour line, from the lowest level up.
	levels [contourLevels][][2]Point
}

// A sample is a point of the grid with the value of f there.
type sample struct {
	Point
	f float64
}

// trace evaluates f on a grid and finds the contour lines. Its levels are quantiles
// of the values, which suits functions of any scale and sign. They lie closer
// together near the minimum.
func (m *contourMap) trace(f func(x, y float64) float64) {
	const points = contourCells + 1
	grid := make([]sample, points*points)
	var values []float64
	for k := range grid {
		at := Point{
			m.x.low + (m.x.high-m.x.low)*float64(k%points)/contourCells,
			m.y.low + (m.y.high-m.y.low)*float64(k/points)/contourCells,
		}
		grid[k] = (sample{at, f(at.X, at.Y)})
		if math.Abs(grid[k].f) < largestValue {
			values = append(values, grid[k].f)
		}
	}
	if len(values) == 0 {
		return
	}
	slices.Sort(values)
	for l := range m.levels {
		share := (float64(l) + 1) / (contourLevels + 0.3)
		level := values[int(share*share*float64(len(values)))]
		for k := range points * contourCells {
			if k%points < contourCells {
				m.levels[l] = appendCrossings(m.levels[l], level, [4]sample{grid[k], grid[k+1], grid[k+1+points], grid[k+points]})
			}
		}
	}
}

// appendCrossings appends the pieces of a contour line inside one cell (marching squares).
func appendCrossings(pieces [][2]Point, level float64, corners [4]sample) [][2]Point {
	crossings := make([]Point, 0, 4)
	for k, a := range corners {
		b := corners[(k+1)%4]
		if !(math.Abs(a.f) < largestValue) {
			return pieces
		}
		if (a.f > level) != (b.f > level) {
			t := (level - a.f) / (b.f - a.f)
			crossings = append(crossings, Point{a.X + t*(b.X-a.X), a.Y + t*(b.Y-a.Y)})
		}
	}
	// With four crossings, the value in the middle says which corners are joined.
	middle := (corners[0].f + corners[1].f + corners[2].f + corners[3].f) / 4
	if len(crossings) == 4 && (middle > level) != (corners[0].f > level) {
		crossings = append(crossings[1:], crossings[0])
	}
	for pair := range slices.Chunk(crossings, 2) {
		pieces = append(pieces, [2]Point(pair))
	}
	return pieces
}

func (m *contourMap) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	onPage := func(p Point) vg.Point { return vg.Point{X: toX(p.X), Y: toY(p.Y)} }
	for l, pieces := range m.levels {
		var line vg.Path
		for _, piece := range pieces {
			line.Move(onPage(piece[0]))
			line.Line(onPage(piece[1]))
		}
		if len(line) > 0 {
			c.SetLineStyle(draw.LineStyle{Color: color.Gray{Y: uint8(0x78 + 5*l)}, Width: 0.4}) // darker is lower
			c.Stroke(line)
		}
	}

	// The first path is drawn last, so that it lies on top.
	var start []vg.Point
	for _, path := range slices.Backward(m.paths) {
		var line []vg.Point
		for _, point := range path.Points {
			if isShown(point) {
				line = append(line, onPage(point))
			}
		}
		if len(line) == 0 {
			continue
		}
		pen := PenOf(path.Style)
		pen.stroke(c, 0.9, line)
		for k, at := range line {
			if len(line) <= mostMarks || k%(len(line)/mostMarks+1) == 0 || k == len(line)-1 {
				pen.mark(c, at, 0.7)
			}
		}
		start = line[:1]
	}
	for _, at := range start {
		centre(c, textStyle(labelSize, draw.XRight, draw.YBottom), at.Add(vg.Point{X: -4, Y: 4}), "x₀")
	}
}
