// Package configs holds the files that are built into the coordinator: the
// shipped studies, the template of a new sweep file, and the JSON Schema of
// sweep files. It serves the commands and is not part of the stable API.
package configs

import (
	"embed"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/text/names"
)

// Template is the commented sweep file that `coordinator init` writes.
//
//go:embed template.yaml
var Template string

// Schema is the JSON Schema of sweep files.
//
//go:embed sweep.schema.json
var Schema string

//go:generate go run ./pictures studies/images
//go:embed studies
var studies embed.FS

// Studies returns the names of the shipped studies in alphabetical order.
func Studies() []string {
	files, _ := studies.ReadDir("studies") // embedded, so it cannot fail
	var list []string
	for _, file := range files {
		if name, ok := strings.CutSuffix(file.Name(), ".yaml"); ok {
			list = append(list, name)
		}
	}
	slices.Sort(list) // as files, "a-b.yaml" comes before "a.yaml"
	return list
}

// Study returns the file name and text of a shipped study, whatever the case
// and punctuation of name.
func Study(name string) (file string, text []byte, ok bool) {
	all := Studies()
	i := slices.IndexFunc(all, func(study string) bool { return names.Key(study) == names.Key(name) })
	if i < 0 {
		return "", nil, false
	}
	file = all[i] + ".yaml"
	text, err := studies.ReadFile(path.Join("studies", file))
	return file, text, err == nil
}

// StudyFile returns a data file or an image that a shipped study names.
func StudyFile(name string) ([]byte, error) { return studies.ReadFile(path.Join("studies", name)) }

// StudyFiles lists the names that [StudyFile] knows.
func StudyFiles() []string {
	files, _ := fs.Glob(studies, "studies/*/*") // fails only for a malformed pattern
	for i, name := range files {
		files[i] = strings.TrimPrefix(name, "studies/")
	}
	return files
}
