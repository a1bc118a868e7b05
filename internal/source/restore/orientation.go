package restore

import (
	"bytes"
	"encoding/binary"
	"image"
)

// An orientation is the Exif tag by which a camera says how to turn its image, from 1 to 8.
type orientation uint16

const upright orientation = 1

// exifOrientation returns the orientation of a JPEG file. Without a readable tag, it is upright.
func exifOrientation(content []byte) orientation {
	const exifSegment, pixelSegment = 0xe1, 0xda
	// A segment is 0xff, its kind, its length in two bytes, and its data.
	for rest := content[2:]; len(rest) >= 4 && rest[0] == 0xff && rest[1] != pixelSegment; {
		end := 2 + int(binary.BigEndian.Uint16(rest[2:]))
		if end < 4 || end > len(rest) {
			break
		}
		if tiff, ok := bytes.CutPrefix(rest[4:end], []byte("Exif\x00\x00")); ok && rest[1] == exifSegment {
			return tiffOrientation(tiff)
		}
		rest = rest[end:]
	}
	return upright
}

func tiffOrientation(tiff []byte) orientation {
	const headerSize, entrySize, orientationTag = 8, 12, 0x112
	if len(tiff) < headerSize {
		return upright
	}
	var order binary.ByteOrder = binary.BigEndian
	if tiff[0] == 'I' {
		order = binary.LittleEndian
	}
	directory := int64(order.Uint32(tiff[4:]))
	if directory+2 > int64(len(tiff)) {
		return upright
	}
	entries := tiff[directory+2:]
	for count := order.Uint16(tiff[directory:]); count > 0 && len(entries) >= entrySize; count, entries = count-1, entries[entrySize:] {
		if value := orientation(order.Uint16(entries[8:])); order.Uint16(entries) == orientationTag && value >= 1 && value <= 8 {
			return value
		}
	}
	return upright
}

// apply returns the image as a viewer shows it.
func (o orientation) apply(stored *image.Gray) *image.Gray {
	if o == upright {
		return stored
	}
	width, height := stored.Rect.Dx(), stored.Rect.Dy()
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
		shown.Pix[k] = stored.GrayAt(x, y).Y
	}
	return shown
}
