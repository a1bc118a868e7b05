package figure

import (
	"image"
	"io"
	"math"
	"testing"
)

func TestContourLinesOfABowlAreClosedCircles(t *testing.T) {
	m := contourMap{x: ruler{low: -1, high: 1}, y: ruler{low: -1, high: 1}}
	m.trace(func(x, y float64) float64 { return x*x + y*y })
	for l, pieces := range m.levels {
		radius, length := math.Hypot(pieces[0][0].X, pieces[0][0].Y), 0.0
		for _, piece := range pieces {
			length += math.Hypot(piece[0].X-piece[1].X, piece[0].Y-piece[1].Y)
			if distance := math.Hypot(piece[1].X, piece[1].Y); math.Abs(distance-radius) > 1e-3 {
				t.Fatalf("level %d has points at the distances %v and %v", l, radius, distance)
			}
		}
		if radius < 1 && math.Abs(length/(2*math.Pi*radius)-1) > 0.01 {
			t.Errorf("the circle of radius %v has the length %v", radius, length)
		}
	}
}

func TestOddPathsAndPicturesCanBeDrawn(t *testing.T) {
	bowl := func(x, y float64) float64 { return x*x + y*y }
	path := func(points ...Point) []Series { return []Series{{Label: "a", Points: points}} }
	for name, f := range map[string]Figure{
		"no step":         Paths(bowl, path(Point{1, 2}), 0),
		"no point":        Paths(bowl, path(), 0),
		"far away":        Paths(bowl, path(Point{1, 2}, Point{1e200, -1e200}, Point{math.Inf(1), math.NaN()}), 0),
		"tiny steps":      Paths(bowl, path(Point{1e6, 2}, Point{1e6 + 1e-9, 2 + 1e-15}), 0),
		"constant f":      Paths(func(_, _ float64) float64 { return 1 }, path(Point{1, 2}, Point{1, 3}), 0),
		"half the domain": Paths(func(x, y float64) float64 { return math.Log(x) + y }, path(Point{1, 2}, Point{0.01, 0}), 0),
		"f is never set":  Paths(func(_, _ float64) float64 { return math.NaN() }, path(Point{1, 2}, Point{2, 3}), 0),
		"a tall picture":  Pictures([]Picture{{Image: image.NewGray(image.Rect(0, 0, 1, 900)), Label: "a"}}, 0),
	} {
		for _, write := range []func(io.Writer) error{f.WritePDF, f.WriteSVG} {
			if err := write(io.Discard); err != nil {
				t.Errorf("%s: %v", name, err)
			}
		}
	}
}
