package coordinatorcli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"github.com/cgsweep/cgsweep/internal/source/sif"
	"github.com/cgsweep/cgsweep/internal/task"
	"github.com/cgsweep/cgsweep/internal/text/badinput"
	"github.com/cgsweep/cgsweep/internal/text/printable"
	"github.com/cgsweep/cgsweep/internal/text/textfile"
	"github.com/cgsweep/cgsweep/pkg/problem"
)

// sifDir returns the folder of SIF files, or "" if none is set.
func sifDir(cmd *cobra.Command) string {
	return cmp.Or(cmd.Flag("sif-dir").Value.String(), os.Getenv("MASTSIF"))
}

// listSIFFiles returns the paths of the SIF files in a folder.
func listSIFFiles(dir string) (paths []string, err error) {
	if dir == "" {
		return nil, errors.New("no folder of SIF files is set; " + sif.FolderAdvice)
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, fmt.Errorf("cannot read the folder of SIF files %s: %w; %s", dir, errors.Unwrap(err), sif.FolderAdvice)
	}
	for _, entry := range entries {
		if !entry.IsDir() {
			paths = append(paths, filepath.Join(dir, entry.Name()))
		}
	}
	paths = sif.Problems(paths)
	if len(paths) == 0 {
		return nil, fmt.Errorf("the folder %s has no file that ends in .SIF; %s", dir, sif.FolderAdvice)
	}
	return paths, nil
}

// findSIFFile returns the path that a name on the command line stands for: the name
// itself if it is a file, or else a problem in the folder of SIF files.
func findSIFFile(dir, name string) (string, error) {
	if _, err := os.Stat(name); sif.IsPath(name) && (err == nil || dir == "" || strings.ContainsAny(name, `/\`)) {
		return name, nil
	}
	paths, err := listSIFFiles(dir)
	if err != nil {
		return "", err
	}
	return sif.Find(name, paths)
}

// lookUpProblem returns the built-in problem of that name or, if there is none, the path
// of the SIF file. A name that ends in .SIF is never a built-in problem.
func lookUpProblem(cmd *cobra.Command, name string) (builtIn problem.Definition, sifPath string, err error) {
	sifPath, sifErr := findSIFFile(sifDir(cmd), name)
	if sif.HasExtension(name) {
		return builtIn, sifPath, sifErr
	}
	if builtIn, err = problem.Lookup(name); err != nil && sifErr == nil {
		return builtIn, sifPath, nil
	}
	if err == nil && sifErr == nil && sif.ProblemName(sifPath) == name {
		warnOf(cmd, []string{fmt.Sprintf("%s is taken for the built-in problem %s; for CUTEst's problem, write %[1]s.SIF", name, builtIn.Name)})
	}
	return builtIn, "", err
}

func readSIFFile(path string) (content []byte, file *sif.File, err error) {
	if content, err = textfile.ReadBytes(path, sif.MaxFileSize); err == nil {
		file, err = sif.Read(content)
	}
	return content, file, err
}

// sifProblem compiles a SIF file. Each of params has the form NAME=VALUE.
func sifProblem(cmd *cobra.Command, path string, params []string) (*task.Problem, error) {
	content, file, err := readSIFFile(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	for _, warning := range file.Warnings {
		warnOf(cmd, []string{path + ": " + warning})
	}
	d := problem.Definition{Name: sif.ProblemName(path), SIF: problem.NewFile(path, content), Params: map[string]float64{}}
	for _, param := range params {
		name, text, _ := strings.Cut(param, "=")
		if d.Params[name], err = strconv.ParseFloat(text, 64); err != nil {
			return nil, fmt.Errorf("--sif-param takes a name and a number, as in N=1000, not %q", param)
		}
	}
	p, err := task.NewProblemWith(d, func(problem.File) ([]byte, error) { return content, nil })
	if err != nil {
		return nil, err
	}
	for _, warning := range p.Verify(cmd.Context(), p.Dimension) {
		warnOf(cmd, []string{strings.TrimPrefix(warning.Error(), "sif: ")})
	}
	return p, nil
}

// listSIFProblems prints a row for each unconstrained problem, and then names the other files.
func listSIFProblems(w io.Writer, paths []string) error {
	out := newColumns(w)
	out.rowf("PROBLEM\tCLASS\tDIMENSION\tPARAMETERS (OTHER VALUES THAT THE FILE SUGGESTS)")
	excluded := map[sif.Exclusion][]string{}
	var broken []string
	for _, path := range paths {
		_, file, err := readSIFFile(path)
		var model *sif.Model
		if err == nil {
			model, err = file.Decode(nil)
		}
		if err == nil && len(paths) > 1 {
			err = model.CheckInSet()
		}
		name := printable.Text(sif.ProblemName(path))
		switch fault, isFault := errors.AsType[*sif.Error](err); {
		case err == nil:
			out.rowf("%s\t%s\t%d\t%s", name, printable.Text(file.Class), len(model.Start), describeSIFParameters(file))
		case len(paths) == 1:
			return badinput.Errorf("%s: %w", path, err)
		case isFault && fault.Excluded != "":
			excluded[fault.Excluded] = append(excluded[fault.Excluded], name)
		default:
			broken = append(broken, printable.Text(fmt.Sprintf("%s: %v", filepath.Base(path), err)))
		}
	}
	if err := out.Flush(); err != nil {
		return err
	}
	for _, reason := range slices.Sorted(maps.Keys(excluded)) {
		fmt.Fprintf(w, "\nThe set leaves out %s with %s: %s\n", english.Plural(len(excluded[reason]), "problem", ""), reason, strings.Join(excluded[reason], " ")+reason.Advice())
	}
	for _, fault := range broken {
		fmt.Fprintf(w, "\nThe set leaves out %s\n", fault)
	}
	return nil
}

// describeSIFParameters gives a text such as "N=10 (100, 1000), ALPHA=0.5".
func describeSIFParameters(file *sif.File) string {
	format := func(v float64) string { return strconv.FormatFloat(v, 'g', 12, 64) }
	var descriptions []string
	for _, p := range file.Parameters {
		var others []string
		for _, v := range p.Suggested {
			if v != p.Default {
				others = append(others, format(v))
			}
		}
		description := p.Name + "=" + format(p.Default)
		if others != nil {
			description += " (" + strings.Join(others, ", ") + ")"
		}
		descriptions = append(descriptions, description)
	}
	return strings.Join(descriptions, ", ")
}
