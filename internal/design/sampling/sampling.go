// Package sampling generates the samples of sensitivity analysis in the unit cube, and maps them to distributions. Read
// sampling.go first.
//
// An input is a parameter that is varied, and is one dimension of the cube. A factor is one or more inputs that get one
// sensitivity index. A group is a set of points that are analysed together, and a sample of size n has n groups.
//
// A sample is determined by its settings and its seed, and the sample of size 2n starts with the sample of size n.
// Doubling a sample therefore reuses every row. Stored rows are found by their exact values, so no value that this
// package returns may change between releases.
package sampling

import (
	"math/bits"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/samplemv"
)

// Design is a sampling scheme for the unit cube. It is safe for concurrent use.
type Design interface {
	// GroupSize returns the number of points in a group.
	GroupSize() int
	// Unit writes the coordinates of one member of a group to u, which has an element for each input.
	Unit(group, member int, u []float64)
}

// newSource returns one of the independent random streams of a seed. PCG needs well-mixed seeds, which the
// multiplication by large odd numbers provides.
func newSource(seed uint64, stream int) *rand.PCG {
	return rand.NewPCG((seed+1)*0x9e3779b97f4a7c15, uint64(stream+1)*0xbf58476d1ce4e5b9)
}

// Factors holds the number of each input's factor. The factors are numbered from 0 without gaps. The inputs of one
// factor are drawn independently, but within a group they change together.
type Factors []int

func (f Factors) count() int { return slices.Max(f) + 1 }

// Saltelli is the design for Sobol indices. With k factors, the members of a group are:
//
//	0           a point A
//	1           an independent point B
//	2 + i       A, with the inputs of factor i taken from B
//	2 + k + i   B, with the inputs of factor i taken from A (only for second-order indices)
type Saltelli struct {
	sequence  []sobolDimension // the first half gives A, and the second half B
	factorOf  Factors
	factors   int
	groupSize int
}

// NewSaltelli returns the design on a scrambled Sobol sequence. There may be at most [MaxInputs] inputs.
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

// Morris is the design for elementary effects. Each input takes a few evenly spaced values, its levels. A group is a
// trajectory that moves each factor once, in turn, by half the number of levels.
//
// The starting point and the factor that moves first come from a scrambled Sobol sequence, which spreads them far more
// evenly than random numbers would. The other factors follow in cyclic order. The order need not be more random than
// that, because a move takes uniformly distributed levels to uniformly distributed levels.
type Morris struct {
	sequence []sobolDimension // a dimension for each input, and a last one for the factor that moves first
	factorOf Factors
	factors  int
	levels   int
}

// NewMorris returns the design. The number of levels must be even, and there may be at most [MaxInputs] inputs.
func NewMorris(factors Factors, levels int, seed uint64) *Morris {
	return &Morris{newScrambledSobol(len(factors)+1, seed), factors, factors.count(), levels}
}

// GroupSize implements [Design].
func (m *Morris) GroupSize() int { return m.factors + 1 }

// Step returns the step of a trajectory at which a factor moves. The move is from that member to the next.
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

// Latin is a Latin hypercube. Each input's range is cut into n equal strata, and each stratum holds exactly one point.
// Every point is a group by itself.
type Latin struct {
	points *mat.Dense // a row for each point, and a column for each input
}

// NewLatin returns a hypercube of n points that starts with the one of n/2 points, if n is even.
//
// It draws a hypercube for the largest odd divisor of n, and doubles that until it has n points. A doubling halves
// every stratum, and assigns the halves that are empty to the new points at random.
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
				empty := int(points.At(old, i)*strata) ^ 1 // the other half of the old point's stratum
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
