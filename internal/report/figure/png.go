package figure

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/color"
	"io"
	"math"
	"slices"
	"sync"

	"git.sr.ht/~sbinet/gg"
	"github.com/klauspost/compress/flate"
	imagefont "golang.org/x/image/font"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
)

const dpi = 300

// A pngWorkspace is used again, because clearing fresh memory for each picture takes longer than drawing it.
type pngWorkspace struct {
	pixels     []byte
	compressor *flate.Writer
}

var pngWorkspaces = sync.Pool{New: func() any {
	compressor, _ := flate.NewWriter(nil, flate.BestSpeed) // the level is valid
	return &pngWorkspace{compressor: compressor}
}}

// WritePNG writes the figure at 300 dots per inch.
func (f Figure) WritePNG(w io.Writer) error {
	space := pngWorkspaces.Get().(*pngWorkspace)
	defer pngWorkspaces.Put(space)
	width, height := int(math.Round(f.width.Dots(dpi))), int(math.Round(f.height.Dots(dpi)))
	size := 4 * width * height
	if cap(space.pixels) < size {
		space.pixels = make([]byte, size, size+size/2) // the figures of a report differ in height
	}
	picture := &image.RGBA{Pix: space.pixels[:size], Stride: 4 * width, Rect: image.Rect(0, 0, width, height)}
	painter := gg.NewContextForRGBA(picture)
	painter.SetLineCapButt()
	painter.InvertY()
	canvas := vgimg.NewWith(vgimg.UseImageWithContext(picture, painter), vgimg.UseDPI(dpi))
	f.drawOn(&pngCanvas{Canvas: canvas, painter: painter, picture: picture})
	return space.encode(w, picture)
}

// A pngCanvas draws level text itself. gonum's canvas would resample every letter, as only turned text needs.
type pngCanvas struct {
	*vgimg.Canvas
	painter *gg.Context
	picture *image.RGBA
	// ink is the colour that was set last. Each text sets its own.
	ink color.Color
}

func (c *pngCanvas) SetColor(colour color.Color) {
	c.ink = colour
	c.Canvas.SetColor(colour)
}

func (c *pngCanvas) FillString(face font.Face, at vg.Point, text string) {
	x, y := c.painter.TransformPoint(at.X.Dots(dpi), at.Y.Dots(dpi))
	if _, furtherY := c.painter.TransformPoint(at.X.Dots(dpi)+1, at.Y.Dots(dpi)); furtherY != y {
		c.Canvas.FillString(face, at, text)
		return
	}
	pen := imagefont.Drawer{Dst: c.picture, Src: image.NewUniform(c.ink), Face: face.FontFace(dpi)}
	pen.Dot = fixed.Point26_6{X: fixed.Int26_6(math.Round(64 * x)), Y: fixed.Int26_6(math.Round(64 * y))}
	pen.DrawString(text)
}

// encode writes an opaque picture. Package png would try five filters on every row, which
// took half the time of a small report, and it cannot state the resolution. Without that,
// word processors and the checks of journals assume 72 dpi.
func (space *pngWorkspace) encode(w io.Writer, picture *image.RGBA) error {
	const zlibHeader = "\x78\x01"
	data, checksum := bytes.NewBufferString(zlibHeader), adler32{low: 1}
	space.compressor.Reset(data)
	above, filtered := make([]byte, picture.Stride), make([]byte, 1+3*picture.Rect.Dx())
	for row := range slices.Chunk(picture.Pix, picture.Stride) {
		filterUp(filtered, row, above)
		checksum.add(filtered)
		if _, err := space.compressor.Write(filtered); err != nil {
			return err
		}
		above = row
	}
	if err := space.compressor.Close(); err != nil {
		return err
	}
	const bitsPerColour, withoutAlpha, inMetres = 8, 2, 1
	number := func(n int) []byte { return binary.BigEndian.AppendUint32(nil, uint32(n)) }
	perMetre := number(int(math.Round(dpi / 0.0254)))
	file := []byte("\x89PNG\r\n\x1a\n")
	file = appendChunk(file, "IHDR", slices.Concat(number(picture.Rect.Dx()), number(picture.Rect.Dy()), []byte{bitsPerColour, withoutAlpha, 0, 0, 0}))
	file = appendChunk(file, "pHYs", slices.Concat(perMetre, perMetre, []byte{inMetres}))
	file = appendChunk(file, "IDAT", binary.BigEndian.AppendUint32(data.Bytes(), uint32(checksum.high<<16|checksum.low)))
	_, err := w.Write(appendChunk(file, "IEND", nil))
	return err
}

// filterUp writes the number of PNG's filter "Up", and then the row's red, green and blue
// minus those of the row above. In a figure, most stretches equal those above them.
func filterUp(filtered, row, above []byte) {
	const up, stretch = 2, 4 * 32
	clear(filtered)
	filtered[0] = up
	for first := 0; first < len(row); first += stretch {
		end := min(first+stretch, len(row))
		if bytes.Equal(row[first:end], above[first:end]) {
			continue
		}
		for from, to := first, 1+first/4*3; from < end; from, to = from+4, to+3 {
			filtered[to] = row[from] - above[from]
			filtered[to+1] = row[from+1] - above[from+1]
			filtered[to+2] = row[from+2] - above[from+2]
		}
	}
}

// adler32 is the checksum of RFC 1950. Unlike package adler32, it passes quickly over zeros.
type adler32 struct{ low, high uint64 }

func (sum *adler32) add(row []byte) {
	const modulus, word = 65521, 8
	low, high := sum.low, sum.high
	for part := range slices.Chunk(row, word) {
		if len(part) == word && binary.LittleEndian.Uint64(part) == 0 {
			high += word * low
			continue
		}
		for _, b := range part {
			low += uint64(b)
			high += low
		}
	}
	sum.low, sum.high = low%modulus, high%modulus
}

func appendChunk(file []byte, kind string, content []byte) []byte {
	file = binary.BigEndian.AppendUint32(file, uint32(len(content)))
	start := len(file)
	file = append(append(file, kind...), content...)
	return binary.BigEndian.AppendUint32(file, crc32.ChecksumIEEE(file[start:]))
}
