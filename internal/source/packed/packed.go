// Package packed reads files that are compressed with gzip or bzip2, within a limit on
// their unpacked size.
package packed

import (
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"fmt"
	"io"
	"path"
	"regexp"
	"strings"

	"github.com/dustin/go-humanize"
)

var bzip2Start = regexp.MustCompile(`^BZh[1-9](1AY&SY|\x17rE8P)`)

// Is reports whether content is compressed with gzip or bzip2.
func Is(content []byte) bool { return opener(content) != nil }

func opener(content []byte) func() (io.Reader, error) {
	switch {
	case bytes.HasPrefix(content, []byte("\x1f\x8b")):
		return func() (io.Reader, error) { return gzip.NewReader(bytes.NewReader(content)) }
	case bzip2Start.Match(content[:min(len(content), 10)]):
		return func() (io.Reader, error) { return bzip2.NewReader(bytes.NewReader(content)), nil }
	}
	return nil
}

// Unpack returns what a compressed file holds. It returns any other content as it is.
func Unpack(content []byte, limit int64) ([]byte, error) {
	open := opener(content)
	if open == nil {
		return content, nil
	}
	return ReadAll(open, limit)
}

// ReadAll reads a compressed stream twice: first to count its bytes, and then into memory
// of that size. So a small file that unpacks to more than limit bytes takes no memory.
func ReadAll(open func() (io.Reader, error), limit int64) ([]byte, error) {
	stream, err := open()
	if err != nil {
		return nil, damaged(err)
	}
	size, err := io.Copy(io.Discard, io.LimitReader(stream, limit+1))
	switch {
	case err != nil:
		return nil, damaged(err)
	case size > limit:
		return nil, fmt.Errorf("when it is unpacked, the file is larger than the limit of %s", humanize.IBytes(uint64(limit)))
	}
	if stream, err = open(); err != nil {
		return nil, damaged(err)
	}
	content := make([]byte, size)
	if _, err := io.ReadFull(stream, content); err != nil {
		return nil, damaged(err)
	}
	return content, nil
}

func damaged(err error) error {
	return fmt.Errorf("the compressed data is damaged or cut short (%w)", err)
}

// TrimExtension removes .gz or .bz2 from the end of a file's name.
func TrimExtension(name string) string {
	if extension := path.Ext(name); strings.EqualFold(extension, ".gz") || strings.EqualFold(extension, ".bz2") {
		return strings.TrimSuffix(name, extension)
	}
	return name
}
