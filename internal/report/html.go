package report

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"html/template"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/cgsweep/cgsweep/internal/report/figure"
	"github.com/cgsweep/cgsweep/internal/report/table"
	"github.com/cgsweep/cgsweep/internal/report/wording"
	"github.com/cgsweep/cgsweep/internal/reportspec/texlabel"
	"github.com/cgsweep/cgsweep/internal/results/compare"
)

var (
	//go:embed page/report.html
	pageSource   string
	pageTemplate = template.Must(template.New("report").Parse(pageSource))
	//go:embed page/report.css
	pageStyle template.CSS
	//go:embed page/sort.js
	sortScript template.JS
	//go:embed page/profile.js
	profileScript template.JS
)

// pageLimit limits the bytes of tables, figures and costs, so that the page
// stays under 10 MB and can be mailed.
const pageLimit = 9_000_000

// A page is what the template shows.
type page struct {
	Title, Scope               string
	Verdict, Cautions, Closing []string
	Explorer                   explorer
	Figures                    []pageFigure
	Tables, Provenance         []pageTable
	Sources                    []compare.Source
	Facts                      [][2]string
	// Omitted names what did not fit.
	Omitted []string
	Style   template.CSS
	Scripts []template.JS

	used int
}

type pageTable struct {
	Name, Title, Note string
	HTML              template.HTML
}

type pageFigure struct {
	Name, Caption string
	Wide          bool
	// Fallback figures show only where the explorer's script does not run.
	Fallback bool
	SVG      template.HTML
}

// An explorer is the interactive performance profile. It holds the costs, and the page's script draws it.
type explorer struct {
	Selection string           `json:"-"`
	MaxRatio  float64          `json:"maxRatio"`
	Solvers   []explorerSolver `json:"solvers"`
	Metrics   []explorerMetric `json:"metrics"`
}

type explorerSolver struct {
	Label  string    `json:"label"`
	Colour string    `json:"colour"`
	Dashes []float64 `json:"dashes"`
	Marker []float64 `json:"marker"` // x, y, x, y, …
	Hollow bool      `json:"hollow"`
}

type explorerMetric struct {
	Noun    string `json:"noun"`
	Caution string `json:"caution"`
	// Costs are by solver and instance: 0 for a failure, null for an unknown cost.
	Costs json.RawMessage `json:"costs"`
}

// WriteHTML writes the report as one page that needs no other file.
func (r *Report) WriteHTML(w io.Writer) error {
	worded := &Report{r.spelled(inWords)}
	d := worded.document()
	d.figures = r.spelled(inLaTeX).figures().all()
	return worded.writeHTML(w, d)
}

// writeHTML adds the most important parts first, until the page has reached its size limit.
func (r *Report) writeHTML(w io.Writer, d document) error {
	p := &page{
		Title: d.title, Scope: d.scope, Verdict: d.verdict, Cautions: d.cautions, Closing: d.closing,
		Facts: r.provenance().facts(), Style: pageStyle, Scripts: []template.JS{sortScript, profileScript},
	}
	for _, source := range r.results.Sources {
		if source.Text != "" && p.reserve("the sweep file of "+source.Name, len(template.HTMLEscapeString(source.Text))) {
			p.Sources = append(p.Sources, source)
		}
	}
	var err error
	if p.Tables, err = p.tables(d.tables); err != nil {
		return err
	}
	if p.Provenance, err = p.tables(r.provenance().tables()); err != nil {
		return err
	}
	if err := r.figures().addTo(p, d.figures); err != nil {
		return err
	}
	return pageTemplate.Execute(w, p)
}

// reserve counts an item towards the size limit. If it does not fit, reserve notes that it is left out.
func (p *page) reserve(item string, size int) bool {
	if p.used+size > pageLimit {
		p.Omitted = append(p.Omitted, item)
		return false
	}
	p.used += size
	return true
}

func (p *page) tables(tables []table.Table) ([]pageTable, error) {
	var set []pageTable
	for _, t := range tables {
		var markup strings.Builder
		if err := t.WriteHTML(&markup); err != nil {
			return nil, err
		}
		if p.reserve("the table “"+t.Title+"”", markup.Len()) {
			set = append(set, pageTable{t.Name, t.Title, t.Note, template.HTML(markup.String())})
		}
	}
	return set, nil
}

// addTo puts figures on the page. A performance profile goes to the explorer if its
// costs fit in three quarters of the page, and is otherwise a fixed picture.
func (fs figures) addTo(p *page, all []illustration) error {
	drawn := fs.shown().results.Only(fs.shown().drawn())
	p.Explorer = explorer{Selection: fs.selectionNote(), MaxRatio: fs.options.MaxRatio, Solvers: pens(drawn)}
	explored := make(map[string]bool)
	for _, m := range fs.profileMetrics() {
		name := figureName(profileKind, m)
		if !slices.ContainsFunc(all, func(p illustration) bool { return p.name == name }) {
			continue
		}
		if costs, fits := costsJSON(drawn, m, pageLimit*3/4-p.used); fits {
			p.used += len(costs)
			p.Explorer.Metrics = append(p.Explorer.Metrics, explorerMetric{m.Noun(), fs.timeNote(m), costs})
			explored[name] = true
		}
	}
	for k, ill := range all {
		if explored[ill.name] && k > 0 {
			continue
		}
		var svg strings.Builder
		if err := ill.figure.WriteSVG(&svg); err != nil {
			return err
		}
		_, element, _ := strings.Cut(svg.String(), "<svg")
		if p.reserve(figuresDir+"/"+ill.name+".svg", len(element)) {
			p.Figures = append(p.Figures, pageFigure{ill.name, texlabel.Plain(ill.caption), ill.figure.Wide(), explored[ill.name], template.HTML("<svg" + element)})
		}
	}
	return nil
}

func pens(drawn *compare.Results) []explorerSolver {
	solvers := make([]explorerSolver, len(drawn.Solvers))
	for s, solver := range drawn.Solvers {
		pen := figure.PenOf(s)
		set := explorerSolver{
			Label: wording.Label(solver.Parts) + solver.SourceSuffix, Hollow: pen.Hollow, Dashes: []float64{},
			Colour: fmt.Sprintf("#%02x%02x%02x", pen.Colour.R, pen.Colour.G, pen.Colour.B),
		}
		for _, dash := range pen.Dashes {
			set.Dashes = append(set.Dashes, dash.Points())
		}
		for _, corner := range pen.Marker {
			set.Marker = append(set.Marker, corner.X.Points(), -corner.Y.Points())
		}
		solvers[s] = set
	}
	return solvers
}

func costsJSON(drawn *compare.Results, m compare.Metric, room int) (costs []byte, fits bool) {
	costs = append(costs, '[')
	for s := range drawn.Solvers {
		costs = append(costs, '[')
		for i := range drawn.Instances {
			switch cost := drawn.Cost(s, i, m); {
			case math.IsNaN(cost):
				costs = append(costs, "null"...)
			case math.IsInf(cost, 1):
				costs = append(costs, '0')
			default:
				costs = strconv.AppendFloat(costs, cost, 'g', -1, 64)
			}
			costs = append(costs, ',')
			if len(costs) > room {
				return nil, false
			}
		}
		costs = append(costs[:len(costs)-1], "],"...)
	}
	return append(costs[:len(costs)-1], ']'), true
}
