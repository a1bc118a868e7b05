// Package figure draws line charts, heat maps and intervals for print, as SVG, PDF and PNG.
//
// A figure has no title, since its caption belongs to the manuscript. It takes
// its size from its content: legends stand below the axes and grow downwards,
// so nothing covers a curve however many there are.
package figure

import (
	"image/color"
	"io"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Widths suit the text block of a one-column and of a two-column journal.
const (
	narrow = 5 * vg.Inch
	wide   = 7 * vg.Inch
	margin = vg.Length(5)
	// tallest leaves room for a caption on a page.
	tallest = 7 * vg.Inch
)

// A Size is in points of 1/72 inch. A field that is 0 follows from the content.
type Size struct{ Width, Height float64 }

// A Figure can be written any number of times, also concurrently.
type Figure struct {
	width, height vg.Length
	paint         func(draw.Canvas)
	// spare is the height that a note may take from a figure whose height was chosen.
	spare vg.Length
}

// Width is in points of 1/72 inch.
func (f Figure) Width() float64 { return f.width.Points() }

// Wide reports whether the figure is made for the full width of a page.
func (f Figure) Wide() bool { return f.width > narrow }

// WithNote returns the figure with a few sentences below it, if there are any.
func (f Figure) WithNote(note string) Figure {
	const mostLines, spacing = 8, vg.Length(9)
	style := textStyle(noteSize, draw.XCenter, draw.YBottom)
	lines := wrap(note, style, f.width-2*margin, mostLines)
	room := vg.Length(len(lines)) * spacing
	return Figure{width: f.width, height: f.height + max(0, room-f.spare), paint: func(c draw.Canvas) {
		f.paint(draw.Crop(c, 0, 0, room, 0))
		for k, line := range lines {
			centre(c, style, vg.Point{X: c.Center().X, Y: c.Min.Y + room - (vg.Length(k)+0.7)*spacing}, line)
		}
	}}
}

func (f Figure) drawOn(canvas vg.Canvas) {
	c := draw.NewCanvas(canvas, f.width, f.height)
	if _, startsWhite := canvas.(*pngCanvas); !startsWhite { // and is slow to fill
		c.SetColor(color.White)
		c.Fill(c.Path())
	}
	f.paint(draw.Crop(c, margin, -margin, margin, -margin))
}

// WriteSVG writes the figure with its text as text.
func (f Figure) WriteSVG(w io.Writer) error {
	canvas := &svgCanvas{Canvas: vgsvg.New(f.width, f.height)}
	f.drawOn(canvas)
	return canvas.writeTo(w)
}

// WritePDF writes the figure with its font embedded.
func (f Figure) WritePDF(w io.Writer) error {
	canvas := newPDF(f.width, f.height)
	f.drawOn(canvas)
	return canvas.writeTo(w)
}
