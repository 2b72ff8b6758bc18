package homotopy

import (
	"context"
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/game/equations"
)

// Where the game leaves animals indifferent, only the barrier decides where they are. So a tie shows as a large change
// of the state in response to a bias: a change of the payoffs with depth that is no larger than the barrier's own.
const (
	// relativeRounding is about the least difference of payoffs that double precision can show, over the size of their
	// terms.
	relativeRounding = 4e-15
	// biasSize is the bias at the bottom of the column, as a multiple of the barrier's term at an even start.
	biasSize = 8
	// A state is exact if a bias would move less than exactShift of any species, and tied if it would move over tiedShift.
	exactShift, tiedShift = 1e-6, 1e-4
	// An iterate is on the path once no variable changes by more than this share in a step.
	settledChange = 0.1
	maxTieSteps   = 40
)

// biases holds the sign of each bias, at night and by day.
var biases = [...][2]float64{{1, 1}, {1, -1}, {-1, -1}, {-1, 1}}

// bias returns the change of 1/v0 for a variable. It differs among the species, so that it also reveals a tie in which
// two of them could change places.
func (s *Solver) bias(v int, signs [2]float64) float64 {
	if v >= s.firstFlow() {
		return 0
	}
	species, sign := int(s.owner[v]), signs[0]
	if v%s.local >= s.movers && species < s.movers {
		sign = signs[1]
	}
	if species%2 == 1 {
		sign = -sign
	}
	depth := float64(v/s.local+1) / float64(s.layers)
	return sign * biasSize * depth * s.biasScale[species] * (1 + float64(species)/4)
}

// resolveTies follows the path on if a bias would move the best state, until the barriers are lost in rounding. Layers
// that looked tied may then prove to differ. It sets s.mayTie if a bias would still move the state.
func (s *Solver) resolveTies(ctx context.Context, goal float64) {
	if s.shift() <= exactShift {
		return
	}
	s.beforeRounding.copyFrom(&s.iterate)
	_ = s.follow(ctx, goal, settledChange, maxTieSteps) // the best state stands in any case
	s.mayTie = !(s.shift() <= tiedShift)
}

// scaleToRounding sets the goal of each barrier to where it is lost in the rounding of the present rates, and scales the
// biases so that they are not lost there.
func (s *Solver) scaleToRounding() {
	for i, species := range s.position {
		if species == absent {
			continue
		}
		size := 1.0 // a barrier acts on a rare species in inverse proportion to its size
		if s.best[i].Size > 0 {
			size = min(s.best[i].Size, 1)
		}
		s.barrierGoal[species] = relativeRounding * s.occupiedRateSize(species) * size
		s.biasScale[species] = s.evenInverse(species) / size * max(1, s.barrierGoal[species]/s.barrierGap(species))
	}
}

// occupiedRateSize is [problem.rateSize] as a mean over the population, with the cost of its longest migration.
func (s *Solver) occupiedRateSize(species int) float64 {
	var sum, total float64
	rates, factor := s.species[species], math.Abs(s.lossFactor(species))
	for patch, amount := range rates.Amount {
		sum += amount * (math.Abs(rates.Gain[patch]) + factor*math.Abs(rates.Loss[patch]))
		total += amount
	}
	return max(2*sum/total+rates.StepCost*float64(s.layers), leastRateSize)
}

// shift returns to the best iterate, and returns the largest share of a species that would move, to first order,
// under a bias or if the barriers were removed. The latter is large where a patch is empty but as good as any.
func (s *Solver) shift() (largest float64) {
	s.copyFrom(&s.atBest)
	if !s.evaluate() {
		return 0
	}
	s.scaleToRounding()
	first, second := s.system.directions[0].x, s.system.directions[1].x
	for v, species := range s.owner {
		first[v], second[v] = s.payoff[v]-s.barrier[species]*s.bias(v, biases[0]), -s.barrier[species]*s.bias(v, biases[1])
	}
	s.system.solve(true, 0)
	for i, species := range s.position {
		if s.best[i].Size == 0 {
			continue
		}
		var moved, total float64
		for patch, abundance := range s.species[species].Abundance {
			v := patch%s.layers*s.local + s.variable(species, patch/s.layers)
			moved += abundance * (math.Abs(first[v]) + math.Abs(second[v]))
			total += abundance * s.x[v]
		}
		largest = max(largest, moved/total)
	}
	return largest
}

// VisitTies calls visit with equilibria that are as good as that of the last [Solver.Solve], and differ from it only as
// far as the game leaves open. Most equilibria have none.
func (s *Solver) VisitTies(ctx context.Context, visit func(equations.State)) {
	if !s.mayTie {
		return
	}
	// At the finest barriers, the Newton system of a tie between species is singular to rounding.
	s.copyFrom(&s.beforeRounding)
	s.evaluate()
	s.scaleToRounding()
	clear(s.falling)
	unbiased := slices.Clone(s.inverseStart)
	for _, signs := range biases {
		s.copyFrom(&s.beforeRounding)
		for v := range s.inverseStart {
			s.inverseStart[v] = unbiased[v] + s.bias(v, signs)
		}
		if s.recentre(ctx) {
			visit(s.tie)
		}
	}
}

// recentre steps toward the path at the present barriers. It reports whether it came upon an equilibrium about as good
// as the best one, and leaves the last such in s.tie.
func (s *Solver) recentre(ctx context.Context) (found bool) {
	s.damping = 0
	for range maxTieSteps {
		if ctx.Err() != nil || !s.evaluate() {
			break
		}
		change := s.step()
		s.writeState(s.trial)
		for i := range s.trial {
			if s.best[i].Size == 0 {
				s.trial[i].Size = 0
			}
		}
		if s.column.Assess(s.trial) > s.tolerance {
			continue
		}
		s.tie.CopyFrom(s.trial)
		if found = true; change < settledChange {
			break
		}
	}
	return found
}
