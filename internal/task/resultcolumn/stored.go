package resultcolumn

import (
	"database/sql/driver"
	"encoding/binary"
	"math"

	"github.com/cgsweep/cgsweep/pkg/messages"
	"github.com/cgsweep/cgsweep/pkg/solver"
)

// A field holds one pointer into an outcome, of the type that its column's kind needs.
type field struct {
	count  *int
	number *float64
	text   *string
	list   packer
}

// A packer is a list that is stored as bytes. An empty one packs to nil.
type packer interface {
	pack() []byte
	unpack([]byte)
}

// Stored returns the column's value as the database takes it.
func (c *Column) Stored(o *messages.Outcome) driver.Value {
	switch f := c.inOutcome(o); c.Kind {
	case Count:
		return int64(max(*f.count, c.Default))
	case Text:
		return *f.text
	case Packed:
		return f.list.pack()
	default:
		return *f.number
	}
}

// A Set holds columns, by their places in [All].
type Set uint64

func (s Set) has(place int) bool { return s>>place&1 == 1 }

// Restore makes an outcome from the stored value of each column. It also returns the
// counts that are NULL, because an older format did not have them.
func Restore(o *messages.Outcome, values []driver.Value) (unknown Set) {
	*o = messages.Outcome{}
	for k := range All {
		c := &All[k]
		f := c.inOutcome(o)
		switch value := values[k].(type) {
		case int64:
			if c.Kind != Count {
				*f.number = float64(value)
			} else if int(value) != c.Default {
				*f.count = int(value)
			}
		case float64:
			*f.number = value
		case string:
			*f.text = value
		case []byte:
			f.list.unpack(value)
		case nil:
			if c.Kind == Real {
				*f.number = math.NaN() // SQLite stores NaN as NULL
			} else if c.Kind == Count && c.Default == 0 {
				unknown |= 1 << k
			}
		}
	}
	return unknown
}

// packedMeasures are big-endian float64 values.
type packedMeasures messages.Measures

func (m *packedMeasures) pack() (blob []byte) {
	for _, v := range messages.Measures(*m).Values() {
		blob = binary.BigEndian.AppendUint64(blob, math.Float64bits(v))
	}
	return blob
}

func (m *packedMeasures) unpack(blob []byte) {
	var values []float64
	for ; len(blob) >= 8; blob = blob[8:] {
		values = append(values, math.Float64frombits(binary.BigEndian.Uint64(blob)))
	}
	*m = packedMeasures(messages.NewMeasures(values...))
}

// packedClaims are the big-endian fields of each result.
type packedClaims messages.Claims

func (c *packedClaims) pack() (blob []byte) {
	if results := messages.Claims(*c).Results(); len(results) > 0 {
		blob, _ = binary.Append(nil, binary.BigEndian, results) // it fails only for a type of no fixed size
	}
	return blob
}

func (c *packedClaims) unpack(blob []byte) {
	results := make([]solver.ClaimResult, len(blob)/binary.Size(solver.ClaimResult{}))
	_, _ = binary.Decode(blob, binary.BigEndian, results) // there are enough bytes
	*c = packedClaims(messages.NewClaims(results...))
}
