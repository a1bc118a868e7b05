package figure

import (
	"cmp"
	"image"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Picture is an image with a label and a note below it.
type Picture struct {
	Image       image.Image
	Label, Note string
}

// Pictures draws images of one size side by side, in as many rows as they need. It takes
// the full width of a page if it would otherwise be too tall for one.
func Pictures(pictures []Picture, chosenWidth float64) Figure {
	const gap, tallestImage, mostLabelLines = vg.Length(6), 3 * vg.Inch, 3
	width := cmp.Or(vg.Length(chosenWidth), wide)
	columns := min(len(pictures), 4, int(width/(1.1*vg.Inch))) // a label needs that much room
	if columns == 4 && (len(pictures) == 5 || len(pictures) == 6) {
		columns = 3 // fills the second row better
	}
	rows := (len(pictures) + columns - 1) / columns
	pixels := pictures[0].Image.Bounds().Size()
	columnWidth := (width - 2*margin - vg.Length(columns-1)*gap) / vg.Length(columns)
	pixel := min(columnWidth/vg.Length(pixels.X), tallestImage/vg.Length(pixels.Y))
	size := vg.Point{X: pixel * vg.Length(pixels.X), Y: pixel * vg.Length(pixels.Y)}

	labelStyle, noteStyle := textStyle(labelSize, draw.XCenter, draw.YBottom), textStyle(tickSize, draw.XCenter, draw.YBottom)
	labels, labelLines := make([][]string, len(pictures)), 1
	for k, picture := range pictures {
		labels[k] = wrap(typeset(picture.Label), labelStyle, columnWidth, mostLabelLines)
		labelLines = max(labelLines, len(labels[k]))
	}
	rowHeight := size.Y + 2 + vg.Length(labelLines+1)*lineHeight + gap
	height := vg.Length(rows)*rowHeight - gap + 2*margin
	if height > tallest && width < wide {
		return Pictures(pictures, wide.Points())
	}

	return Figure{width: width, height: height, paint: func(c draw.Canvas) {
		for k, picture := range pictures {
			// below is the middle of the image's lower edge.
			below := vg.Point{
				X: c.Min.X + vg.Length(k%columns)*(columnWidth+gap) + columnWidth/2,
				Y: c.Max.Y - vg.Length(k/columns)*rowHeight - size.Y,
			}
			corner := below.Sub(vg.Point{X: size.X / 2})
			c.DrawImage(vg.Rectangle{Min: corner, Max: corner.Add(size)}, picture.Image)
			at := below.Sub(vg.Point{Y: 2 + lineHeight/2})
			for _, line := range labels[k] {
				centre(c, labelStyle, at, line)
				at.Y -= lineHeight
			}
			centre(c, noteStyle, at, shorten(picture.Note, noteStyle, columnWidth))
		}
	}}
}
