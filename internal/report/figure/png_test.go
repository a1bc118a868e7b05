package figure

import (
	"bytes"
	"image"
	"image/png"
	"testing"

	"pgregory.net/rapid"
)

func TestPackagePNGReadsWhatWeEncode(t *testing.T) {
	space := pngWorkspaces.Get().(*pngWorkspace)
	rapid.Check(t, func(t *rapid.T) {
		picture := image.NewRGBA(image.Rect(0, 0, rapid.IntRange(1, 100).Draw(t, "width"), rapid.IntRange(1, 5).Draw(t, "height")))
		copy(picture.Pix, bytes.Repeat([]byte{0xFF}, len(picture.Pix)))
		for range rapid.IntRange(0, 20).Draw(t, "dots") {
			pixel := rapid.IntRange(0, len(picture.Pix)/4-1).Draw(t, "pixel")
			copy(picture.Pix[4*pixel:], rapid.SliceOfN(rapid.Byte(), 3, 3).Draw(t, "colour"))
		}
		var file bytes.Buffer
		if err := space.encode(&file, picture); err != nil {
			t.Fatal(err)
		}
		decoded, err := png.Decode(&file)
		if err != nil || decoded.Bounds() != picture.Rect || !bytes.Equal(decoded.(*image.RGBA).Pix, picture.Pix) {
			t.Fatalf("the picture has changed: %v", err)
		}
	})
}
