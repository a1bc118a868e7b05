package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/cgsweep/cgsweep/configs"
	"github.com/cgsweep/cgsweep/internal/text/names"
	"github.com/cgsweep/cgsweep/internal/text/textfile"
	"github.com/cgsweep/cgsweep/pkg/problem"
	"github.com/cgsweep/cgsweep/pkg/sweep/internal/yamldoc"
)

// Load reads the sweep file at the given path or, if there is none, the shipped
// study of that name. It also reads the files that the sweep file names, relative
// to it. SIF files are in the folder $MASTSIF. Every error is an [*Error].
func Load(fileOrStudy string) (*Sweep, error) { return LoadWith(fileOrStudy, "") }

// LoadWith is like [Load], with sifDir in place of $MASTSIF unless it is empty.
func LoadWith(fileOrStudy, sifDir string) (*Sweep, error) {
	file, data, files, err := locate(fileOrStudy, sifDir)
	if err != nil {
		return nil, err
	}
	return parse(file, data, files)
}

// locate reads a sweep file or a study, and says where the files are that it may name.
func locate(fileOrStudy, sifDir string) (file string, data []byte, _ fileSource, _ error) {
	sifDir = cmp.Or(sifDir, os.Getenv("MASTSIF"))
	info, err := os.Stat(fileOrStudy)
	if err == nil && !info.IsDir() {
		text, err := textfile.Read(fileOrStudy, maxFileBytes)
		if err != nil {
			return "", nil, nil, textError(fileOrStudy, err)
		}
		return fileOrStudy, []byte(text), localFiles{besideFile(fileOrStudy), sifDir}, nil
	}
	if !strings.ContainsAny(fileOrStudy, `/\`) {
		if file, data, ok := configs.Study(fileOrStudy); ok {
			return file, data, localFiles{configs.StudyFile, sifDir}, nil
		}
	}
	cause := "no such file or shipped study" + names.Hint(fileOrStudy, append(sweepFilesBeside(fileOrStudy), configs.Studies()...))
	switch {
	case err == nil:
		cause = "this is a folder, not a sweep file"
	case !errors.Is(err, os.ErrNotExist):
		cause = errors.Unwrap(err).Error()
	}
	return "", nil, nil, &Error{File: fileOrStudy, Cause: cause}
}

func sweepFilesBeside(path string) (files []string) {
	dir := filepath.Dir(path)
	entries, _ := os.ReadDir(dir) // only for a hint
	for _, entry := range entries {
		if slices.Contains([]string{".yaml", ".yml", ".json"}, filepath.Ext(entry.Name())) {
			files = append(files, filepath.Join(dir, entry.Name()))
		}
	}
	return files
}

// Parse reads a sweep from YAML or JSON in UTF-8, UTF-16 or Windows-1252. The
// file's name is for messages and for the sweep's default name; nothing is
// opened, so a sweep that names files needs [ParseWith]. Every error is an [*Error].
func Parse(file string, data []byte) (*Sweep, error) { return ParseWith(file, data, nil, nil) }

// ParseWith is like [Parse], for a sweep whose [Sweep.Files] are supplied with it.
// It opens no path.
func ParseWith(file string, data []byte, files []problem.File, contents problem.Contents) (*Sweep, error) {
	return parse(file, data, suppliedFiles{files, contents})
}

func parse(file string, data []byte, files fileSource) (*Sweep, error) {
	text, err := decode(data)
	if err != nil {
		return nil, textError(file, err)
	}
	s := &Sweep{File: filepath.Base(file), Source: text}
	s.Warnings, err = read(file, text, func(r *reader, root *yaml.Node) { r.sweep(s, root, files) })
	if err != nil {
		return nil, err
	}
	return s, nil
}

// read passes a document to use, and returns its first mistake or else its warnings.
func read(file, text string, use func(r *reader, root *yaml.Node)) (warnings []string, _ error) {
	faults, mistake := yamldoc.Read(text, keyHint, func(d *yamldoc.Document, root *yaml.Node) { use(&reader{d}, root) })
	if mistake != nil {
		return nil, faultError(file, *mistake)
	}
	const most = 20
	for _, fault := range faults[:min(len(faults), most)] {
		warnings = append(warnings, faultError(file, fault).Error())
	}
	if len(faults) > most {
		warnings = append(warnings, fmt.Sprintf("%s: and %d more warnings", file, len(faults)-most))
	}
	return warnings, nil
}

func faultError(file string, fault yamldoc.Fault) *Error {
	return &Error{File: file, Line: fault.Line, Column: fault.Column, Cause: fault.Cause}
}

func decode(data []byte) (string, error) {
	if err := textfile.CheckSize(int64(len(data)), maxFileBytes); err != nil {
		return "", err
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return "", err
	}
	// Decoding can lengthen the text, and Sweep.Source must parse again.
	return text, textfile.CheckSize(int64(len(text)), maxFileBytes)
}

func textError(file string, err error) *Error {
	if fault, ok := errors.AsType[*textfile.Error](err); ok {
		return &Error{File: file, Line: fault.Line, Cause: fault.Cause}
	}
	return &Error{File: file, Cause: err.Error()}
}

// top reads the keys at the top of the document, and gives s its name and description.
func (r *reader) top(s *Sweep, root *yaml.Node) yamldoc.Fields {
	if root.Kind != yaml.MappingNode {
		r.Fail(root, "a sweep file is a mapping with the keys methods, problems and dimensions, each followed by a colon and a space")
	}
	top := r.Fields(root, "a sweep", sweepKeys)
	s.Name = r.sweepName(top["name"], s.File)
	s.Description = r.Prose(top["description"], "description")
	for _, key := range []string{"methods", "problems"} {
		if top[key] == nil {
			r.Fail(root, "the key %q is missing; a sweep needs methods, problems and dimensions", key)
		}
	}
	return top
}

// sweep reads the whole document into s.
func (r *reader) sweep(s *Sweep, root *yaml.Node, files fileSource) {
	top := r.top(s, root)
	if top["tune"] != nil {
		r.Warn(top["tune"], "only `coordinator tune` reads the section tune; here every combination runs on every problem")
	}
	ofProblems := problemReader{fileReader: fileReader{reader: *r, fileSource: files}}
	ofMethods := methodReader{gridReader{reader: *r, choices: map[settingAt][]choice{}}, &ofProblems.fileReader}
	ofReport := reportReader{*r}

	// Both are counted before either is multiplied out, so that a refusal is cheap.
	methods, solvers := ofMethods.methods(top)
	problems, instances := ofProblems.problems(top)
	r.Within(root, solvers*instances, maxTasks, "tasks")

	s.Solvers = ofMethods.solvers(methods)
	ofProblems.addTo(s, problems, top["problems"])
	s.Report = ofReport.report(top["report"], s)
	s.Report.LeftOut = ofProblems.omissions()
}

// unsafeInFolder matches what some system does not allow in a folder's name, or
// would take for a flag or a hidden file.
var unsafeInFolder = regexp.MustCompile(`[/\\:*?"<>|\pC]|^[-. ]+|[. ]+$|^(?i:con|prn|aux|nul|com\d|lpt\d)(\.|$)`)

func (r *reader) sweepName(node *yaml.Node, file string) string {
	// Folder names end at 255 bytes, and a schedule adds a date.
	const longest = 200
	if node == nil {
		name := strings.TrimSuffix(file, filepath.Ext(file))
		name = strings.ToValidUTF8(name[:min(len(name), longest)], "")
		name = unsafeInFolder.ReplaceAllString(name, "_")
		if strings.Trim(name, "_") == "" {
			return "sweep"
		}
		return name
	}
	name := r.Name(node, "name")
	if len(name) > longest {
		r.Fail(node, "name is too long to be the name of the results folder; shorten it")
	}
	if unsafe := unsafeInFolder.FindString(name); unsafe != "" {
		r.Fail(node, "name is also the name of the results folder, so it cannot contain %q; use letters, digits and hyphens, and put free text under description", unsafe)
	}
	return name
}
