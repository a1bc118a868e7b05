// Package messages defines what a coordinator and its workers say to each
// other over NATS.
//
// A worker sends a [Heartbeat] about once a second. The [Orders] that answer it
// name the JetStream queues that hold work. The worker pulls a [Batch] for each
// free slot, sends a [Report] on it, and acknowledges the batch once it has the
// [Receipt].
//
// Every message is a JSON object {"version": 1, "body": …}. Write one with
// [Encode] and read it with [Decode].
package messages

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"

	fastjson "github.com/segmentio/encoding/json"
)

// Version changes whenever the form or the meaning of an existing field does. A new
// field does not change it, and is left out of a message that does not use it.
const Version = 1

// A Message is one of the types that travel on their own.
type Message interface {
	Batch | Report | Receipt | Heartbeat | Orders
	validate() error
}

type envelope[M Message] struct {
	Version int `json:"version"`
	Body    *M  `json:"body"`
}

// A VersionError reports a message of another version than [Version].
type VersionError struct {
	// Version is that of the message.
	Version int
}

func (e *VersionError) Error() string {
	return fmt.Sprintf("the message has version %d, and this build uses version %d", e.Version, Version)
}

// Encode returns the JSON of a message. It refuses a message that [Decode] would refuse.
func Encode[M Message](message M) ([]byte, error) {
	if err := message.validate(); err != nil {
		return nil, fmt.Errorf("encode %T: %w", message, err)
	}
	return json.Marshal(envelope[M]{Version, &message})
}

// Decode reads a message. It refuses unknown fields, trailing data and values
// out of range, and returns a [*VersionError] for another version.
func Decode[M Message](data []byte) (M, error) {
	var e envelope[M]
	var none M
	// This parser is four times as fast as the standard one, whose errors are clearer.
	rest, err := fastjson.Parse(data, &e, fastjson.DisallowUnknownFields)
	if err != nil {
		e = envelope[M]{}
		rest, err = parseStrictly(data, &e)
	}
	if err != nil {
		// A message of another version may have any form, so its version is the best explanation.
		var header struct{ Version int }
		if json.Unmarshal(data, &header) == nil {
			e.Version = header.Version
		}
	}
	switch {
	case e.Version != Version && e.Version != 0:
		err = &VersionError{e.Version}
	case err != nil:
	case e.Version == 0 || e.Body == nil:
		err = errors.New("a message needs a version and a body")
	case len(bytes.TrimLeft(rest, " \t\r\n")) > 0:
		err = errors.New("data follows the message")
	default:
		err = (*e.Body).validate()
	}
	if err != nil {
		return none, fmt.Errorf("decode %T: %w", none, err)
	}
	return *e.Body, nil
}

// parseStrictly reads one value, and returns what follows it.
func parseStrictly[M Message](data []byte, e *envelope[M]) (rest []byte, err error) {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(e)
	return data[decoder.InputOffset():], err
}

// MaxText is the most bytes of a name or an error in a message from a worker.
const MaxText = 512

// longestToken bounds ids and names that become part of a subject.
const longestToken = 64

// checkToken accepts only text that has no special meaning in a NATS subject.
func checkToken(field, token string) error {
	valid := token != "" && len(token) <= longestToken
	for _, r := range token {
		valid = valid && (r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z' || r >= '0' && r <= '9' || r == '-' || r == '_')
	}
	if !valid {
		return fmt.Errorf("%s must be 1 to %d letters, digits, - or _, not %.80q", field, longestToken, token)
	}
	return nil
}
