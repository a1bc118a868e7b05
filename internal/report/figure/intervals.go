package figure

import (
	"cmp"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// An IntervalPanel is a titled list of ratios.
type IntervalPanel struct {
	Title string
	Rows  []Interval
}

// An Interval is a ratio with its ends. Each of the three is NaN if it is unknown.
type Interval struct {
	Label            string
	Ratio, Low, High float64
	Sign             Sign
	// Note stands at the right of the row.
	Note string
}

// A Sign is the marker of a ratio.
type Sign int

// The signs differ in shape and filling, so that they need no colour.
const (
	Undecided Sign = iota
	Better
	Worse
)

var signs = [...]struct {
	name string
	pen  Pen
}{
	Undecided: {"unclear", Pen{Colour: color.RGBA{0x55, 0x55, 0x55, 0xFF}, Marker: markers[0], Hollow: true}},
	Better:    {"better", Pen{Colour: colours[0], Marker: markers[2]}},
	Worse:     {"worse", Pen{Colour: colours[1], Marker: markers[1]}},
}

const (
	// oneColumn is the width of a column of a two-column journal.
	oneColumn = 8.4 * vg.Centimeter
	rowHeight = vg.Length(8)
	// A title with subscripts or superscripts needs more room, or it touches the row above.
	plainTitle, scriptedTitle = 1.5 * rowHeight, 2.25 * rowHeight
	// A column of intervals fills a page at mostRows.
	mostRows = 65
	// intervalsBottom is the room for the axis and the legend.
	intervalsBottom = vg.Length(38)
)

// Intervals draws the panels below each other on one logarithmic axis. They go on in a
// second column if they would be taller than a page. It returns the number of rows that
// found room. A width of 0 is that of one column of a paper.
func Intervals(panels []IntervalPanel, axisLabel, noteHeading string, givenWidth float64) (f Figure, shown int) {
	titleHeight := titleHeightOf(panels)
	columns, heights := inColumns(panels, titleHeight)
	width := cmp.Or(vg.Length(givenWidth), oneColumn)
	if len(columns) > 1 {
		width = max(width, wide)
	}
	chart := intervalChart{axisLabel: axisLabel, noteHeading: noteHeading, titleHeight: titleHeight}
	small := textStyle(noteSize, draw.XLeft, draw.YBottom)
	chart.noteWidth = small.Width(noteHeading)
	for _, column := range columns {
		for _, panel := range column {
			shown += len(panel.Rows)
			for _, row := range panel.Rows {
				chart.include(row, small)
			}
		}
	}
	height := max(heights[0], heights[1]) + intervalsBottom + 2*margin
	return Figure{width: width, height: height, paint: func(c draw.Canvas) {
		tiles := draw.Tiles{Cols: len(columns), Rows: 1, PadX: columnGap}
		for k, column := range columns {
			chart.draw(tiles.At(c, k, 0), column)
		}
		drawSigns(c)
	}}, shown
}

// titleHeightOf gives scripts their room, unless that would leave a panel out.
func titleHeightOf(panels []IntervalPanel) vg.Length {
	hasScripts := func(panel IntervalPanel) bool {
		return strings.ContainsAny(typeset(panel.Title), string(raised)+string(lowered))
	}
	fitting := func(titleHeight vg.Length) int {
		columns, _ := inColumns(panels, titleHeight)
		return len(slices.Concat(columns...))
	}
	if slices.ContainsFunc(panels, hasScripts) && fitting(scriptedTitle) == fitting(plainTitle) {
		return scriptedTitle
	}
	return plainTitle
}

// inColumns fills one column if that is enough, and otherwise two about equally. It leaves
// out the panels that do not fit, and the end of a panel that is longer than a column.
func inColumns(panels []IntervalPanel, titleHeight vg.Length) (columns [][]IntervalPanel, heights [2]vg.Length) {
	size := func(panel IntervalPanel) vg.Length { return titleHeight + vg.Length(len(panel.Rows))*rowHeight }
	var rest vg.Length
	for _, panel := range panels {
		rest += size(panel)
	}
	page := mostRows*rowHeight + titleHeight
	needsTwo := rest > page
	columns = make([][]IntervalPanel, 1)
	for _, panel := range panels {
		whole := size(panel)
		panel.Rows = panel.Rows[:min(len(panel.Rows), mostRows)]
		if len(columns) == 1 && needsTwo && (heights[0] >= rest || heights[0]+size(panel) > page) {
			columns = append(columns, nil)
		}
		k := len(columns) - 1
		if heights[k]+size(panel) > page {
			break
		}
		columns[k], heights[k], rest = append(columns[k], panel), heights[k]+size(panel), rest-whole
	}
	return columns, heights
}

// An intervalChart is what all panels share.
type intervalChart struct {
	axisLabel, noteHeading             string
	labelWidth, noteWidth, titleHeight vg.Length
	// low and high are positions on the axis, which always has the ratio 1.
	low, high float64
}

func (ch *intervalChart) include(row Interval, style draw.TextStyle) {
	ch.labelWidth, ch.noteWidth = max(ch.labelWidth, style.Width(typeset(row.Label))), max(ch.noteWidth, style.Width(row.Note))
	for _, value := range []float64{row.Ratio, row.Low, row.High} {
		if at := Log.position(value); math.Abs(at) < largestValue {
			ch.low, ch.high = min(ch.low, at), max(ch.high, at)
		}
	}
}

func (ch *intervalChart) draw(c draw.Canvas, panels []IntervalPanel) {
	const gap = 5
	titleMiddle := 0.8*rowHeight + 0.75*(ch.titleHeight-plainTitle) // most further room lies above
	labelWidth := min(ch.labelWidth, 0.5*c.Size().X)
	left, right := c.Min.X+labelWidth+gap, c.Max.X-ch.noteWidth-gap
	axis := Log.fit(ch.low, ch.high, right-left, false)
	toX := func(at float64) vg.Length {
		return left + (right-left)*vg.Length((min(max(at, axis.low), axis.high)-axis.low)/(axis.high-axis.low))
	}
	faint, dark := draw.LineStyle{Color: color.Gray{Y: 0xDD}, Width: 0.4}, draw.LineStyle{Color: color.Black, Width: 0.5}
	title, atLeft, atRight := textStyle(tickSize, draw.XLeft, draw.YBottom), textStyle(noteSize, draw.XLeft, draw.YBottom), textStyle(noteSize, draw.XRight, draw.YBottom)

	y := c.Max.Y
	centre(c, atRight, vg.Point{X: c.Max.X, Y: y - titleMiddle}, ch.noteHeading)
	for _, panel := range panels {
		centre(c, title, vg.Point{X: c.Min.X, Y: y - titleMiddle}, shorten(typeset(panel.Title), title, right-c.Min.X))
		y -= ch.titleHeight
		bottom := y - vg.Length(len(panel.Rows))*rowHeight
		for _, tick := range axis.ticks {
			if !tick.IsMinor() {
				c.StrokeLine2(faint, toX(tick.Value), y, toX(tick.Value), bottom)
			}
		}
		c.StrokeLine2(dark, c.Min.X, y, c.Max.X, y)
		c.StrokeLine2(dark, toX(0), y, toX(0), bottom)
		for _, row := range panel.Rows {
			middle, pen := y-0.55*rowHeight, signs[row.Sign].pen
			const rounding = 0.01
			centre(c, atLeft, vg.Point{X: c.Min.X, Y: middle}, shorten(typeset(row.Label), atLeft, labelWidth+rounding))
			centre(c, atRight, vg.Point{X: c.Max.X, Y: middle}, row.Note)
			if !math.IsNaN(row.Low) {
				pen.stroke(c, 0.9, []vg.Point{{X: toX(Log.position(row.Low)), Y: middle}, {X: toX(Log.position(row.High)), Y: middle}})
			}
			if !math.IsNaN(row.Ratio) {
				pen.mark(c, vg.Point{X: toX(Log.position(row.Ratio)), Y: middle}, 0.8)
			}
			y -= rowHeight
		}
	}

	c.StrokeLine2(dark, left, y, right, y)
	middle := textStyle(noteSize, draw.XCenter, draw.YBottom)
	for _, tick := range axis.ticks {
		if !tick.IsMinor() {
			c.StrokeLine2(dark, toX(tick.Value), y, toX(tick.Value), y-3)
			centre(c, middle, vg.Point{X: toX(tick.Value), Y: y - 8}, tick.Label)
		}
	}
	style, label := shrink(typeset(ch.axisLabel), textStyle(tickSize, draw.XCenter, draw.YBottom), c.Size().X)
	centre(c, style, vg.Point{X: c.Center().X, Y: y - 20}, label)
}

// drawSigns centres their legend at the bottom of the canvas.
func drawSigns(c draw.Canvas) {
	const entryWidth = 44
	style := textStyle(noteSize, draw.XLeft, draw.YBottom)
	for k, sign := range []Sign{Better, Worse, Undecided} {
		at := vg.Point{X: c.Center().X + (vg.Length(k)-1.4)*entryWidth, Y: c.Min.Y + 4}
		signs[sign].pen.mark(c, at, 0.8)
		centre(c, style, at.Add(vg.Point{X: 6}), signs[sign].name)
	}
}
