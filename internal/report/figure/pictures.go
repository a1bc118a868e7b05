package figure

import (
	"cmp"
	"image"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Picture is an image with two lines of text below it.
type Picture struct {
	Image       image.Image
	Label, Note string
}

// Pictures draws images of one size side by side, in as many rows as they need.
func Pictures(pictures []Picture, chosenWidth float64) Figure {
	const (
		gap     = vg.Length(6)
		caption = 2*lineHeight + 2
		tallest = 3 * vg.Inch
	)
	width := cmp.Or(vg.Length(chosenWidth), wide)
	columns := min(len(pictures), 4, int(width/(1.1*vg.Inch))) // a label needs that much room
	if columns == 4 && (len(pictures) == 5 || len(pictures) == 6) {
		columns = 3 // fills the second row better
	}
	rows := (len(pictures) + columns - 1) / columns
	pixels := pictures[0].Image.Bounds().Size()
	columnWidth := (width - 2*margin - vg.Length(columns-1)*gap) / vg.Length(columns)
	pixel := min(columnWidth/vg.Length(pixels.X), tallest/vg.Length(pixels.Y))
	size := vg.Point{X: pixel * vg.Length(pixels.X), Y: pixel * vg.Length(pixels.Y)}
	rowHeight := size.Y + caption + gap

	return Figure{width: width, height: vg.Length(rows)*rowHeight - gap + 2*margin, paint: func(c draw.Canvas) {
		for k, picture := range pictures {
			// below is the middle of the image's lower edge.
			below := vg.Point{
				X: c.Min.X + vg.Length(k%columns)*(columnWidth+gap) + columnWidth/2,
				Y: c.Max.Y - vg.Length(k/columns)*rowHeight - size.Y,
			}
			corner := below.Sub(vg.Point{X: size.X / 2})
			c.DrawImage(vg.Rectangle{Min: corner, Max: corner.Add(size)}, picture.Image)
			for line, text := range []string{typeset(picture.Label), picture.Note} {
				style := textStyle([]vg.Length{labelSize, tickSize}[line], draw.XCenter, draw.YBottom)
				centre(c, style, below.Sub(vg.Point{Y: 2 + (vg.Length(line)+0.5)*lineHeight}), shorten(text, style, columnWidth))
			}
		}
	}}
}
