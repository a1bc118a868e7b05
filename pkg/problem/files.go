package problem

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"slices"
)

// A File stands for the content of a file. A changed file therefore makes a new
// problem, and a renamed file does not.
type File struct {
	// Name is the file's name as the user wrote it. It is only for messages and reports.
	Name string `json:"name"`
	// Hash is the SHA-256 of the content, in lower-case hexadecimal.
	Hash string `json:"hash"`
	// Size is the length of the content in bytes.
	Size int64 `json:"size"`
}

// NewFile returns the File that stands for content.
func NewFile(name string, content []byte) File {
	hash := sha256.Sum256(content)
	return File{Name: name, Hash: hex.EncodeToString(hash[:]), Size: int64(len(content))}
}

// MarshalYAML writes the file's name, as a sweep file does.
func (f File) MarshalYAML() (any, error) { return f.Name, nil }

// Contents returns the content of a file. The caller does not change it.
type Contents func(File) ([]byte, error)

// Files lists the files that [CompileWith] needs, each content once.
func (d Definition) Files() []File {
	var files []File
	add := func(file File) {
		if file != (File{}) && !slices.ContainsFunc(files, func(other File) bool { return other.Hash == file.Hash }) {
			files = append(files, file)
		}
	}
	for _, file := range d.source().files() {
		add(file)
	}
	for _, name := range slices.Sorted(maps.Keys(d.Data)) {
		add(d.Data[name].File)
	}
	return files
}

// read returns a file's content, after checking it against the hash.
func (contents Contents) read(file File) ([]byte, error) {
	if contents == nil {
		return nil, fmt.Errorf("%s: the content of the file was not supplied", file.Name)
	}
	content, err := contents(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file.Name, err)
	}
	if NewFile(file.Name, content) != file {
		return nil, fmt.Errorf("%s: the content does not match the file's hash and size", file.Name)
	}
	return content, nil
}
