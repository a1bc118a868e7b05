package restore

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/jpeg"
	"image/png"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
)

// MaxPixels is the size of the largest image, 4096 × 4096.
const MaxPixels = 1 << 24

// IsImageName reports whether a name ends like that of a PNG or JPEG file.
func IsImageName(name string) bool {
	return slices.Contains([]string{".png", ".jpg", ".jpeg"}, strings.ToLower(path.Ext(name)))
}

// Decode reads a PNG or JPEG image and returns it in 256 levels of grey. The decoders
// and the conversion use only whole numbers, so every CPU gets the same pixels.
func Decode(content []byte) (*image.Gray, error) {
	var decodeHeader func(io.Reader) (image.Config, error)
	var decodePixels func(io.Reader) (image.Image, error)
	orientation := upright
	switch {
	case bytes.HasPrefix(content, []byte("\x89PNG")):
		decodeHeader, decodePixels = png.DecodeConfig, png.Decode
	case bytes.HasPrefix(content, []byte("\xff\xd8")):
		decodeHeader, decodePixels, orientation = jpeg.DecodeConfig, jpeg.Decode, exifOrientation(content)
	default:
		return nil, errors.New("this is neither a PNG nor a JPEG image; save it as PNG")
	}
	header, err := decodeHeader(bytes.NewReader(content))
	if err != nil {
		return nil, unreadable(err)
	}
	if pixels := int64(header.Width) * int64(header.Height); pixels > MaxPixels {
		return nil, fmt.Errorf("the image has %d × %d pixels, and the limit is %s pixels in all; scale it down", header.Width, header.Height, humanize.Comma(MaxPixels))
	} else if pixels < 2 {
		return nil, errors.New("the image must have at least two pixels")
	}
	decoded, err := decodePixels(bytes.NewReader(content))
	if err != nil {
		return nil, unreadable(err)
	}
	return orientation.apply(grey(decoded)), nil
}

func unreadable(err error) error {
	return fmt.Errorf("the image is damaged, cut short or of a rare kind; save it again as PNG (%w)", err)
}

func grey(source image.Image) *image.Gray {
	bounds := source.Bounds()
	result := image.NewGray(image.Rect(0, 0, bounds.Dx(), bounds.Dy()))
	for y := range bounds.Dy() {
		for x := range bounds.Dx() {
			result.Pix[y*result.Stride+x] = luma(source.At(bounds.Min.X+x, bounds.Min.Y+y))
		}
	}
	return result
}

// luma returns 0.299 R + 0.587 G + 0.114 B of the colour on a white background.
func luma(c color.Color) uint8 {
	if c, ok := c.(color.YCbCr); ok {
		return c.Y
	}
	r, g, b, alpha := c.RGBA() // 16 bits, and already multiplied by alpha
	onWhite := func(channel uint32) uint32 { return (channel + 0xffff - alpha) >> 8 }
	return uint8((19595*onWhite(r) + 38470*onWhite(g) + 7471*onWhite(b) + 1<<15) >> 16)
}
