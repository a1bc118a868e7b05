// Package textfile reads text as editors and spreadsheets save it, and hands it
// on as UTF-8 with LF line ends.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"
	"unsafe"

	"github.com/dustin/go-humanize"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// An Error says why a file cannot be read as text. It leaves naming the file
// to the caller.
type Error struct {
	// Line counts from 1; it is 0 if the cause is the whole file's.
	Line  int
	Cause string
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return e.Cause
	}
	return fmt.Sprintf("line %d: %s", e.Line, e.Cause)
}

// Read decodes the file at path, which may be a pipe, and refuses one of more
// than limit bytes. Every error is an [*Error].
func Read(path string, limit int64) (string, error) {
	data, err := ReadBytes(path, limit)
	if err != nil {
		return "", err
	}
	return decode(data)
}

// ReadBytes is like [Read], but does not decode the file.
func ReadBytes(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, unreadable(err)
	}
	defer file.Close()

	data := new(bytes.Buffer)
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		if err := CheckSize(info.Size(), limit); err != nil {
			return nil, err
		}
		data = bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead)) // Grow would clear it first
	}
	size, err := data.ReadFrom(io.LimitReader(file, limit+1))
	if err != nil {
		return nil, unreadable(err)
	}
	if err := CheckSize(size, limit); err != nil {
		return nil, err
	}
	return data.Bytes(), nil
}

// CheckSize returns the [*Error] for a file of more than limit bytes.
func CheckSize(size, limit int64) error {
	if size <= limit {
		return nil
	}
	return &Error{Cause: "the file is larger than the limit of " + humanize.IBytes(uint64(limit))}
}

func unreadable(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return &Error{Cause: err.Error()}
}

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Decode reads UTF-8, UTF-16, UTF-32 with a byte-order mark and, failing
// those, Windows-1252. Every error is an [*Error].
func Decode(data []byte) (string, error) { return decode(bytes.Clone(data)) }

// decode keeps data as the memory of its text, since a file may have hundreds of megabytes.
func decode(data []byte) (string, error) {
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")) {
		return "", &Error{Cause: "this is a workbook, document or archive, not text; save it as plain text or CSV"}
	}
	source := detect(data)
	if source != nil {
		var err error
		if data, err = source.NewDecoder().Bytes(data); err != nil {
			return "", &Error{Cause: err.Error()}
		}
	}
	// A file that has passed through several tools can have several marks.
	text := strings.TrimLeft(unsafe.String(unsafe.SliceData(data), len(data)), "\ufeff")
	if strings.Contains(text, "\r") {
		text = lineEnds.Replace(text)
	}
	if at := strings.IndexByte(text, 0); at >= 0 {
		return "", errorAt(text, at, "the file holds a zero byte, so it is not text or mixes encodings; save it as UTF-8")
	}
	// Decoders write U+FFFD for what they cannot read; in UTF-8 it is the user's own.
	if source != nil || !utf8.ValidString(text) {
		if at := strings.IndexRune(text, utf8.RuneError); at >= 0 {
			return "", errorAt(text, at, "a character is damaged or in another encoding than the rest; type it again and save the file as UTF-8")
		}
	}
	if source == charmap.Windows1252 {
		if at := otherCodePage(text); at >= 0 {
			return "", errorAt(text, at, "this line is in neither UTF-8 nor Windows-1252; save the file as UTF-8")
		}
	}
	return text, nil
}

// otherCodePage finds what Chinese, Cyrillic or Greek looks like when it is read
// as Windows-1252: a longer run of varied non-ASCII characters than Western
// languages have. It returns an offset in the run, or -1.
func otherCodePage(text string) int {
	const suspicious = 4
	run, last := 0, rune(0)
	for at, r := range text {
		if r < utf8.RuneSelf {
			run = 0
		} else if r != last {
			run++
		}
		last = r
		if run == suspicious {
			return at
		}
	}
	return -1
}

func errorAt(text string, offset int, cause string) error {
	return &Error{Line: 1 + strings.Count(text[:offset], "\n"), Cause: cause}
}

// detect returns the encoding of data, or nil for UTF-8.
func detect(data []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe"), mostlyZero(data, 1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff"), mostlyZero(data, 0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case utf8.Valid(data), mostlyUTF8(data):
		return nil
	}
	return charmap.Windows1252
}

// mostlyZero reports whether most bytes of the given parity are zero, as they
// are in UTF-16 text that is mostly ASCII.
func mostlyZero(data []byte, parity int) bool {
	const sample = 512
	data = data[:min(len(data), sample)]
	zeros := 0
	for i := parity; i < len(data); i += 2 {
		if data[i] == 0 {
			zeros++
		}
	}
	return zeros > len(data)/4
}

// mostlyUTF8 tells UTF-8 with a few stray bytes, which Windows-1252 would
// garble, from Windows-1252, where a valid UTF-8 sequence is a rare accident.
func mostlyUTF8(data []byte) bool {
	sequences, strays := 0, 0
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if size > 1 {
			sequences++
		} else if r == utf8.RuneError {
			strays++
		}
		data = data[size:]
	}
	return sequences >= strays
}
