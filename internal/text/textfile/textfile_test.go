package textfile

import (
	"encoding/binary"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"pgregory.net/rapid"

	_ "github.com/cgsweep/cgsweep/internal/testkit/seedtest"
)

func inUTF16(order binary.AppendByteOrder, text string) (data []byte) {
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return data
}

func inUTF32(order binary.AppendByteOrder, text string) (data []byte) {
	for _, r := range text {
		data = order.AppendUint32(data, uint32(r))
	}
	return data
}

func TestEveryUnicodeEncodingGivesTheTextBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := "name: " + rapid.StringOfN(rapid.RuneFrom([]rune("ab ,\nσé−·𝛽")), 0, 5, -1).Draw(t, "text")
		saved := strings.ReplaceAll(text, "\n", rapid.SampledFrom([]string{"\n", "\r\n", "\r"}).Draw(t, "line end"))
		for name, data := range map[string][]byte{
			"UTF-8":             []byte(saved),
			"UTF-8, mark":       []byte("\ufeff" + saved),
			"UTF-8, two marks":  []byte("\ufeff\ufeff" + saved),
			"UTF-16LE":          inUTF16(binary.LittleEndian, "problem "+saved),
			"UTF-16BE":          inUTF16(binary.BigEndian, "problem "+saved),
			"UTF-16LE and mark": inUTF16(binary.LittleEndian, "\ufeff"+saved),
			"UTF-16BE and mark": inUTF16(binary.BigEndian, "\ufeff"+saved),
			"UTF-32LE and mark": inUTF32(binary.LittleEndian, "\ufeff"+saved),
			"UTF-32BE and mark": inUTF32(binary.BigEndian, "\ufeff"+saved),
		} {
			if got, err := Decode(data); err != nil || strings.TrimPrefix(got, "problem ") != text {
				t.Fatalf("%s: got %q, %v; want %q", name, got, err, text)
			}
		}
	})
}

func TestWindows1252(t *testing.T) {
	got, err := Decode([]byte("\xa0\xa0\xa0\xa0Dolan\x96Mor\xe9, 2\xb7x\r\n"))
	if want := "\u00a0\u00a0\u00a0\u00a0Dolan–Moré, 2·x\n"; err != nil || got != want {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestWhatIsNotTextIsRefused(t *testing.T) {
	for name, test := range map[string]struct{ data, want string }{
		"workbook":        {"PK\x03\x04\x14\x00", "this is a workbook"},
		"appended UTF-16": {"one: 1\ntwo: 2\nt\x00h\x00", "line 3: the file holds a zero byte"},
		"mixed":           {"σ: 1\nMor\xe9\n", "line 2: a character is damaged"},
		"cut UTF-16":      {"\xff\xfea\x00\n\x00b", "line 2: a character is damaged"},
		"Cyrillic":        {"a\n\xec\xe5\xf2\xee\xe4", "line 2: this line is in neither"},
		"not 1252":        {"a\n\n\x81", "line 3: a character is damaged"},
	} {
		if _, err := Decode([]byte(test.data)); err == nil || !strings.HasPrefix(err.Error(), test.want) {
			t.Errorf("%s: got %v, want %q", name, err, test.want)
		}
	}
}

func TestRead(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "file")
	if err := os.WriteFile(path, []byte("abc\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if got, err := Read(path, 5); err != nil || got != "abc\n" {
		t.Errorf("at the limit: got %q, %v", got, err)
	}
	if _, err := Read(path, 4); err == nil || !strings.Contains(err.Error(), "limit of 4 B") {
		t.Errorf("past the limit: got %v", err)
	}
	for _, path := range []string{dir, filepath.Join(dir, "missing")} {
		_, err := Read(path, 5)
		if _, ok := errors.AsType[*Error](err); !ok || strings.Contains(err.Error(), dir) {
			t.Errorf("got %#v, want an *Error that leaves out the path", err)
		}
	}
}
