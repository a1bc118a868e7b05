package ondisk

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"os"
	"slices"
	"time"
)

// A checkpoint file has a header, the solver's state, and the CRC-32C of both.
type header struct {
	Magic [len(magic)]byte
	Task  TaskID
	Usage Usage
}

const magic = "cgsweep checkpoint 1\n"

// A TaskID is the hash of what a task computes.
type TaskID = [16]byte

// Usage is what a task has used so far, on all the workers that ran it.
type Usage struct {
	CPU, Elapsed time.Duration
	// Threads is the most threads that worked on it at one time.
	Threads int64
}

var (
	errDamaged = errors.New("the file is damaged or incomplete")
	errForeign = errors.New("the file is not a checkpoint of this task")
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// encode writes a checkpoint file to w.
func encode(w io.Writer, task TaskID, usage Usage, state func(io.Writer) error) error {
	checksum := crc32.New(castagnoli)
	body := pieceWriter{io.MultiWriter(checksum, w)}
	if err := binary.Write(body, binary.BigEndian, header{[len(magic)]byte([]byte(magic)), task, usage}); err != nil {
		return err
	}
	if err := state(body); err != nil {
		return err
	}
	_, err := w.Write(checksum.Sum(nil))
	return err
}

// decode checks the whole of a file, and returns the part that holds the state.
func decode(file *os.File, task TaskID) (state *io.SectionReader, usage Usage, err error) {
	info, err := file.Stat()
	if err != nil {
		return nil, usage, err
	}
	var head header
	headerBytes, bodyBytes := int64(binary.Size(head)), info.Size()-crc32.Size
	if bodyBytes < headerBytes {
		return nil, usage, errDamaged
	}
	checksum := crc32.New(castagnoli)
	body := io.TeeReader(io.LimitReader(file, bodyBytes), checksum)
	if err := binary.Read(body, binary.BigEndian, &head); err != nil {
		return nil, usage, err
	}
	if string(head.Magic[:]) != magic || head.Task != task {
		return nil, usage, errForeign
	}
	if _, err := io.CopyN(checksum, file, bodyBytes-headerBytes); err != nil {
		return nil, usage, err
	}
	var stored uint32
	if err := binary.Read(file, binary.BigEndian, &stored); err != nil {
		return nil, usage, err
	} else if stored != checksum.Sum32() {
		return nil, usage, errDamaged
	}
	return io.NewSectionReader(file, headerBytes, bodyBytes-headerBytes), head.Usage, nil
}

// A pieceWriter passes on a long vector in pieces that fit the CPU's cache, so that
// the checksum and the file need only one pass through memory.
type pieceWriter struct{ io.Writer }

func (w pieceWriter) Write(data []byte) (written int, err error) {
	for piece := range slices.Chunk(data, 256<<10) {
		n, err := w.Writer.Write(piece)
		if written += n; err != nil {
			return written, err
		}
	}
	return written, nil
}

// A byteCounter counts what is written to it.
type byteCounter int64

func (c *byteCounter) Write(data []byte) (int, error) {
	*c += byteCounter(len(data))
	return len(data), nil
}
