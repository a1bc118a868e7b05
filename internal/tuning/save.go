package tuning

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/report/table"
)

// Print writes the verdict for a terminal of the given width, which is 0 if it is not known.
func (o *Outcome) Print(w io.Writer, width int) error {
	const usualWidth = 100
	if width <= 0 {
		width = usualWidth
	}
	var text bytes.Buffer
	for _, t := range []table.Table{o.scoresTable(plainLabel), o.profiles().rangesTable()} {
		if err := t.WriteText(&text, width); err != nil {
			return err
		}
		text.WriteString("\n")
	}
	for _, paragraph := range o.paragraphs() {
		text.WriteString(strings.TrimRight(table.Wrap(paragraph, "", width), "\n") + "\n\n")
	}
	_, err := w.Write(bytes.TrimSuffix(text.Bytes(), []byte("\n")))
	return err
}

func (o *Outcome) paragraphs() []string {
	all := o.verdict()
	for _, caution := range o.cautions() {
		all = append(all, "Caution: "+caution)
	}
	return all
}

func (o *Outcome) writeMarkdown(w io.Writer, ranges table.Table) error {
	var text bytes.Buffer
	fmt.Fprintf(&text, "# Tuning of %s\n\n", table.EscapeMarkdown(o.Name()))
	for _, paragraph := range o.paragraphs() {
		fmt.Fprintf(&text, "%s\n\n", table.EscapeMarkdown(paragraph))
	}
	for _, t := range []table.Table{o.scoresTable(plainLabel), ranges} {
		if err := t.WriteMarkdown(&text); err != nil {
			return err
		}
		text.WriteString("\n")
	}
	fmt.Fprintf(&text, "![The training score against each parameter](figures/tuning.png)\n\nTraining problems: %s.\n\nTest problems: %s.\n",
		table.EscapeMarkdown(strings.Join(o.Training.Labels(), ", ")), table.EscapeMarkdown(strings.Join(o.Test.Labels(), ", ")))
	_, err := text.WriteTo(w)
	return err
}

// Save writes the files of the tuning into dir, beside the report of its last sweep.
// The folder sourceDir is that of the sweep file.
func (o *Outcome) Save(dir, sourceDir string) error {
	tuned, err := o.tunedFile(dir, sourceDir)
	if err != nil {
		return err
	}
	profiles := o.profiles()
	picture := profiles.figure(o.File.Corners.Report.FigureSize.Width, o.typesetLabel)
	return errors.Join(
		saveBytes(dir, "tuned.yaml", tuned),
		save(dir, "tuning.csv", o.candidatesTable().WriteCSV),
		save(dir, "tuning-summary.csv", o.scoresTable(plainLabel).WriteCSV),
		save(dir, "tuning.md", func(w io.Writer) error { return o.writeMarkdown(w, profiles.rangesTable()) }),
		save(dir, "tables/tuning.tex", o.scoresTable(o.typesetLabel).WriteLaTeX),
		save(dir, "figures/tuning.csv", profiles.curvesTable().WriteCSV),
		save(dir, "figures/tuning.png", picture.WritePNG),
		save(dir, "figures/tuning.pdf", picture.WritePDF),
		save(dir, "figures/tuning.svg", picture.WriteSVG),
	)
}

// tunedFile returns the text of tuned.yaml. The names of files in it are relative to its
// folder, so those files are copied there. One whose name is taken there, or leads out of the
// folder, gets its full path.
func (o *Outcome) tunedFile(dir, sourceDir string) ([]byte, error) {
	request := o.final()
	// With the tuning's own name, running the file would replace the tuning and its folder.
	request.Name, request.Paths = o.Name()+"-tuned", map[string]string{}
	for _, file := range o.File.Corners.Files() {
		name := filepath.Clean(filepath.FromSlash(strings.ReplaceAll(file.Name, `\`, "/")))
		content, _ := o.File.Corners.Content(file) // it is one of the sweep's own
		if filepath.IsAbs(name) || strings.HasPrefix(name, "$MASTSIF") {
			continue
		}
		there, err := os.ReadFile(filepath.Join(dir, name))
		switch {
		case err == nil && bytes.Equal(there, content) && !isOutput(name):
		case filepath.IsLocal(name) && !isOutput(name) && errors.Is(err, fs.ErrNotExist):
			err = saveBytes(dir, name, content)
		default:
			request.Paths[file.Name], err = filepath.Abs(filepath.Join(sourceDir, name))
		}
		if err != nil {
			return nil, err
		}
	}
	text, err := o.File.Text(request)
	return append([]byte("# The values that `coordinator tune` chose, on the test problems.\n"), text...), err
}

// isOutput reports whether a report may write a table of numbers under this name.
func isOutput(name string) bool {
	return slices.Contains([]string{"results.csv", "summary.csv", "tuning.csv", "tuning-summary.csv"}, name) || filepath.Dir(name) == "figures"
}

func save(dir, name string, write func(io.Writer) error) error {
	var content bytes.Buffer
	if err := write(&content); err != nil {
		return fmt.Errorf("writing %s: %w", name, err)
	}
	return saveBytes(dir, name, content.Bytes())
}

func saveBytes(dir, name string, content []byte) error {
	path := filepath.Join(dir, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return os.WriteFile(path, content, 0o666)
}
