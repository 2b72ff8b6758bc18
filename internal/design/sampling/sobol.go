package sampling

import (
	_ "embed" // for the direction numbers
	"math/bits"
	"math/rand/v2"
	"strconv"
	"strings"
)

// joeKuo has a line for each dimension from the second: a primitive polynomial, then its initial
// direction numbers. They are the first of the table new-joe-kuo-6.21201 of S. Joe and F. Y. Kuo
// (2008), "Constructing Sobol sequences with better two-dimensional projections", SIAM J. Sci.
// Comput. 30, 2635–2654, as SciPy ships it. See NOTICE.
//
//go:embed joe-kuo.txt
var joeKuo string

// MaxInputs is the most inputs that a design may have. The table of direction numbers serves 128 dimensions, and
// Saltelli's design needs two for each input.
const MaxInputs = 64

// sobolBits is the number of binary digits in a coordinate.
const sobolBits = 32

// sobolDimension generates one coordinate of a Sobol sequence, which is a sequence that covers the unit cube more
// evenly than random points do. The coordinate of a point is the exclusive or of shift and of the direction numbers
// that the bits of the point's number select.
type sobolDimension struct {
	directions [sobolBits]uint32
	shift      uint32
}

// newSobol returns the first dimensions of the unscrambled sequence. Each dimension's direction numbers start with
// those in the table, and continue by the recurrence that its polynomial defines.
func newSobol(dimensions int) []sobolDimension {
	sequence := make([]sobolDimension, dimensions)
	for b := range sobolBits {
		sequence[0].directions[b] = 1 << (sobolBits - 1 - b)
	}
	lines := strings.Split(joeKuo, "\n")
	for d := 1; d < dimensions; d++ {
		var numbers []uint32
		for word := range strings.FieldsSeq(lines[d-1]) {
			n, _ := strconv.ParseUint(word, 10, 32) // the table is embedded, and a test checks it against SciPy
			numbers = append(numbers, uint32(n))
		}
		polynomial, initial := numbers[0], numbers[1:]
		v, degree := &sequence[d].directions, len(initial)
		for b := range sobolBits {
			if b < degree {
				v[b] = initial[b] << (sobolBits - 1 - b)
				continue
			}
			v[b] = v[b-degree] >> degree
			for k := 1; k <= degree; k++ {
				v[b] ^= v[b-k] * (polynomial >> (degree - k) & 1)
			}
		}
	}
	return sequence
}

// newScrambledSobol returns a randomised sequence. Each dimension is scrambled by a random stream of its own.
func newScrambledSobol(dimensions int, seed uint64) []sobolDimension {
	sequence := newSobol(dimensions)
	for d := range sequence {
		sequence[d].scramble(newSource(seed, d))
	}
	return sequence
}

// scramble applies Matoušek's linear matrix scramble and a digital shift. Each output bit is the sum, modulo 2, of the
// input bit and a random selection of the more significant bits. The sequence stays as evenly stratified as it was.
func (s *sobolDimension) scramble(random rand.Source) {
	var scrambled [sobolBits]uint32
	for bit := range sobolBits {
		row := (uint32(random.Uint64()) | 1) << bit
		for b, v := range s.directions {
			scrambled[b] |= uint32(bits.OnesCount32(row&v)&1) << bit
		}
	}
	s.directions, s.shift = scrambled, uint32(random.Uint64())
}

// at returns the coordinate of point i. The points are in Gray-code order, as in SciPy.
func (s *sobolDimension) at(i int) float64 {
	x := s.shift
	for gray := uint32(i ^ i>>1); gray != 0; gray &= gray - 1 {
		x ^= s.directions[bits.TrailingZeros32(gray)]
	}
	return float64(x) / (1 << sobolBits)
}
