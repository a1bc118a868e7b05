package report

import (
	"cmp"
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/cgsweep/cgsweep/internal/report/table"
	"github.com/cgsweep/cgsweep/internal/reportspec"
	"github.com/cgsweep/cgsweep/internal/results/compare"
)

const (
	resultsFile = "results.csv"
	htmlFile    = "report.html"
	figuresDir  = "figures"
	tablesDir   = "tables"
	// sweepFile is not sweep.yaml, because that may be the user's own file in the same folder.
	sweepFile = "sweep-as-run.yaml"
)

// setupFiles hold the paragraph on the experimental setup, and its references.
var setupFiles = []string{"setup.tex", "setup.md", "setup.bib"}

// An Author is the command that writes a report into a folder.
type Author string

// ByRun is the author of the report at the end of a sweep.
const ByRun Author = "run"

// ByReport returns the author of a report that the user asked for. Reports in
// different metrics have different authors, so that one folder can hold them all.
func (r *Report) ByReport() Author { return Author("report --metric " + r.metric.Key()) }

// Save writes results.csv and then the rest of the report into dir.
//
// Earlier reports may have left tables and figures that this one does not have.
// Save removes those of the same author, because they are out of date. It keeps
// the others, and returns their names within dir.
func (r *Report) Save(ctx context.Context, dir string, author Author) (kept []string, err error) {
	// For many results, writing the rows takes as long as composing all the rest.
	results := file{resultsFile, r.runs().allRunRows().WriteCSV}
	var rows errgroup.Group
	rows.Go(func() error { return results.save(dir) })
	files := r.files()
	if err := rows.Wait(); err != nil {
		return nil, err
	}
	if err := saveAll(ctx, dir, files); err != nil {
		return nil, err
	}
	return tidy(dir, author, files, optionalFiles())
}

// files returns every file of the report but results.csv.
func (r *Report) files() []file {
	worded, typeset := &Report{r.spelled(inWords)}, &Report{r.spelled(inLaTeX)}
	plain, latex := worded.document(), typeset.document()
	plain.figures = typeset.figures().all()
	latex.figures = plain.figures
	files := []file{
		{htmlFile, func(w io.Writer) error { return worded.writeHTML(w, plain) }},
		{"report.md", func(w io.Writer) error { return plain.write(w, Markdown, Layout{}) }},
		{"report.tex", func(w io.Writer) error { return latex.write(w, LaTeX, Layout{}) }},
		{"summary.csv", r.summaries().overview().WriteCSV},
		{"summary.json", func(w io.Writer) error { return r.writeJSON(w) }},
	}
	if plain.setup != nil {
		files = append(files, textFile(setupFiles[0], latex.setup.LaTeX(true)), textFile(setupFiles[1], plain.setup.Markdown()), textFile(setupFiles[2], plain.setup.BibTeX()))
	}
	if text := sweepTexts(r.results); text != "" {
		files = append(files, textFile(sweepFile, text))
	}
	for _, t := range latex.tables {
		files = append(files, r.tableFile(t))
	}
	// The widest come first, so that the others fit into the memory of their pictures.
	byWidth := func(a, b illustration) int { return cmp.Compare(b.figure.Width(), a.figure.Width()) }
	for _, ill := range slices.SortedStableFunc(slices.Values(plain.figures), byWidth) {
		files = append(files, ill.files(figuresDir)...)
	}
	return files
}

// sweepTexts returns the files of the stored sweeps, each as one YAML document.
func sweepTexts(results *compare.Results) string {
	var texts []string
	for _, source := range results.Sources {
		if source.Text != "" {
			texts = append(texts, source.Text)
		}
	}
	return strings.Join(texts, "\n---\n")
}

// Overwrites reports whether saving a report into dir would replace the file.
func Overwrites(dir, path string) bool {
	input, err := os.Stat(path)
	return err == nil && slices.ContainsFunc(append(optionalFiles(), resultsFile, "summary.csv"), func(name string) bool {
		output, err := os.Stat(filepath.Join(dir, name))
		return err == nil && os.SameFile(input, output)
	})
}

// optionalFiles names every file that only some reports have.
func optionalFiles() []string {
	all := append(slices.Clone(setupFiles), sweepFile)
	for _, name := range tableNames() {
		all = append(all, tableFileName(name))
	}
	for _, kind := range figureKinds {
		for _, m := range compare.Metrics() {
			all = append(all, figureFileNames(figuresDir, figureName(kind, m))...)
		}
		all = append(all, figureFileNames(figuresDir, kind+"-"+reportspec.CostColumn)...)
	}
	return all
}

func tableFileName(name string) string { return filepath.Join(tablesDir, name+".tex") }

func (r *Report) tableFile(t table.Table) file {
	t.Study = r.results.Name()
	return file{tableFileName(t.Name), t.WriteLaTeX}
}

func figureFileNames(dir, name string) []string {
	base := filepath.Join(dir, name)
	return []string{base + ".png", base + ".pdf", base + ".svg", base + ".csv"}
}

func (ill illustration) files(dir string) []file {
	names := figureFileNames(dir, ill.name)
	return []file{{names[0], ill.figure.WritePNG}, {names[1], ill.figure.WritePDF}, {names[2], ill.figure.WriteSVG}, {names[3], ill.data.WriteCSV}}
}
