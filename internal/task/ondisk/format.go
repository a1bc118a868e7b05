package ondisk

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"slices"
	"time"
)

// A checkpoint file has a header, the solver's state, and the CRC-32C of both.
type header struct {
	Magic   [len(magic)]byte
	Task    TaskID
	Usage   Usage
	Iterate Iterate
}

const magic = "cgsweep checkpoint 2\n"

// A TaskID is the hash of what a task computes.
type TaskID = [16]byte

// Usage is what a task has used so far, on all the workers that ran it.
type Usage struct {
	CPU, Elapsed time.Duration
	// Threads is the most threads that worked on it at one time.
	Threads int64
}

// An Iterate says how far a task has come. It is only shown to the user.
type Iterate struct {
	Number   int64
	GradNorm float64
}

var (
	errDamaged = errors.New("the file is damaged or incomplete")
	errForeign = errors.New("the file is not a checkpoint of this task")
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// encode writes a checkpoint file to w.
func encode(w io.Writer, head header, state func(io.Writer) error) error {
	head.Magic = [len(magic)]byte([]byte(magic))
	checksum := crc32.New(castagnoli)
	body := pieceWriter{io.MultiWriter(checksum, w)}
	if err := binary.Write(body, binary.BigEndian, head); err != nil {
		return err
	}
	if err := state(body); err != nil {
		return err
	}
	_, err := w.Write(checksum.Sum(nil))
	return err
}

// readHeader reads the beginning of a file, which may still be damaged further on.
func readHeader(from io.Reader, task TaskID) (head header, err error) {
	err = binary.Read(from, binary.BigEndian, &head)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return head, errDamaged
	}
	if err == nil && (string(head.Magic[:]) != magic || head.Task != task) {
		return head, errForeign
	}
	return head, err
}

// decode checks the whole of a file of a size, and returns the part that holds the state.
func decode(file io.ReaderAt, size int64, task TaskID) (state *io.SectionReader, head header, err error) {
	checksum := crc32.New(castagnoli)
	headerBytes, bodyBytes := int64(binary.Size(head)), max(0, size-crc32.Size)
	body := io.TeeReader(io.NewSectionReader(file, 0, bodyBytes), checksum)
	if head, err = readHeader(body, task); err != nil {
		return nil, head, err
	}
	if _, err := io.Copy(checksum, io.NewSectionReader(file, headerBytes, bodyBytes-headerBytes)); err != nil {
		return nil, head, err
	}
	var stored uint32
	if err := binary.Read(io.NewSectionReader(file, bodyBytes, crc32.Size), binary.BigEndian, &stored); err != nil {
		return nil, head, err
	} else if stored != checksum.Sum32() {
		return nil, head, errDamaged
	}
	return io.NewSectionReader(file, headerBytes, bodyBytes-headerBytes), head, nil
}

// A pieceWriter passes on a long vector in pieces that fit the CPU's cache, so that
// the checksum and the file need only one pass through memory.
type pieceWriter struct{ io.Writer }

func (w pieceWriter) Write(data []byte) (written int, err error) {
	for piece := range slices.Chunk(data, 256<<10) {
		n, err := w.Writer.Write(piece)
		written += n
		if err != nil {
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
