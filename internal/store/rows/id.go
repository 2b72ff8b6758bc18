package rows

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"

	"github.com/zeebo/xxh3"

	"github.com/dielsweep/dielsweep/schema"
)

// ID is the identity of a point: the first 96 bits of a hash of all that determines its row. The chance that any two of
// 10⁹ points have the same ID is about 10⁻¹¹.
type ID [12]byte

// String returns the text of the `point_id` column.
func (id ID) String() string { return hex.EncodeToString(id[:]) }

// ParseID is the inverse of [ID.String].
func ParseID(text string) (id ID, err error) {
	if len(text) == hex.EncodedLen(len(id)) {
		if _, err = hex.Decode(id[:], []byte(text)); err == nil {
			return id, nil
		}
	}
	return id, fmt.Errorf("%q is not a point_id", text)
}

// Identify returns the ID of a point. It hashes the model's name, solver version and digest, the point's resolved
// parameter values, and its labels. The labels are included so that two cases with equal values and different names
// each get a row.
//
// Stored rows are found by their IDs, so the bytes that are hashed must never change. For that reason, a parameter that
// was added after the model's first release is hashed only when it differs from its default. Points that do not use the
// parameter then keep the IDs that they had before it existed.
func Identify(spec *schema.Spec, resolved schema.Point, labels []string) ID {
	var buffer [512]byte
	data := appendText(buffer[:0], spec.Name)
	data = binary.LittleEndian.AppendUint64(data, uint64(spec.Version))
	for id, v := range resolved {
		if spec.Params[id].Added == 0 {
			data = binary.LittleEndian.AppendUint64(data, canonicalBits(v))
		}
	}
	for _, label := range labels {
		data = appendText(data, label)
	}
	for id, v := range resolved {
		if p := &spec.Params[id]; p.Added > 0 && canonicalBits(v) != canonicalBits(p.Default) {
			data = binary.LittleEndian.AppendUint64(appendText(data, p.Name), canonicalBits(v))
		}
	}
	data = append(data, spec.Digest...)
	sum := xxh3.Hash128(data).Bytes()
	return ID(sum[:len(ID{})])
}

// canonicalBits returns the bits of v, with one representation for zero and one for null.
func canonicalBits(v float64) uint64 {
	switch {
	case v == 0:
		return 0 // −0 and +0 are the same value.
	case schema.IsNull(v):
		return math.MaxUint64 // Null is a NaN, and the bits of a NaN differ between processors.
	}
	return math.Float64bits(v)
}

// appendText appends text after its length, so that "ab", "c" and "a", "bc" give different bytes.
func appendText(data []byte, text string) []byte {
	return append(binary.AppendUvarint(data, uint64(len(text))), text...)
}
