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
// Stored results depend on every byte of this: it must never change. That is why a parameter that
// was added later counts only where it differs from its default.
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

func canonicalBits(v float64) uint64 {
	switch {
	case v == 0:
		return 0 // −0 is 0
	case schema.IsNull(v):
		return math.MaxUint64 // NaNs differ from processor to processor
	}
	return math.Float64bits(v)
}

func appendText(data []byte, text string) []byte {
	return append(binary.AppendUvarint(data, uint64(len(text))), text...)
}
