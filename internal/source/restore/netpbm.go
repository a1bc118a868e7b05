package restore

import (
	"bytes"
	"errors"
	"image"
	"image/color"
	"io"
)

// A netpbm is a PBM, PGM or PPM file. Its header is P and a digit, the width, the height
// and, except in a PBM, the level of white. Its samples are text in P1 to P3, and else bytes.
// After an error, its methods return 0.
type netpbm struct {
	*bytes.Reader
	kind                 byte
	width, height, white int
	err                  error
}

func newNetpbm(content []byte) *netpbm {
	p := &netpbm{Reader: bytes.NewReader(content), white: 1}
	p.byte()
	p.kind = p.byte()
	p.width, p.height = p.number(), p.number()
	if !p.isBitmap() {
		p.white = p.number()
	}
	if p.err == nil && (p.white < 1 || p.white > 0xffff) {
		p.err = errors.New("the level of white must lie between 1 and 65535")
	}
	return p
}

func (p *netpbm) isBitmap() bool { return p.kind == '1' || p.kind == '4' }

func (p *netpbm) byte() (b byte) {
	if p.err == nil {
		b, p.err = p.ReadByte()
	}
	return b
}

// digit returns the next digit after spaces and comments.
func (p *netpbm) digit() int {
	for p.err == nil {
		switch b := p.byte(); {
		case b >= '0' && b <= '9':
			return int(b - '0')
		case b == '#':
			p.skipComment()
		case b > ' ':
			p.err = errors.New("a number is expected")
		}
	}
	return 0
}

func (p *netpbm) skipComment() {
	for b := p.byte(); p.err == nil && b != '\n' && b != '\r'; {
		b = p.byte()
	}
}

// number reads a number, and the one space that ends it.
func (p *netpbm) number() int {
	number := p.digit()
	for p.err == nil {
		b, err := p.ReadByte()
		switch {
		case err != nil || b <= ' ':
			return number
		case b == '#':
			p.skipComment()
			return number
		case b < '0' || b > '9' || number > 1e8:
			p.err = errors.New("a number is expected")
		}
		number = 10*number + int(b-'0')
	}
	return 0
}

// sample returns the next sample of a PGM or PPM, on a scale to 65535.
func (p *netpbm) sample() uint16 {
	var level int
	switch {
	case p.kind <= '3':
		level = p.number()
	case p.white > 0xff:
		level = int(p.byte())<<8 | int(p.byte())
	default:
		level = int(p.byte())
	}
	if level > p.white {
		p.err = errors.New("a pixel is brighter than the level of white")
	}
	return uint16(uint32(level) * 0xffff / uint32(p.white))
}

func netpbmHeader(content []byte) (image.Config, error) {
	p := newNetpbm(content)
	return image.Config{Width: p.width, Height: p.height}, p.err
}

func decodeNetpbm(content []byte) (stored, error) {
	p := newNetpbm(content)
	if p.width*p.height > 8*len(content) {
		return stored{}, io.ErrUnexpectedEOF
	}
	decoded := image.NewGray16(image.Rect(0, 0, p.width, p.height))
	var bits byte
	for k := 0; k < p.width*p.height && p.err == nil; k++ {
		x, y := k%p.width, k/p.width
		var level uint16
		switch p.kind {
		case '1':
			level = 0xffff * uint16(1-min(p.digit(), 1))
		case '4':
			if x%8 == 0 {
				bits = p.byte()
			}
			level = 0xffff * uint16(1-bits>>(7-x%8)&1)
		case '2', '5':
			level = p.sample()
		default:
			level = 0x101 * uint16(luma(color.RGBA64{p.sample(), p.sample(), p.sample(), 0xffff}))
		}
		decoded.SetGray16(x, y, color.Gray16{level})
	}
	// Bytes that are left over mean that the header was misread, as after a change of line ends.
	if next, err := p.ReadByte(); p.err == nil && err == nil && p.kind > '3' && next != 'P' && next != '\n' && next != '\r' {
		p.err = errors.New("the file has more bytes than pixels")
	}
	return stored{decoded, upright, 0}, p.err
}
