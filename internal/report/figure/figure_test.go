package figure

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"fmt"
	"image"
	"image/png"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/recorder"
	"pgregory.net/rapid"

	"github.com/cgsweep/cgsweep/internal/reportspec/texlabel"
	_ "github.com/cgsweep/cgsweep/internal/testkit/seedtest"
)

// A survey is a canvas that notes where text and curves land.
type survey struct {
	recorder.Canvas
	// turned is where the origin is while text stands upright.
	turned *vg.Point
	width  vg.Length
	texts  []placed
	curves []vg.Point
}

type placed struct {
	text string
	vg.Rectangle
}

func (s *survey) Translate(origin vg.Point)    { s.turned = &origin }
func (s *survey) Pop()                         { s.turned = nil }
func (s *survey) SetLineWidth(width vg.Length) { s.width = width }

func (s *survey) Stroke(path vg.Path) {
	for _, part := range path {
		if s.width > 0.8 && s.width < 1.5 && part.Type != vg.CloseComp && len(path) != 5 { // neither axes nor cells
			s.curves = append(s.curves, part.Pos)
		}
	}
}

func (s *survey) FillString(face font.Face, at vg.Point, text string) {
	size := face.Font.Size
	box := vg.Rectangle{Min: vg.Point{X: at.X, Y: at.Y - 0.2*size}, Max: vg.Point{X: at.X + face.Width(text), Y: at.Y + 0.73*size}}
	if s.turned != nil {
		box = vg.Rectangle{Min: vg.Point{X: -box.Max.Y, Y: box.Min.X}, Max: vg.Point{X: -box.Min.Y, Y: box.Max.X}}.Add(*s.turned)
	}
	s.texts = append(s.texts, placed{text, box})
}

func overlap(a, b vg.Rectangle) bool {
	const touch = 0.01
	return a.Min.X+touch < b.Max.X && b.Min.X+touch < a.Max.X && a.Min.Y+touch < b.Max.Y && b.Min.Y+touch < a.Max.Y
}

// inspect fails if a label is clipped, or lies on another or on a curve.
func inspect(t rapid.TB, f Figure) *survey {
	t.Helper()
	s := new(survey)
	f.drawOn(s)
	outside := func(p vg.Point) bool { return !(p.X >= 0 && p.Y >= 0 && p.X <= f.width && p.Y <= f.height) }
	if k := slices.IndexFunc(s.curves, outside); k >= 0 {
		t.Fatalf("a curve leaves the figure at %v", s.curves[k])
	}
	for k, text := range s.texts {
		if outside(text.Min) || outside(text.Max) {
			t.Fatalf("%q is clipped at %v", text.text, text.Rectangle)
		}
		for _, other := range s.texts[:k] {
			if overlap(text.Rectangle, other.Rectangle) {
				t.Fatalf("%q overlaps %q", text.text, other.text)
			}
		}
		if slices.ContainsFunc(s.curves, func(p vg.Point) bool { return overlap(text.Rectangle, vg.Rectangle{Min: p, Max: p}) }) {
			t.Fatalf("%q lies on a curve", text.text)
		}
	}
	return s
}

var anyLabel = rapid.StringMatching(`[a-zW_<&]{1,14}( (sigma|c)=0\.[0-9]{1,4}){0,7}`)

var anySize = rapid.SampledFrom([]Size{{}, {}, {Width: 170}, {241, 170}, {170, 113}, {500, 150}})

func TestChosenSizeIncludesLegendAndNote(t *testing.T) {
	chart := Chart{Series: []Series{{Label: "a", Points: []Point{{1, 2}, {3, 4}}}}, Size: Size{250, 180}}
	f := chart.Figure().WithNote("CPU times are too short to compare: 120 of 129 are under 1 ms. Compare the counts instead.")
	inspect(t, f)
	if f.width != 250 || f.height != 180 {
		t.Errorf("the figure has the size %v × %v", f.width, f.height)
	}
}

func TestLaTeXLabelIsDrawnWithItsScripts(t *testing.T) {
	label := texlabel.Embed("mine", `$\beta_k^{new}$`) + " σ=0.1"
	texts := inspect(t, Chart{Series: []Series{{Label: label}}}.Figure()).texts
	beta, k, name, setting := texts[len(texts)-4], texts[len(texts)-3], texts[len(texts)-2], texts[len(texts)-1]
	if got := beta.text + k.text + name.text + setting.text; got != "βknew\u00a0σ=0.1" {
		t.Fatalf("the legend says %q", got)
	}
	if k.Min.X != name.Min.X || k.Min.Y >= beta.Min.Y || name.Max.Y <= beta.Max.Y {
		t.Errorf("k is at %v and new at %v, beside β at %v", k.Rectangle, name.Rectangle, beta.Rectangle)
	}
}

func TestMarkersStandOnPoints(t *testing.T) {
	for _, count := range []int{1, 12, 13, 100, 5000} {
		var line []vg.Point
		for k := range count {
			line = append(line, vg.Point{X: 300 * vg.Length(k) / vg.Length(count), Y: vg.Length(k * k)})
		}
		marks := somePoints(line, 300, 0.3)
		if len(marks) < min(count, 10) || len(marks) > 43 || slices.ContainsFunc(marks, func(p vg.Point) bool { return !slices.Contains(line, p) }) {
			t.Errorf("%d points get the markers %v", count, marks)
		}
	}
}

func profileSeries(t *rapid.T, style int, widest float64) Series {
	return Series{Label: anyLabel.Draw(t, "label"), Style: style, Points: []Point{{1, 0.2}, {math.Sqrt(widest), 0.5}, {widest, 1}}}
}

func TestProfileLabelsStayClear(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		widest := math.Exp(math.Exp(rapid.Float64Range(-6, 3).Draw(t, "spread")))
		chart := Chart{X: Axis{Label: "τ, relative to the best", Scale: Ratio}, Y: Axis{Label: "Share of instances", Scale: Share}, Shape: Steps}
		chart.X.End = rapid.SampledFrom([]float64{0, 1.5, 16, 1000}).Draw(t, "end")
		chart.Size = anySize.Draw(t, "size")
		var pairs []Chart
		for style := range rapid.SampledFrom([]int{2, 3, 6, 12, Styles}).Draw(t, "solvers") {
			chart.Series = append(chart.Series, profileSeries(t, style, widest))
			pairs = append(pairs, Chart{X: chart.X, Y: chart.Y, Series: []Series{chart.Series[style], chart.Series[0]}, Shape: Steps})
		}
		inspect(t, chart.Figure())
		inspect(t, Pairs(pairs[1:], "baseline", chart.Size.Width))
	})
}

func TestAnyValuesGiveAReadableAxis(t *testing.T) {
	value := rapid.OneOf(rapid.Float64(), rapid.Float64Range(-10, 10), rapid.SampledFrom([]float64{0, 1, 1 + 1e-15, 1 + 1e-8, math.NaN(), math.Inf(1)}))
	rapid.Check(t, func(t *rapid.T) {
		var series Series
		for k, y := range rapid.SliceOfN(value, 1, 5).Draw(t, "values") {
			series.Points = append(series.Points, Point{float64(k), y})
		}
		scale := rapid.SampledFrom([]Scale{Linear, Log}).Draw(t, "scale")
		inspect(t, Chart{X: Axis{Label: "k", Scale: Whole}, Y: Axis{Label: "f(xₖ)", Scale: scale}, Series: []Series{series}}.Figure())
	})
}

func TestHeatMapLabelsStayClear(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		maps := make([]HeatMap, rapid.IntRange(1, 4).Draw(t, "maps"))
		for k := range maps {
			m := HeatMap{Title: anyLabel.Draw(t, "title"), XLabel: anyLabel.Draw(t, "x"), YLabel: anyLabel.Draw(t, "y")}
			for column := range rapid.IntRange(1, 30).Draw(t, "columns") {
				m.Columns = append(m.Columns, float64(column+1)/37)
			}
			for row := range rapid.IntRange(1, 30).Draw(t, "rows") {
				m.Rows = append(m.Rows, math.Pow(3, float64(row-15)))
				for column := range m.Columns {
					m.Cells = append(m.Cells, HeatCell{Column: column, Row: row, Ratio: 1 + float64(row*column)/9, Note: "980/1000"})
				}
			}
			maps[k] = m
		}
		inspect(t, HeatMaps(maps, "Cost", anySize.Draw(t, "size").Width))
	})
}

func TestIntervalLabelsStayClear(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		panels := make([]IntervalPanel, rapid.SampledFrom([]int{1, 2, 3}).Draw(t, "panels"))
		for k := range panels {
			panels[k].Title = anyLabel.Draw(t, "title")
			row := Interval{Label: anyLabel.Draw(t, "label"), Ratio: rapid.SampledFrom([]float64{1, 0.999, 1e-7, 30, math.NaN()}).Draw(t, "ratio"), Note: "−100"}
			row.Low, row.High = row.Ratio/rapid.SampledFrom([]float64{1, 1.5, math.NaN()}).Draw(t, "spread"), row.Ratio
			panels[k].Rows = slices.Repeat([]Interval{row}, rapid.SampledFrom([]int{1, 1, 2, 2, 8, 70}).Draw(t, "rows"))
		}
		f, _ := Intervals(panels, anyLabel.Draw(t, "axis"), "Solved", anySize.Draw(t, "size").Width)
		inspect(t, f)
	})
}

func TestFourteenMethodsUnderEightSetupsFitOnAPage(t *testing.T) {
	panel := IntervalPanel{Title: "m", Rows: slices.Repeat([]Interval{{Label: "s", Ratio: 2, Low: 1, High: 3}}, 8)}
	for methods, want := range map[int][2]float64{1: {8.4, 8}, 7: {8.4, 56}, 14: {17.78, 112}, 15: {17.78, 112}} {
		f, shown := Intervals(slices.Repeat([]IntervalPanel{panel}, methods), "Ratio", "Solved", 0)
		if math.Abs(float64(f.width/vg.Centimeter)-want[0]) > 1e-9 || float64(shown) != want[1] || f.height > 21*vg.Centimeter {
			t.Errorf("%d methods: %d rows on %v × %v points", methods, shown, f.width, f.height)
		}
	}
}

func TestHeatMapsShareOneScale(t *testing.T) {
	one := func(ratio float64) HeatMap {
		return HeatMap{Columns: []float64{7}, Rows: []float64{math.NaN()}, Cells: []HeatCell{{Ratio: ratio}}}
	}
	var texts []string
	for _, text := range inspect(t, HeatMaps([]HeatMap{one(1.5), one(9)}, "Cost", 0)).texts {
		texts = append(texts, text.text)
	}
	if want := []string{"1.50", "7", "9.00", "7", "1.00", "3.00", "9.00", "Cost"}; !slices.Equal(texts, want) {
		t.Errorf("the figure says %q", texts)
	}
}

func TestStepsMeetTheRatiosOnTheAxis(t *testing.T) {
	s := inspect(t, Chart{X: Axis{Scale: Ratio}, Y: Axis{Scale: Share}, Shape: Steps, Series: []Series{
		{Points: []Point{{1, 0.2}, {2, 0.4}, {8, 0.6}, {16, 1}}},
	}}.Figure())
	var rises []vg.Length
	for k := 1; s.curves[k].X >= s.curves[k-1].X; k++ { // the legend's sample follows
		if from, to := s.curves[k-1], s.curves[k]; from.X == to.X {
			rises = append(rises, to.X)
		} else if from.Y != to.Y {
			t.Errorf("a slope from %v to %v", from, to)
		}
	}
	for k, ratio := range []string{"2", "8", "16"} {
		label := s.texts[slices.IndexFunc(s.texts, func(p placed) bool { return p.text == ratio })]
		if middle := (label.Min.X + label.Max.X) / 2; math.Abs(float64(middle-rises[k])) > 0.01 {
			t.Errorf("the step at %s is drawn at %v, and its label at %v", ratio, rises[k], middle)
		}
	}
}

func TestCutAxisEndsAtTheShareReachedThere(t *testing.T) {
	s := inspect(t, Chart{X: Axis{Scale: Ratio, End: 4}, Y: Axis{Scale: Share}, Shape: Steps, Series: []Series{
		{Points: []Point{{1, 0.2}, {2, 0.4}, {4.1, 1}}},
	}}.Figure())
	label := func(text string) vg.Rectangle {
		return s.texts[slices.IndexFunc(s.texts, func(p placed) bool { return p.text == text })].Rectangle
	}
	end := slices.MaxFunc(s.curves, func(a, b vg.Point) int { return cmp.Compare(a.X, b.X) })
	if x, y := label("4"), label("0.4"); end.X < x.Min.X || end.X > x.Max.X || end.Y < y.Min.Y || end.Y > y.Max.Y {
		t.Errorf("the curve ends at %v, and not at %v and %v", end, x, y)
	}
}

func TestTickLabelsSayWhereTheyStand(t *testing.T) {
	plain := strings.NewReplacer("×10", "e", "−", "-", "⁻", "-", "⁰", "0", "¹", "1", "²", "2", "³", "3", "⁴", "4", "⁵", "5", "⁶", "6", "⁷", "7", "⁸", "8", "⁹", "9")
	rapid.Check(t, func(t *rapid.T) {
		scale := rapid.SampledFrom([]Scale{Linear, Whole, Log, Ratio}).Draw(t, "scale")
		low := rapid.Float64Range(-12, 12).Draw(t, "low")
		labels := 0
		for _, tick := range scale.fit(low, low+math.Exp(rapid.Float64Range(-5, 4).Draw(t, "span")), 300, false).ticks {
			if tick.IsMinor() {
				continue
			}
			labels++
			text := tick.Label
			if strings.ContainsAny(text, superscripts) && !strings.Contains(text, "×") {
				text = "1×" + text
			}
			value, err := strconv.ParseFloat(plain.Replace(text), 64)
			if err != nil || math.Abs(scale.position(value)-tick.Value) > 1e-9 {
				t.Fatalf("%q stands at %v", tick.Label, tick.Value)
			}
		}
		if labels < 2 {
			t.Fatalf("%d labels give no scale", labels)
		}
	})
}

func TestPensDifferWithoutColour(t *testing.T) {
	seen := make(map[string]int)
	for style := range Styles {
		pen := PenOf(style)
		look := fmt.Sprint(pen.Dashes, pen.Marker, pen.Hollow)
		if other, taken := seen[look]; taken {
			t.Errorf("styles %d and %d look alike in grey", other, style)
		}
		seen[look] = style
	}
}

func TestSimplifyningKeepsSpikes(t *testing.T) {
	line := make([]vg.Point, 100_000)
	for k := range line {
		line[k] = vg.Point{X: vg.Length(k) / 1000, Y: 5}
	}
	line[31_415].Y, line[31_416].Y = 9, 1
	kept := simplify(line)
	if len(kept) > 1000 || !slices.Contains(kept, line[31_415]) || !slices.Contains(kept, line[31_416]) || kept[len(kept)-1] != line[len(line)-1] {
		t.Errorf("kept %d points, without a spike or the end", len(kept))
	}
}

func TestFormatsAreWellFormed(t *testing.T) {
	const label = `a_b & <text x="1">50% 🙂`
	f := Chart{Series: []Series{{Label: label, Points: []Point{{0, 1}, {1, 2}}}}}.Figure()
	write := func(write func(io.Writer) error) []byte {
		var out bytes.Buffer
		if err := write(&out); err != nil {
			t.Fatal(err)
		}
		return out.Bytes()
	}
	var svg struct {
		Texts []string `xml:"g>text"`
	}
	if err := xml.Unmarshal(write(f.WriteSVG), &svg); err != nil || !slices.Contains(svg.Texts, label) {
		t.Errorf("SVG has the texts %q: %v", svg.Texts, err)
	}
	if picture, err := png.Decode(bytes.NewReader(write(f.WritePNG))); err != nil || picture.Bounds().Dx() != 1500 {
		t.Errorf("PNG is not five inches at 300 dpi: %v", err)
	}
	if !bytes.Equal(write(f.WritePDF), write(f.WritePDF)) {
		t.Error("the same figure gives different PDFs")
	}
}

func TestPicturesKeepTheirLabelsAndFitAPage(t *testing.T) {
	const column = 227 // 8 cm
	picture := Picture{Image: image.NewGray(image.Rect(0, 0, 8, 8)), Label: "Restored by mine (σ = 0.1, more-thuente)"}
	few := Pictures(slices.Repeat([]Picture{picture}, 4), column)
	var svg strings.Builder
	if err := few.WriteSVG(&svg); err != nil || few.Width() != column || strings.Contains(svg.String(), "…") {
		t.Errorf("the figure is %g wide, or shortens a label (%v)", few.Width(), err)
	}
	if many := Pictures(slices.Repeat([]Picture{picture}, 12), column); many.height > tallest {
		t.Errorf("12 pictures are %v tall", many.height)
	}
}

func TestTitlesWithScriptsGetRoomButCostNoRows(t *testing.T) {
	draw := func(title string, methods int) (Figure, int) {
		panel := IntervalPanel{Title: title, Rows: slices.Repeat([]Interval{{Label: "s", Ratio: 2, Low: 1, High: 3}}, 8)}
		return Intervals(slices.Repeat([]IntervalPanel{panel}, methods), "Ratio", "Solved", 0)
	}
	scripted := texlabel.Embed("m", `$\beta_k^{new}$`)
	plain, _ := draw("m", 2)
	if roomy, _ := draw(scripted, 2); roomy.height != plain.height+12 {
		t.Errorf("two panels are %v tall with scripts, and %v without", roomy.height, plain.height)
	}
	if _, shown := draw(scripted, 14); shown != 112 {
		t.Errorf("%d of 112 rows are shown", shown)
	}
}

func TestAnAxisShowsALaTeXLabel(t *testing.T) {
	chart := Chart{X: Axis{Label: "μ of " + texlabel.Embed("mine", `$\beta$`)}, Series: []Series{{Points: []Point{{1, 1}, {2, 2}}}}}
	var svg strings.Builder
	if err := chart.Figure().WriteSVG(&svg); err != nil || !strings.Contains(svg.String(), ">μ of β<") {
		t.Errorf("%v in %s", err, svg.String())
	}
}

func TestAnEquationStaysOnOneLine(t *testing.T) {
	style := textStyle(labelSize, 0, 0)
	if lines := wrap("by hz (σ = 0.1)", style, style.Width("by hz (σ ="), 3); !slices.Equal(lines, []string{"by hz", "(σ = 0.1)"}) {
		t.Errorf("the lines are %q", lines)
	}
}
