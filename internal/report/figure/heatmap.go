package figure

import (
	"cmp"
	"image/color"
	"math"
	"strconv"
	"unicode/utf8"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A HeatMap shows ratios of at least 1 on a grid of two settings.
type HeatMap struct {
	Title          string
	XLabel, YLabel string
	// Columns and Rows are the settings' values; one NaN if there is no such
	// setting. Rows run upwards.
	Columns, Rows []float64
	Cells         []HeatCell
}

// A HeatCell is one pair of settings.
type HeatCell struct {
	Column, Row int
	// Ratio is NaN if unknown.
	Ratio float64
	// Note stands under the ratio, where there is room.
	Note string
	// Best frames the cell.
	Best bool
}

const (
	cellHeight = vg.Length(26)
	// The room around the cells, for the title and the axes.
	heatTop, heatLeft, heatBottom = vg.Length(18), vg.Length(50), vg.Length(34)
	barHeight, barLabelHeight     = vg.Length(26), vg.Length(12)
	tallestMap                    = 12 * cellHeight
)

// HeatMaps draws the maps above one colour bar. A width of 0 follows from the maps.
// The figure is as wide as a page if it would otherwise be taller than one.
func HeatMaps(maps []HeatMap, barLabel string, givenWidth float64) Figure {
	mostColumns := 0
	for _, m := range maps {
		mostColumns = max(mostColumns, len(m.Columns))
	}
	width := narrow
	if len(maps) > 1 && mostColumns <= 6 || mostColumns > 9 {
		width = wide
	}
	width = cmp.Or(vg.Length(givenWidth), width)
	tiles := draw.Tiles{Cols: 1, Rows: len(maps), PadX: 10}
	if len(maps) > 1 && mostColumns <= 6 && width > narrow {
		tiles.Cols, tiles.Rows = 2, (len(maps)+1)/2
	}
	// A row of maps is as high as its tallest map.
	heights, total := make([]vg.Length, tiles.Rows), vg.Length(0)
	for k, m := range maps {
		heights[k/tiles.Cols] = max(heights[k/tiles.Cols], heatTop+min(vg.Length(len(m.Rows))*cellHeight, tallestMap)+heatBottom)
	}
	for _, height := range heights {
		total += height
	}
	total += barHeight
	if total > tallest && width < wide {
		return HeatMaps(maps, barLabel, wide.Points())
	}
	tiles.Rows = 1
	worst := worstRatio(maps)
	return Figure{width: width, height: total + barLabelHeight + 2*margin, paint: func(c draw.Canvas) {
		row := c
		row.Min.Y = c.Max.Y
		for k, m := range maps {
			if k%tiles.Cols == 0 {
				row.Max.Y, row.Min.Y = row.Min.Y, row.Min.Y-heights[k/tiles.Cols]
			}
			m.draw(tiles.At(row, k%tiles.Cols, 0), worst)
		}
		drawBar(c, vg.Point{X: c.Center().X, Y: row.Min.Y - 10}, min(0.6*c.Size().X, 3*vg.Inch), worst)
		style, label := shrink(barLabel, textStyle(labelSize, draw.XCenter, draw.YBottom), c.Size().X)
		centre(c, style, vg.Point{X: c.Center().X, Y: c.Min.Y + 5}, label)
	}}
}

// worstRatio returns the ratio that gets the darkest colour.
func worstRatio(maps []HeatMap) float64 {
	worst := 1.1
	for _, m := range maps {
		for _, cell := range m.Cells {
			if cell.Ratio > worst {
				worst = cell.Ratio
			}
		}
	}
	return worst
}

func (m HeatMap) draw(c draw.Canvas, worst float64) {
	grid := draw.Crop(c, heatLeft, 0, heatBottom, -heatTop)
	grid.Min.Y = max(grid.Min.Y, grid.Max.Y-vg.Length(len(m.Rows))*cellHeight)
	size := vg.Point{X: grid.Size().X / vg.Length(len(m.Columns)), Y: grid.Size().Y / vg.Length(len(m.Rows))}
	box := func(cell HeatCell) vg.Rectangle {
		corner := grid.Min.Add(vg.Point{X: vg.Length(cell.Column) * size.X, Y: vg.Length(cell.Row) * size.Y})
		return vg.Rectangle{Min: corner, Max: corner.Add(size)}
	}
	for _, cell := range m.Cells {
		cell.draw(draw.Canvas{Canvas: c.Canvas, Rectangle: box(cell)}, worst)
	}
	for _, cell := range m.Cells {
		if cell.Best {
			c.SetLineStyle(draw.LineStyle{Color: colours[1], Width: 1.6})
			c.Stroke(box(cell).Path())
		}
	}

	label, tick := textStyle(labelSize, draw.XCenter, draw.YBottom), textStyle(tickSize, draw.XCenter, draw.YBottom)
	centre(c, label, vg.Point{X: grid.Center().X, Y: grid.Max.Y + 9}, shorten(typeset(m.Title), label, grid.Size().X))
	centre(c, label, vg.Point{X: grid.Center().X, Y: grid.Min.Y - 21}, shorten(m.XLabel, label, grid.Size().X))
	if !math.IsNaN(m.Rows[0]) {
		at := vg.Point{X: grid.Min.X - widestSetting(m.Rows, tick) - 12, Y: grid.Center().Y}
		if utf8.RuneCountInString(m.YLabel) == 1 {
			centre(c, label, at, m.YLabel)
		} else {
			upright := label
			upright.Rotation = math.Pi / 2
			c.FillText(upright, at.Add(vg.Point{X: 5}), shorten(m.YLabel, label, grid.Size().Y+heatTop))
		}
	}
	widest := widestSetting(m.Columns, tick)
	for k := 0; k < len(m.Columns); k += int((widest+4)/size.X) + 1 {
		at := min(grid.Min.X+(vg.Length(k)+0.5)*size.X, c.Max.X+margin-widest/2)
		centre(c, tick, vg.Point{X: at, Y: grid.Min.Y - 8}, setting(m.Columns[k]))
	}
	tick.XAlign = draw.XRight
	for k := 0; k < len(m.Rows); k += int(lineHeight/size.Y) + 1 {
		centre(c, tick, vg.Point{X: grid.Min.X - 4, Y: grid.Min.Y + (vg.Length(k)+0.5)*size.Y}, setting(m.Rows[k]))
	}
}

func widestSetting(values []float64, style draw.TextStyle) (widest vg.Length) {
	for _, value := range values {
		widest = max(widest, style.Width(setting(value)))
	}
	return widest
}

// setting writes a value to three digits, or nothing for NaN.
func setting(value float64) string {
	if math.IsNaN(value) {
		return ""
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', 3, 64), 64)
	return number(rounded)
}

func (cell HeatCell) draw(c draw.Canvas, worst float64) {
	depth, text := math.Log(cell.Ratio)/math.Log(worst), strconv.FormatFloat(cell.Ratio, 'f', 2, 64)
	c.SetColor(color.Gray{Y: 0xEE})
	if math.IsNaN(cell.Ratio) {
		text = "–"
	} else {
		c.SetColor(shade(depth))
	}
	c.Fill(c.Path())
	c.SetLineStyle(draw.LineStyle{Color: color.White, Width: min(1, c.Size().Y/12)})
	c.Stroke(c.Path())

	large, small := textStyle(tickSize, draw.XCenter, draw.YBottom), textStyle(6.5, draw.XCenter, draw.YBottom)
	if depth > 0.6 {
		large.Color, small.Color = color.White, color.White
	}
	at := c.Center()
	if large.Width(text)+2 > c.Size().X || c.Size().Y < 10 {
		return
	}
	if cell.Note != "" && small.Width(cell.Note)+2 <= c.Size().X && c.Size().Y >= 20 {
		centre(c, small, at.Sub(vg.Point{Y: 5}), cell.Note)
		at.Y += 4
	}
	centre(c, large, at, text)
}

// shade gets steadily darker from 0 to 1, so that it also works in greyscale.
func shade(depth float64) color.Color {
	mix := func(light, dark float64) uint8 { return uint8(light + depth*(dark-light)) }
	return color.RGBA{mix(0xF0, 0x08), mix(0xF6, 0x45), mix(0xFC, 0x7E), 0xFF}
}

// drawBar draws the colours from 1 to worst, with the middle of its lower edge at a point.
func drawBar(c draw.Canvas, at vg.Point, length vg.Length, worst float64) {
	const steps = 48
	left, bottom := at.X-length/2, at.Y
	for k := range steps {
		c.SetColor(shade(float64(k) / (steps - 1)))
		// Each shade runs to the end, so that no thin gap shows between two shades.
		c.Fill(vg.Rectangle{
			Min: vg.Point{X: left + length*vg.Length(k)/steps, Y: bottom},
			Max: vg.Point{X: left + length, Y: bottom + 7},
		}.Path())
	}
	tick := textStyle(tickSize, draw.XCenter, draw.YBottom)
	for _, depth := range []float64{0, 0.5, 1} {
		at := vg.Point{X: left + length*vg.Length(depth), Y: bottom - 7}
		centre(c, tick, at, strconv.FormatFloat(math.Pow(worst, depth), 'f', 2, 64))
	}
}
