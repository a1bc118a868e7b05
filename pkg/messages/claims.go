package messages

import (
	"encoding/binary"
	"encoding/json"
	"errors"

	"github.com/cgsweep/cgsweep/pkg/solver"
)

// Claims are the results of a solver's claims, in the order of their names. In JSON they
// are a list. Unlike a slice, they can be compared with ==.
type Claims struct{ packed string }

// A packedClaim is a [solver.ClaimResult] whose numbers JSON can hold. Both pack to the same bytes.
type packedClaim struct {
	Checked    int64    `json:"checked"`
	NotFinite  int64    `json:"not_finite"`
	Violations int64    `json:"violations"`
	First      int64    `json:"first"`
	Comparison int64    `json:"comparison"`
	Quantity   Float    `json:"quantity"`
	Bound      Float    `json:"bound"`
	Margins    [4]Float `json:"margins"`
	Ratios     [4]Float `json:"ratios"`
}

// NewClaims returns the Claims with the given results.
func NewClaims(results ...solver.ClaimResult) Claims {
	if len(results) == 0 {
		return Claims{}
	}
	return pack(results)
}

// Results returns the results, or nil if there are none.
func (c Claims) Results() []solver.ClaimResult { return unpack[solver.ClaimResult](c) }

func pack[T solver.ClaimResult | packedClaim](claims []T) Claims {
	packed, _ := binary.Append(nil, binary.BigEndian, claims) // it fails only for a type of no fixed size
	return Claims{string(packed)}
}

func unpack[T solver.ClaimResult | packedClaim](c Claims) []T {
	if c.packed == "" {
		return nil
	}
	claims := make([]T, len(c.packed)/binary.Size(packedClaim{}))
	_, _ = binary.Decode([]byte(c.packed), binary.BigEndian, claims) // there are enough bytes
	return claims
}

// MarshalJSON implements json.Marshaler.
func (c Claims) MarshalJSON() ([]byte, error) { return json.Marshal(unpack[packedClaim](c)) }

// UnmarshalJSON implements json.Unmarshaler.
func (c *Claims) UnmarshalJSON(data []byte) error {
	var claims []packedClaim
	if err := json.Unmarshal(data, &claims); err != nil {
		return err
	}
	for _, one := range claims {
		if min(one.Checked, one.NotFinite, one.Violations, one.First) < 0 || one.Comparison < -1 || one.Comparison >= int64(len(one.Margins)) {
			return errors.New("the result of a claim has a count out of range")
		}
	}
	*c = pack(claims)
	return nil
}
