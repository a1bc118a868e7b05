package restore

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/gif"
	"image/jpeg"
	"image/png"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"golang.org/x/image/bmp"
)

// MaxPixels is the size of the largest image, 4096 × 4096.
const MaxPixels = 1 << 24

// A format is one kind of image file.
type format struct {
	// magics are the bytes with which its files can begin.
	magics, extensions []string
	header             func(content []byte) (image.Config, error)
	decode             func(content []byte) (stored, error)
}

// stored is an image as its file holds it.
type stored struct {
	image.Image
	orientation orientation
	// copies bounds the decoder's other memory, as a multiple of that of the image.
	copies int64
}

var formats = []format{
	{[]string{"\x89PNG"}, []string{".png"}, onBytes(png.DecodeConfig), decodePNG},
	{[]string{"\xff\xd8"}, []string{".jpg", ".jpeg"}, onBytes(jpeg.DecodeConfig), decodeJPEG},
	{[]string{"II*\x00", "MM\x00*"}, []string{".tif", ".tiff"}, tiffHeader, decodeTIFF},
	{[]string{"BM"}, []string{".bmp"}, onBytes(bmp.DecodeConfig), plainly(bmp.Decode, 0)},
	{[]string{"GIF8"}, []string{".gif"}, onBytes(gif.DecodeConfig), plainly(gif.Decode, 1)},
	{[]string{"P1", "P2", "P3", "P4", "P5", "P6"}, []string{".pgm", ".ppm", ".pbm", ".pnm"}, netpbmHeader, decodeNetpbm},
}

func onBytes(header func(io.Reader) (image.Config, error)) func([]byte) (image.Config, error) {
	return func(content []byte) (image.Config, error) { return header(bytes.NewReader(content)) }
}

// plainly is for the formats that have no orientation.
func plainly(decode func(io.Reader) (image.Image, error), copies int64) func([]byte) (stored, error) {
	return func(content []byte) (stored, error) {
		decoded, err := decode(bytes.NewReader(content))
		return stored{decoded, upright, copies}, err
	}
}

// IsImageName reports whether a name ends like that of an image file.
func IsImageName(name string) bool {
	return slices.ContainsFunc(formats, func(f format) bool { return slices.Contains(f.extensions, strings.ToLower(path.Ext(name))) })
}

// A Picture is a decoded image in 256 levels of grey.
type Picture struct {
	*image.Gray
	// Warning, if not empty, says that the levels are probably not those that are meant.
	Warning string
	// Scratch bounds the bytes that decoding needed, besides the file and the result.
	Scratch int64
}

// Decode reads an image. The decoders and the conversion to grey use only whole
// numbers, so every CPU gets the same pixels.
func Decode(content []byte) (Picture, error) {
	k := slices.IndexFunc(formats, func(f format) bool {
		return slices.ContainsFunc(f.magics, func(magic string) bool { return bytes.HasPrefix(content, []byte(magic)) })
	})
	if k < 0 {
		return Picture{}, errors.New("this is no PNG, JPEG, TIFF, BMP, GIF, PGM or PPM image; save it as PNG")
	}
	header, err := formats[k].header(content)
	if err != nil {
		return Picture{}, unreadable(err)
	}
	if err := checkSize(header.Width, header.Height); err != nil {
		return Picture{}, err
	}
	decoded, err := formats[k].decode(content)
	if err != nil {
		return Picture{}, unreadable(err)
	}
	// The first frame of a GIF may be smaller than its header says.
	if err := checkSize(decoded.Bounds().Dx(), decoded.Bounds().Dy()); err != nil {
		return Picture{}, err
	}
	levels := grey(decoded.Image)
	p := Picture{Gray: decoded.orientation.apply(levels), Warning: checkDepth(decoded.Image, levels)}
	p.Scratch = (1+decoded.copies)*bytesOf(decoded.Image) + int64(len(levels.Pix))
	return p, nil
}

func checkSize(width, height int) error {
	switch pixels := float64(width) * float64(height); {
	case pixels > MaxPixels:
		return fmt.Errorf("the image has %d × %d pixels, and the limit is %s pixels in all; scale it down", width, height, humanize.Comma(MaxPixels))
	case pixels < 2 || width < 0:
		return errors.New("the image must have at least two pixels")
	}
	return nil
}

func unreadable(err error) error {
	return fmt.Errorf("the image is damaged, cut short or of a rare kind; save it again as PNG (%w)", err)
}

func bytesOf(decoded image.Image) int64 {
	pixelBytes := 4
	switch decoded := decoded.(type) {
	case *image.YCbCr:
		return int64(cap(decoded.Y) + cap(decoded.Cb) + cap(decoded.Cr))
	case *image.Gray, *image.Paletted:
		pixelBytes = 1
	case *image.Gray16:
		pixelBytes = 2
	case *image.RGBA64, *image.NRGBA64:
		pixelBytes = 8
	}
	return int64(pixelBytes * decoded.Bounds().Dx() * decoded.Bounds().Dy())
}

// checkDepth warns of a 16-bit image that uses only a small part of its range, as scanners
// and cameras with 10 to 14 bits save it. Its upper 8 bits are then another picture.
func checkDepth(decoded image.Image, levels *image.Gray) string {
	model := decoded.ColorModel()
	if _, isPalette := model.(color.Palette); isPalette || model != color.Gray16Model && model != color.RGBA64Model && model != color.NRGBA64Model {
		return ""
	}
	darkest, brightest := slices.Min(levels.Pix), slices.Max(levels.Pix)
	if brightest-darkest >= 128 {
		return ""
	}
	bounds := decoded.Bounds()
	for k := range levels.Pix {
		r, _, _, _ := decoded.At(bounds.Min.X+k%levels.Stride, bounds.Min.Y+k/levels.Stride).RGBA()
		if upper, lower := r>>8, r&0xff; lower != 0 && lower != upper {
			return fmt.Sprintf("the image has 16 bits, of which the upper 8 are used, and these leave only %d of the 256 levels (%d to %d); "+
				"the PSNR is then too high, so scale the levels to the whole range first", brightest-darkest+1, darkest, brightest)
		}
	}
	return ""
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
