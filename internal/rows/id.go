package rows

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"

	"github.com/zeebo/xxh3"

	"github.com/dielsweep/dielsweep/schema"
)

// ID identifies a point. With 96 bits, the chance that any two of 10⁹ points collide is 10⁻¹¹.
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

// Identify hashes the model, its solver version, the resolved values and the labels. Labels count
// so that two cases with equal values and different names each get a row.
//
// Stored results depend on every byte of this: it must never change.
func Identify(spec *schema.Spec, resolved schema.Point, labels []string) ID {
	var scratch [512]byte
	data := appendText(scratch[:0], spec.Name)
	data = binary.LittleEndian.AppendUint64(data, uint64(spec.Version))
	for _, v := range resolved {
		bits := math.Float64bits(v)
		if v == 0 {
			bits = 0 // −0 is 0
		} else if schema.IsNull(v) {
			bits = math.MaxUint64 // NaNs differ from processor to processor
		}
		data = binary.LittleEndian.AppendUint64(data, bits)
	}
	for _, label := range labels {
		data = appendText(data, label)
	}
	sum := xxh3.Hash128(data).Bytes()
	return ID(sum[:len(ID{})])
}

func appendText(data []byte, text string) []byte {
	return append(binary.AppendUvarint(data, uint64(len(text))), text...)
}
