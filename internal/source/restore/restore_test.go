package restore

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/color"
	"image/jpeg"
	"image/png"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/testkit"
)

// picture has a slope, a sharp edge, and areas that are truly black and white.
func picture(width, height int) *image.Gray {
	p := image.NewGray(image.Rect(0, 0, width, height))
	for k := range p.Pix {
		x, y := k%width, k/width
		p.Pix[k] = uint8(40 + (x+2*y)%150)
		if x > 2*width/3 {
			p.Pix[k] = uint8(white * (2 * y / height))
		}
	}
	return p
}

func TestNoiseHitsItsShareHalfBlackAndHalfWhite(t *testing.T) {
	flat := image.NewGray(image.Rect(0, 0, 300, 300))
	copy(flat.Pix, bytes.Repeat([]byte{100}, len(flat.Pix)))
	noisy := addNoise(flat, 0.7)
	for level, want := range map[byte]float64{black: 0.35, white: 0.35, 100: 0.3} {
		// The standard deviation is 0.0016.
		if got := float64(bytes.Count(noisy.Pix, []byte{level})) / 90_000; math.Abs(got-want) > 0.006 {
			t.Errorf("the share of level %d is %v, want %v", level, got, want)
		}
	}
}

func usual(noise float64) Settings { return Settings{noise, DefaultAlpha, DefaultWindow} }

// sortingFilter is the adaptive median filter as the papers state it.
func sortingFilter(noisy *image.Gray, x, y, window int) uint8 {
	for r := 1; ; r++ {
		var levels []uint8
		square := image.Rect(x-r, y-r, x+r+1, y+r+1).Intersect(noisy.Rect)
		for j := square.Min.Y; j < square.Max.Y; j++ {
			levels = append(levels, noisy.Pix[noisy.PixOffset(square.Min.X, j):noisy.PixOffset(square.Max.X, j)]...)
		}
		slices.Sort(levels)
		least, median, most, own := levels[0], levels[(len(levels)-1)/2], levels[len(levels)-1], noisy.GrayAt(x, y).Y
		if inside := least < median && median < most; inside && least < own && own < most {
			return own
		} else if inside || 2*r+1 == window {
			return median
		}
	}
}

func TestEverythingMatchesPlainLoops(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		width, height int
		Settings
	}{{47, 31, usual(0.1)}, {31, 47, usual(0.7)}, {24, 24, usual(0.95)}, {1, 30, usual(0.5)}, {30, 1, usual(0.5)}, {24, 24, Settings{0.8, 2, 5}}} {
		original := picture(c.width, c.height)
		p := testkit.Must(New(original, c.Settings))(t)

		levels, unknown := map[image.Point]float64{}, map[image.Point]int{}
		var start, x []float64
		for k, level := range p.Noisy.Pix {
			at := image.Pt(k%c.width, k/c.width)
			levels[at] = float64(level)
			if median := sortingFilter(p.Noisy, at.X, at.Y, c.Window); median != level && (level == 0 || level == 255) {
				unknown[at], levels[at] = len(x), 300*random.Float64()-20
				start, x = append(start, float64(median)), append(x, levels[at])
			}
		}
		if !slices.Equal(p.Start, start) {
			t.Fatalf("%+v: the start differs from that of the filter that sorts", c)
		}

		wantF, wantGrad, squares := 0.0, make([]float64, len(x)), 0.0
		for at, level := range levels {
			squares += math.Pow(level-float64(original.GrayAt(at.X, at.Y).Y), 2)
			i, isUnknown := unknown[at]
			for _, step := range []image.Point{{1, 0}, {-1, 0}, {0, 1}, {0, -1}} {
				neighbour, inside := levels[at.Add(step)]
				if !isUnknown || !inside {
					continue
				}
				term := math.Hypot(level-neighbour, math.Sqrt(c.Alpha))
				wantGrad[i] += (level - neighbour) / term
				if _, both := unknown[at.Add(step)]; both {
					term /= 2 // the neighbour counts this pair again
				}
				wantF += term
			}
		}
		grad := slices.Repeat([]float64{math.NaN()}, len(x))
		if f := p.Evaluate(x, grad); math.Abs(f-wantF) > 1e-13*wantF || f != p.Evaluate(x, nil) {
			t.Errorf("%+v: f is %v, want %v", c, f, wantF)
		}
		if !slices.EqualFunc(grad, wantGrad, func(a, b float64) bool { return math.Abs(a-b) < 1e-14 }) {
			t.Errorf("%+v: the gradient differs", c)
		}
		if got, want := p.PSNR(x), 10*math.Log10(255*255*float64(len(levels))/squares); math.Abs(got-want) > 1e-12 {
			t.Errorf("%+v: PSNR is %v, want %v", c, got, want)
		}
		restored := p.Image(x)
		for at, level := range levels {
			if got := restored.GrayAt(at.X, at.Y).Y; math.Abs(float64(got)-min(max(level, 0), 255)) > 0.5 {
				t.Fatalf("%+v: the pixel at %v is %d for the level %v", c, at, got, level)
			}
		}
	}
}

func TestAnImageWithoutNoisyPixelsIsRefused(t *testing.T) {
	if _, err := New(picture(2, 2), usual(1e-9)); err == nil {
		t.Error("got a problem without unknowns")
	}
}

func encodePNG(t *testing.T, source image.Image) []byte {
	var file bytes.Buffer
	testkit.Check(t, png.Encode(&file, source))
	return file.Bytes()
}

func TestEveryKindOfPNGGivesTheSameGrey(t *testing.T) {
	want := image.NewGray(image.Rect(0, 0, 32, 8))
	var palette color.Palette
	for k := range want.Pix {
		want.Pix[k], palette = uint8(k), append(palette, color.Gray{uint8(255 - k)})
	}
	shifted := image.NewGray16(want.Rect)
	for name, other := range map[string]interface {
		image.Image
		Set(x, y int, c color.Color)
	}{
		"grey": image.NewGray(want.Rect), "16-bit": image.NewGray16(want.Rect), "colour": image.NewRGBA(want.Rect),
		"16-bit colour": image.NewNRGBA64(want.Rect), "paletted": image.NewPaletted(want.Rect, palette), "shifted to 16 bits": shifted,
	} {
		for k, level := range want.Pix {
			other.Set(k%32, k/32, color.Gray{level})
			shifted.SetGray16(k%32, k/32, color.Gray16{uint16(level) << 8})
		}
		if got := testkit.Must(Decode(encodePNG(t, other)))(t); !slices.Equal(got.Pix, want.Pix) || got.Rect != want.Rect {
			t.Errorf("%s: got %v", name, got.Pix)
		}
	}
}

func TestColoursBecomeTheirLumaOnWhite(t *testing.T) {
	colours := image.NewNRGBA(image.Rect(0, 0, 5, 1))
	copy(colours.Pix, []uint8{255, 0, 0, 255, 0, 255, 0, 255, 0, 0, 255, 255, 9, 9, 9, 0, 0, 0, 0, 51})
	if got, want := testkit.Must(Decode(encodePNG(t, colours)))(t).Pix, []uint8{76, 150, 29, 255, 204}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAPhotoIsTurnedUpright(t *testing.T) {
	// Flat blocks of 8 × 8 pixels survive JPEG. They are 1 2 3 above 4 5 6, times 40.
	stored := image.NewRGBA(image.Rect(0, 0, 24, 16))
	for k := range 24 * 16 {
		stored.Set(k%24, k/24, color.Gray{uint8(40 * (1 + k%24/8 + k/24/8*3))})
	}
	var file bytes.Buffer
	testkit.Check(t, jpeg.Encode(&file, stored, &jpeg.Options{Quality: 100}))
	for tag, want := range []string{"123/456/", "123/456/", "321/654/", "654/321/", "456/123/", "14/25/36/", "41/52/63/", "63/52/41/", "36/25/14/"} {
		exif := []byte("\xff\xd8\xff\xe1\x00\x1eExif\x00\x00II*\x00\x08\x00\x00\x00\x01\x00\x12\x01\x03\x00\x01\x00\x00\x00")
		shown := testkit.Must(Decode(slices.Concat(exif, []byte{byte(tag), 0, 0, 0}, file.Bytes()[2:])))(t)
		var got []byte
		for y := 4; y < shown.Rect.Dy(); y += 8 {
			for x := 4; x < shown.Rect.Dx(); x += 8 {
				got = append(got, '0'+(shown.GrayAt(x, y).Y+5)/40)
			}
			got = append(got, '/')
		}
		if string(got) != want {
			t.Errorf("orientation %d: got %s, want %s", tag, got, want)
		}
	}
}

func TestImagesThatCannotBeUsed(t *testing.T) {
	good := encodePNG(t, picture(20, 20))
	huge := slices.Clone(good)
	binary.BigEndian.PutUint64(huge[16:], 50_000<<32|50_000)
	binary.BigEndian.PutUint32(huge[29:], crc32.ChecksumIEEE(huge[12:29]))
	for want, content := range map[string][]byte{
		"no PNG, JPEG, TIFF":         []byte("RIFF"),
		"cut short":                  good[:len(good)-20],
		"damaged":                    []byte("\xff\xd8\xff\xe1\x00\x09Exif\x00\x00I"),
		"50000 × 50000 pixels, and ": huge,
		"at least two pixels":        encodePNG(t, picture(1, 1)),
	} {
		if _, err := Decode(content); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func BenchmarkEvaluate(b *testing.B) {
	p := testkit.Must(New(picture(512, 512), usual(0.7)))(b)
	grad := make([]float64, len(p.Start))
	for b.Loop() {
		p.Evaluate(p.Start, grad)
	}
}
