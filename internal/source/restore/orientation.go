package restore

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/jpeg"
	"image/png"
)

// An orientation is the Exif tag by which a camera says how to turn its image, from 1 to 8.
type orientation uint16

const upright orientation = 1

const exifPrefix = "Exif\x00\x00"

func decodeJPEG(content []byte) (stored, error) {
	const exifSegment, progressiveSegment, pixelSegment = 0xe1, 0xc2, 0xda
	decoded, err := jpeg.Decode(bytes.NewReader(content))
	s := stored{Image: decoded, orientation: upright}
	hasExif, isProgressive := false, false
	// A segment is 0xff, its kind, its length in two bytes, and its data.
	rest := content[2:]
	for len(rest) >= 4 && rest[0] == 0xff && rest[1] != pixelSegment {
		end := 2 + int(binary.BigEndian.Uint16(rest[2:]))
		if end < 4 || end > len(rest) {
			break
		}
		if exif, ok := bytes.CutPrefix(rest[4:end], []byte(exifPrefix)); ok && rest[1] == exifSegment && !hasExif {
			s.orientation, hasExif = readDirectory(exif).orientation(), true
		}
		isProgressive = isProgressive || rest[1] == progressiveSegment
		rest = rest[end:]
	}
	switch decoded.(type) {
	case *image.RGBA, *image.CMYK:
		s.copies++ // they are converted from planes
	}
	if reachedPixels := len(rest) >= 2 && rest[1] == pixelSegment; isProgressive || !reachedPixels {
		s.copies += 4 // each coefficient is kept in 32 bits until the last scan
	}
	return s, err
}

func decodePNG(content []byte) (stored, error) {
	const signatureBytes, interlaceAt = 8, 28
	decoded, err := png.Decode(bytes.NewReader(content))
	if err != nil {
		return stored{}, err
	}
	s := stored{Image: decoded, orientation: upright, copies: int64(content[interlaceAt])}
	// A chunk is its length, its name, its data and a checksum.
	for rest := content[signatureBytes:]; len(rest) >= 12; {
		end := 12 + int64(binary.BigEndian.Uint32(rest))
		if end > int64(len(rest)) {
			break
		}
		if string(rest[4:8]) == "eXIf" {
			s.orientation = readDirectory(bytes.TrimPrefix(rest[8:end-4], []byte(exifPrefix))).orientation()
		}
		rest = rest[end:]
	}
	return s, nil
}

// apply returns the image as a viewer shows it.
func (o orientation) apply(levels *image.Gray) *image.Gray {
	if o == upright {
		return levels
	}
	width, height := levels.Rect.Dx(), levels.Rect.Dy()
	transposed := o >= 5
	if transposed {
		width, height = height, width
	}
	mirrorX, mirrorY := o == 2 || o == 3 || o == 6 || o == 7, o == 3 || o == 4 || o == 7 || o == 8
	shown := image.NewGray(image.Rect(0, 0, width, height))
	for k := range shown.Pix {
		x, y := k%width, k/width
		if mirrorX {
			x = width - 1 - x
		}
		if mirrorY {
			y = height - 1 - y
		}
		if transposed {
			x, y = y, x
		}
		shown.Pix[k] = levels.GrayAt(x, y).Y
	}
	return shown
}
