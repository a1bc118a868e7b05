package restore

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"image"
	"image/color"
	"slices"

	"golang.org/x/image/tiff"
)

// The tags of TIFF 6.0 that are needed here. Exif data has the same format.
const (
	widthTag        = 256
	heightTag       = 257
	bitsTag         = 258
	photometricTag  = 262
	orientationTag  = 274
	samplesTag      = 277
	planarTag       = 284
	predictorTag    = 317
	tileWidthTag    = 322
	tileHeightTag   = 323
	extraSamplesTag = 338
)

// A directory holds the entries of a TIFF file's first image, by their tags. An entry is
// its tag, its type, a count, and its values if they fit in four bytes.
type directory struct {
	order   binary.ByteOrder
	entries map[uint16][]byte
}

// readDirectory reads as many entries as there are. They are slices of content.
func readDirectory(content []byte) directory {
	const headerSize, entrySize = 8, 12
	d := directory{binary.BigEndian, map[uint16][]byte{}}
	if len(content) < headerSize {
		return d
	}
	if content[0] == 'I' {
		d.order = binary.LittleEndian
	}
	offset := int64(d.order.Uint32(content[4:]))
	if offset+2 > int64(len(content)) {
		return d
	}
	rest := content[offset+2:]
	for count := d.order.Uint16(content[offset:]); count > 0 && len(rest) >= entrySize; count-- {
		d.entries[d.order.Uint16(rest)], rest = rest[:entrySize], rest[entrySize:]
	}
	return d
}

const shortType, longType = 3, 4

// value returns the first value of a tag, or 0.
func (d directory) value(tag uint16) int {
	switch entry := d.entries[tag]; {
	case entry == nil:
		return 0
	case d.order.Uint16(entry[2:]) == longType:
		return int(min(d.order.Uint32(entry[8:]), 1<<30))
	case d.order.Uint16(entry[2:]) == shortType:
		return int(d.order.Uint16(entry[8:]))
	default:
		return int(entry[8])
	}
}

// set gives a tag one value, if the directory has the tag.
func (d directory) set(tag uint16, value int) {
	if entry := d.entries[tag]; entry != nil {
		d.order.PutUint16(entry[2:], longType)
		d.order.PutUint32(entry[4:], 1)
		d.order.PutUint32(entry[8:], uint32(value))
	}
}

func (d directory) orientation() orientation {
	if value := d.value(orientationTag); value >= 1 && value <= 8 {
		return orientation(value)
	}
	return upright
}

// forLibrary returns a file that the library can read. The library refuses grey images with
// an extra sample, as many copies of the standard test images are. Such a file is changed
// to say that each sample is a pixel.
func forLibrary(content []byte) (_ []byte, hasExtraSample bool) {
	if d := readDirectory(content); d.value(samplesTag) != 2 || d.value(photometricTag) != 1 || d.value(bitsTag) != 8 {
		return content, false
	}
	content = slices.Clone(content)
	d := readDirectory(content)
	d.set(widthTag, 2*d.value(widthTag))
	d.set(tileWidthTag, 2*d.value(tileWidthTag))
	d.set(bitsTag, 8)
	d.set(samplesTag, 1)
	d.set(predictorTag, 1)
	return content, true
}

func tiffHeader(content []byte) (image.Config, error) {
	content, hasExtraSample := forLibrary(content)
	header, err := tiff.DecodeConfig(bytes.NewReader(content))
	if hasExtraSample {
		header.Width /= 2
	}
	return header, err
}

func decodeTIFF(content []byte) (stored, error) {
	d := readDirectory(content)
	switch {
	case d.value(planarTag) == 2 && d.value(samplesTag) > 1:
		// The library would take the first plane for all colours.
		return stored{}, errors.New("its colours are stored in separate planes")
	case float64(d.value(tileWidthTag))*float64(d.value(tileHeightTag)) > MaxPixels:
		return stored{}, errors.New("its tiles are too large")
	}
	content, hasExtraSample := forLibrary(content)
	decoded, err := tiff.Decode(bytes.NewReader(content))
	if samples, isGrey := decoded.(*image.Gray); err == nil && isGrey && hasExtraSample {
		decoded = d.joinSamples(samples)
	}
	// One strip can hold the whole image, in a buffer that grows by doubling.
	return stored{decoded, d.orientation(), 4}, err
}

// joinSamples makes pixels of the pairs of a level and an extra sample.
func (d directory) joinSamples(samples *image.Gray) image.Image {
	const differences, multipliedAlpha, plainAlpha = 2, 1, 2
	width, hasDifferences, extra := samples.Rect.Dx()/2, d.value(predictorTag) == differences, d.value(extraSamplesTag)
	rowLength := cmp.Or(d.value(tileWidthTag), width)
	joined := image.NewRGBA(image.Rect(0, 0, width, samples.Rect.Dy()))
	for k := range len(samples.Pix) / 2 {
		x, pair := k%width, samples.Pix[2*k:]
		if hasDifferences && x%rowLength > 0 {
			pair[0] += samples.Pix[2*k-2]
			pair[1] += samples.Pix[2*k-1]
		}
		switch level, alpha := pair[0], pair[1]; extra {
		case multipliedAlpha:
			level = min(level, alpha)
			joined.Set(x, k/width, color.RGBA{level, level, level, alpha})
		case plainAlpha:
			joined.Set(x, k/width, color.NRGBA{level, level, level, alpha})
		default:
			joined.Set(x, k/width, color.Gray{level})
		}
	}
	return joined
}
