package restore

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cgsweep/cgsweep/internal/testkit"
)

// savedPicture is the picture of testdata/write.py.
func savedPicture() *image.Gray {
	p := image.NewGray(image.Rect(0, 0, 20, 13))
	for k := range p.Pix {
		p.Pix[k] = uint8(k%20*(k%20) + 17*(k/20))
	}
	return p
}

func savedFiles(t testing.TB) map[string][]byte {
	files := map[string][]byte{}
	for _, path := range testkit.Must(filepath.Glob("testdata/picture/*"))(t) {
		files[path] = testkit.Must(os.ReadFile(path))(t)
	}
	if len(files) < 18 {
		t.Fatalf("found only %d files", len(files))
	}
	return files
}

func TestEveryLosslessFormatGivesTheSamePixels(t *testing.T) {
	want, files := savedPicture(), savedFiles(t)
	text, wide := []byte("P2 # made by hand\n20 13\n255\n"), []byte("P5\n20 13\n# 12 bits\n4080\n")
	for _, level := range want.Pix {
		text, wide = fmt.Appendf(text, "%d\r\n", level), append(wide, level>>4, level<<4)
	}
	files["PGM as text"], files["PGM with 12 bits"] = text, wide
	for name, content := range files {
		got, err := Decode(content)
		if err != nil || got.Rect != want.Rect || !bytes.Equal(got.Pix, want.Pix) || got.Warning != "" {
			t.Errorf("%s: got %+v, %v", name, got.Gray, err)
		}
	}
	for _, bitmap := range []string{"P1\n3 2\n100\n0 1 1", "P4\n3 2\n\x80\x60"} {
		if got := testkit.Must(Decode([]byte(bitmap)))(t).Pix; !bytes.Equal(got, []byte{0, 255, 255, 255, 0, 0}) {
			t.Errorf("%q: got %v", bitmap, got)
		}
	}
}

func TestADark16BitImageGetsAWarning(t *testing.T) {
	for factor, want := range map[uint16]string{16: "only 16 of the 256 levels", 256: "", 257: ""} {
		scan := image.NewGray16(savedPicture().Rect)
		for k, level := range savedPicture().Pix {
			scan.SetGray16(k%20, k/20, color.Gray16{uint16(level) * factor})
		}
		if got := testkit.Must(Decode(encodePNG(t, scan)))(t).Warning; !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("factor %d: got %q", factor, got)
		}
	}
}

func TestSSIMMatchesScikitImage(t *testing.T) {
	p := &Problem{Original: savedPicture(), Noisy: savedPicture()}
	if got := p.SSIM(nil); math.Abs(got-1) > 1e-12 {
		t.Errorf("equal images have the SSIM %v", got)
	}
	var x []float64
	for k, level := range p.Original.Pix {
		if (k%20+2*(k/20))%3 == 0 {
			p.pixels, x = append(p.pixels, int32(k)), append(x, float64(level)+0.5*float64(k%20)-30.25)
		}
	}
	if got, want := p.SSIM(x), 0.961784225250889; math.Abs(got-want) > 1e-12 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func FuzzDecode(f *testing.F) {
	for _, content := range savedFiles(f) {
		f.Add(content)
	}
	f.Add([]byte("P3 1 2 7 1 2 3 4 5 6"))
	f.Fuzz(func(t *testing.T, content []byte) {
		before := slices.Clone(content)
		p, err := Decode(content)
		if err == nil && (len(p.Pix) < 2 || len(p.Pix) != p.Rect.Dx()*p.Rect.Dy()) || !bytes.Equal(content, before) {
			t.Fatalf("got %+v, or the file has changed", p)
		}
	})
}
