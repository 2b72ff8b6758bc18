// Package sampling lays out the designs of sensitivity analysis in the unit cube.
//
// A design is n groups of points. It depends on its seed alone, and the design for 2n starts with
// the design for n, so that doubling a sample reuses every point.
package sampling

import (
	"math/bits"
	"math/rand/v2"
	"slices"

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

// Factors gives each input the number of its factor, counted from 0 without gaps. The inputs of
// one factor are drawn independently, but change together.
type Factors []int

func (f Factors) count() int { return slices.Max(f) + 1 }

// Saltelli is the design for Sobol indices. A group is the points A and B, then A with factor i
// from B for each i, and for second-order indices B with factor i from A for each i.
type Saltelli struct {
	sequence  []sobolDimension
	factorOf  Factors
	factors   int
	groupSize int
}

// NewSaltelli returns the design on a scrambled Sobol sequence, for at most [MaxInputs] inputs.
func NewSaltelli(factors Factors, secondOrder bool, seed uint64) *Saltelli {
	s := &Saltelli{newScrambledSobol(2*len(factors), seed), factors, factors.count(), 2 + factors.count()}
	if secondOrder {
		s.groupSize += s.factors
	}
	return s
}

// GroupSize implements [Design].
func (s *Saltelli) GroupSize() int { return s.groupSize }

// Unit implements [Design].
func (s *Saltelli) Unit(group, member int, u []float64) {
	mostlyB := member == 1 || member >= 2+s.factors
	for i := range u {
		swapped := member >= 2 && (member-2)%s.factors == s.factorOf[i]
		if mostlyB != swapped {
			u[i] = s.sequence[len(u)+i].at(group)
		} else {
			u[i] = s.sequence[i].at(group)
		}
	}
}

// Morris is the design for elementary effects. A group is a trajectory on a lattice that moves
// each factor once, in turn, by half the levels. Its start and the factor that moves first come from
// a scrambled Sobol sequence, which spreads them far more evenly than chance would. The order need
// be no more random than that: a move maps uniform levels to uniform levels.
type Morris struct {
	sequence []sobolDimension
	factorOf Factors
	factors  int
	levels   int
}

// NewMorris returns the design for an even number of levels and at most [MaxInputs] inputs.
func NewMorris(factors Factors, levels int, seed uint64) *Morris {
	return &Morris{newScrambledSobol(len(factors)+1, seed), factors, factors.count(), levels}
}

// GroupSize implements [Design].
func (m *Morris) GroupSize() int { return m.factors + 1 }

// Step returns the member of a group after which a factor moves.
func (m *Morris) Step(group, factor int) int {
	first := int(m.sequence[len(m.factorOf)].at(group) * float64(m.factors))
	return (factor + m.factors - first) % m.factors
}

// Unit implements [Design].
func (m *Morris) Unit(group, member int, u []float64) {
	for i := range u {
		level := int(m.sequence[i].at(group) * float64(m.levels))
		if m.Step(group, m.factorOf[i]) < member {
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
		strata := float64(2 * size)
		for i := range inputs {
			for old, added := range random.Perm(size) {
				empty := int(points.At(old, i)*strata) ^ 1
				points.Set(size+added, i, (float64(empty)+random.Float64())/strata)
			}
		}
	}
	return &Latin{points}
}

// GroupSize implements [Design].
func (*Latin) GroupSize() int { return 1 }

// Unit implements [Design].
func (l *Latin) Unit(group, _ int, u []float64) { copy(u, l.points.RawRowView(group)) }
