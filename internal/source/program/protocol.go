package program

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"unsafe"

	"github.com/cgsweep/cgsweep/internal/numeric/array"
)

const protocolVersion = 1

// A kind is the first number of a message. The second is the length of the rest in bytes.
type kind uint64

// The numbers are those of docs/reference/protocol.md, and must never change.
const (
	helloKind kind = iota + 1
	resetKind
	valueKind
	fKind
	fgKind
	resultKind
	errorKind
	minimizeKind
	iterateKind
	stopKind
)

// longestText limits the messages hello and error.
const longestText = 1 << 16

func bytesOf(numbers []float64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(numbers))), 8*len(numbers))
}

// write adds a message to those that the next read sends. That read reports any failure.
func (c *child) write(k kind, parts ...[]byte) {
	length := 0
	for _, part := range parts {
		length += len(part)
	}
	binary.NativeEndian.PutUint64(c.head[:], uint64(k))
	binary.NativeEndian.PutUint64(c.head[8:], uint64(length))
	_, _ = c.requests.Write(c.head[:])
	for _, part := range parts {
		_, _ = c.requests.Write(part)
	}
}

// A reportedError came in a message, so the program can go on to other tasks.
type reportedError struct{ error }

// next returns the beginning of the program's next message, unless that is an error.
func (c *child) next() (k kind, length uint64, err error) {
	_ = c.requests.Flush() // a program that has ended may still have sent its reason
	if _, err := io.ReadFull(c.replies, c.head[:]); err != nil {
		return 0, 0, errEnded
	}
	k, length = kind(binary.NativeEndian.Uint64(c.head[:])), binary.NativeEndian.Uint64(c.head[8:])
	if k != errorKind {
		return k, length, nil
	}
	text, err := c.readText(length)
	if err != nil {
		return 0, 0, err
	}
	return 0, 0, reportedError{errors.New(lastLines(text))}
}

var errEnded = errors.New("the program has ended")

func (c *child) readText(length uint64) (string, error) {
	if length > longestText {
		return "", fmt.Errorf("it sent a text of %d bytes, and the limit is %d", length, longestText)
	}
	text := make([]byte, length)
	if _, err := io.ReadFull(c.replies, text); err != nil {
		return "", errEnded
	}
	return string(text), nil
}

// readNumbers fills the slices from a message that must have exactly their length.
func (c *child) readNumbers(length uint64, what string, into ...[]float64) error {
	want := 0
	for _, numbers := range into {
		want += len(numbers)
	}
	if length != 8*uint64(want) {
		return fmt.Errorf("it sent %v numbers as %s, but %d are needed", float64(length)/8, what, want)
	}
	for _, numbers := range into {
		if _, err := io.ReadFull(c.replies, bytesOf(numbers)); err != nil {
			return errEnded
		}
	}
	return nil
}

func unexpected(k kind) error {
	return fmt.Errorf("it sent a message of kind %d, which the protocol does not allow here", k)
}

func (c *child) readHello() error {
	k, length, err := c.next()
	switch {
	case err != nil:
		return err
	case k != helloKind || length < 8:
		return unexpected(k)
	}
	var version [1]float64
	if err := c.readNumbers(8, "its version", version[:]); err != nil {
		return err
	}
	if version[0] != protocolVersion {
		return fmt.Errorf("it speaks version %v of the protocol, and this cgsweep speaks version %d", version[0], protocolVersion)
	}
	c.software, err = c.readText(length - 8)
	return err
}

func (c *child) writeNumber(name string, value float64) {
	c.write(valueKind, bytesOf([]float64{0, 0, -1, value}), []byte(name))
}

func (c *child) writeArray(name string, a *array.Array) {
	shape := []float64{float64(a.Rows), float64(a.Cols), -1}
	var rows, columns []float64
	if a.IsSparse() {
		shape[2] = float64(len(a.Values))
		for i := range a.Rows {
			for _, j := range a.Column[a.RowStart[i]:a.RowStart[i+1]] {
				rows, columns = append(rows, float64(i)), append(columns, float64(j))
			}
		}
	}
	c.write(valueKind, bytesOf(shape), bytesOf(rows), bytesOf(columns), bytesOf(a.Values), []byte(name))
}
