// Package sampling lays out the designs of sensitivity analysis in the unit cube.
//
// A design is n groups of points. It depends on its seed alone, and the design for 2n starts with
// the design for n, so that doubling a sample reuses every point.
package sampling

import (
	"math/bits"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/samplemv"
)

// Design is a sample of the unit cube. It is safe for concurrent use.
type Design interface {
	// GroupSize is the number of points that are analysed together.
	GroupSize() int
	// Unit writes one point of a group to u, which has one element for each input.
	Unit(group, member int, u []float64)
}

// newSource returns one of a seed's independent streams. PCG needs well-mixed seeds, which the
// odd multipliers provide.
func newSource(seed uint64, stream int) *rand.PCG {
	return rand.NewPCG((seed+1)*0x9e3779b97f4a7c15, uint64(stream+1)*0xbf58476d1ce4e5b9)
}

// Saltelli is the design for Sobol indices. A group is the points A and B, then A with input i
// from B for each i, and for second-order indices B with input i from A for each i.
type Saltelli struct {
	sequence    []sobolDimension
	secondOrder bool
}

// NewSaltelli returns the design on a scrambled Sobol sequence, for at most [MaxInputs] inputs.
func NewSaltelli(inputs int, secondOrder bool, seed uint64) *Saltelli {
	return &Saltelli{newScrambledSobol(2*inputs, seed), secondOrder}
}

// GroupSize implements [Design].
func (s *Saltelli) GroupSize() int {
	if s.secondOrder {
		return 2 + len(s.sequence)
	}
	return 2 + len(s.sequence)/2
}

// Unit implements [Design].
func (s *Saltelli) Unit(group, member int, u []float64) {
	k := len(u)
	mostlyB := member == 1 || member >= 2+k
	for i := range u {
		swapped := member >= 2 && (member-2)%k == i
		if mostlyB != swapped {
			u[i] = s.sequence[k+i].at(group)
		} else {
			u[i] = s.sequence[i].at(group)
		}
	}
}

// Morris is the design for elementary effects. A group is a trajectory on a lattice that moves
// each input once, in turn, by half the levels. Its start and the input that moves first come from
// a scrambled Sobol sequence, which spreads them far more evenly than chance would. The order need
// be no more random than that: a move maps uniform levels to uniform levels.
type Morris struct {
	sequence []sobolDimension
	levels   int
}

// NewMorris returns the design for an even number of levels and at most [MaxInputs] inputs.
func NewMorris(inputs, levels int, seed uint64) *Morris {
	return &Morris{newScrambledSobol(inputs+1, seed), levels}
}

// GroupSize implements [Design].
func (m *Morris) GroupSize() int { return len(m.sequence) }

// Unit implements [Design].
func (m *Morris) Unit(group, member int, u []float64) {
	k := len(u)
	first := int(m.sequence[k].at(group) * float64(k))
	for i := range u {
		level := int(m.sequence[i].at(group) * float64(m.levels))
		if (i+k-first)%k < member {
			level = (level + m.levels/2) % m.levels
		}
		u[i] = float64(level) / float64(m.levels-1)
	}
}

// Latin is a Latin hypercube: each of the n equal slices of each input holds one point.
type Latin struct {
	points *mat.Dense
}

// NewLatin builds the hypercube for the odd part of n, and doubles it until it has n points.
// A doubling halves every slice and deals the empty halves out to the new points.
func NewLatin(inputs, n int, seed uint64) *Latin {
	points := mat.NewDense(n, inputs, nil)
	size := n >> bits.TrailingZeros(uint(n))
	base := mat.NewDense(size, inputs, nil)
	samplemv.LatinHypercube{Q: distmv.NewUnitUniform(inputs, nil), Src: newSource(seed, 0)}.Sample(base)
	points.Copy(base)
	for ; size < n; size *= 2 {
		random := rand.New(newSource(seed, size))
		slices := float64(2 * size)
		for i := range inputs {
			for old, added := range random.Perm(size) {
				empty := int(points.At(old, i)*slices) ^ 1
				points.Set(size+added, i, (float64(empty)+random.Float64())/slices)
			}
		}
	}
	return &Latin{points}
}

// GroupSize implements [Design].
func (*Latin) GroupSize() int { return 1 }

// Unit implements [Design].
func (l *Latin) Unit(group, _ int, u []float64) { copy(u, l.points.RawRowView(group)) }
