package packed

import (
	"bytes"
	"compress/gzip"
	"runtime"
	"strings"
	"testing"
)

func TestTheLimitIsOnTheUnpackedSizeAndCostsNoMemory(t *testing.T) {
	const size = 8 << 20
	var file bytes.Buffer
	w := gzip.NewWriter(&file)
	if _, err := w.Write(make([]byte, size)); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	if content, err := Unpack(file.Bytes(), size); err != nil || len(content) != size {
		t.Errorf("at the limit, got %d bytes and %v", len(content), err)
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := Unpack(file.Bytes(), size-1)
	runtime.ReadMemStats(&after)
	if taken := after.TotalAlloc - before.TotalAlloc; err == nil || !strings.Contains(err.Error(), "larger than the limit") || taken > size/8 {
		t.Errorf("above the limit, took %d bytes and got %v", taken, err)
	}
}
