package sif

import (
	"bytes"
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/cgsweep/cgsweep/internal/source/packed"
	"github.com/cgsweep/cgsweep/internal/text/names"
	"github.com/cgsweep/cgsweep/internal/text/textfile"
)

// SetName is the name of the set of all unconstrained problems in the folder of SIF files.
const SetName = "cutest"

// IsSetName reports whether a name, in any case, is [SetName].
func IsSetName(name string) bool { return names.Key(name) == SetName }

// FolderAdvice tells a user who has no folder of SIF files how to get one.
const FolderAdvice = "get CUTEst's files from https://github.com/ralna/SIF, or from the folder sif of https://github.com/GrattonToint/S2MPJ," +
	" and give their folder as --sif-dir or in the variable MASTSIF"

// Read parses the content of a file in any usual text encoding, also inside gzip or
// bzip2. Every error is an [*Error].
func Read(content []byte) (*File, error) {
	if err := textfile.CheckSize(int64(len(content)), MaxFileSize); err != nil {
		return nil, &Error{Cause: err.Error()}
	}
	content, err := packed.Unpack(content, MaxFileSize)
	if err != nil {
		return nil, &Error{Cause: err.Error()}
	}
	text, err := textfile.Decode(content)
	if fault, failed := errors.AsType[*textfile.Error](err); failed {
		if bytes.IndexByte(content, 0) >= 0 {
			return nil, &Error{Line: fault.Line, Cause: fault.Cause}
		}
		// Only comments may hold more than ASCII, so an unknown code page does no harm.
		text = strings.ToValidUTF8(strings.TrimPrefix(string(content), "\ufeff"), "\ufffd")
	}
	file, err := Parse(text)
	if err == nil {
		file.size = int64(len(content))
	}
	return file, err
}

// HasExtension reports whether a file's name ends in .SIF, .SIF.gz or .SIF.bz2, in any case.
func HasExtension(file string) bool {
	return strings.EqualFold(path.Ext(packed.TrimExtension(file)), ".sif")
}

// Problems returns the SIF files among the files of a folder. It leaves out a compressed
// file that is also there unpacked.
func Problems(files []string) []string {
	isThere := map[string]bool{}
	for _, file := range files {
		isThere[file] = true
	}
	return slices.DeleteFunc(slices.Clone(files), func(file string) bool {
		unpacked := packed.TrimExtension(file)
		return !HasExtension(file) || unpacked != file && isThere[unpacked]
	})
}

// IsPath reports whether a user's text names a file, and not a problem in the folder.
func IsPath(text string) bool { return HasExtension(text) || strings.ContainsAny(text, `/\`) }

// ProblemName returns the name of a file without its folder and its extension .SIF.
func ProblemName(file string) string {
	name := file[strings.LastIndexAny(file, `/\`)+1:]
	if unpacked := packed.TrimExtension(name); HasExtension(name) && len(unpacked) > len(".sif") {
		return unpacked[:len(unpacked)-len(".sif")]
	}
	return name
}

// Find returns the one of the files that holds the named problem. An exact name goes
// first. Otherwise case does not matter, and the names of all editions are understood.
func Find(name string, files []string) (string, error) {
	files = Problems(files)
	problems := make([]string, len(files))
	for k, file := range files {
		problems[k] = ProblemName(file)
	}
	name = ProblemName(name)
	for _, key := range []func(string) string{strings.Clone, strings.ToUpper, originalName} {
		wanted := key(name)
		if k := slices.IndexFunc(problems, func(problem string) bool { return key(problem) == wanted }); k >= 0 {
			return files[k], nil
		}
	}
	return "", fmt.Errorf("the folder of SIF files has no problem %q%s", name, names.Hint(name, problems))
}

// renamed matches the problems that got a new name when their terms with the
// coefficient 0 were removed. Their functions are the same.
var renamed = regexp.MustCompile(`^(DIXMAAN[AEIM])1$`)

// originalName returns a problem's name in the oldest editions. It also undoes the changes by
// which the edition S2MPJ makes each name an identifier: it has n10FOLDTRLS for
// 10FOLDTRLS, and BAmL1SPLS for BA-L1SPLS.
func originalName(name string) string {
	if len(name) > 1 && name[0] == 'n' && isDigit(name[1]) {
		name = name[1:]
	}
	if name != strings.ToLower(name) {
		name = strings.ReplaceAll(name, "m", "-")
	}
	return renamed.ReplaceAllString(strings.ToUpper(name), "$1")
}

// CheckInSet returns an [*Error] if the set of all unconstrained problems leaves the model
// out. A published table of the set must keep its rows, so fixed variables still do that.
func (m *Model) CheckInSet() error {
	if m.Fixed == nil {
		return nil
	}
	return &Error{Cause: "the problem has fixed variables" + FixedVariables.Advice(), Excluded: FixedVariables}
}

// Advice returns the end of a message about the problems that the set leaves out.
func (e Exclusion) Advice() string {
	if e == FixedVariables {
		return "; to solve one in its free variables, name it as in {sif: NAME}"
	}
	return ""
}
