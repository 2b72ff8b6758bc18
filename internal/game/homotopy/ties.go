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
	// finestGoal is about the least gap that double precision can show, for rates of about 1 per day.
	finestGoal = 1e-15
	// Gaps below roundingGap are equally good, so the state with the smaller barriers is kept.
	roundingGap = 1e-14
	// biasSize is the bias at the bottom of the column, as a multiple of the barrier's term at an even start.
	biasSize = 8
	// A state may be tied if a bias would move more than this share of a species.
	negligibleShift = 1e-4
	maxTieSteps     = 15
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
	return sign * biasSize * depth * s.evenInverse(species) * (1 + float64(species)/4)
}

// isSensitive returns to the best iterate, and reports whether a bias would move it, to first order.
func (s *Solver) isSensitive() bool {
	s.copyFrom(&s.atBest)
	if !s.evaluate() {
		return false
	}
	for side := range s.system.directions {
		for v, species := range s.owner {
			s.system.directions[side].x[v] = -s.barrier[species] * s.bias(v, biases[side])
		}
	}
	s.system.solve(true, 0)
	for i, species := range s.position {
		if s.best[i].Size == 0 {
			continue
		}
		var shift, total float64
		for patch, abundance := range s.species[species].Abundance {
			v := patch%s.layers*s.local + s.variable(species, patch/s.layers)
			shift += abundance * (math.Abs(s.system.directions[0].x[v]) + math.Abs(s.system.directions[1].x[v]))
			total += abundance * s.x[v]
		}
		// The barrier alone holds up a resource that is absent, so there the shift is measured against its abundance.
		if species >= s.movers {
			total = max(total, negligibleShift*slices.Max(s.species[species].Abundance))
		}
		if !(shift <= negligibleShift*total) {
			return true
		}
	}
	return false
}

// VisitTies calls visit with equilibria that are as good as that of the last [Solver.Solve], and differ from it only as
// far as the game leaves open. Most equilibria have none.
func (s *Solver) VisitTies(ctx context.Context, visit func(equations.State)) {
	if !s.mayTie {
		return
	}
	clear(s.falling)
	unbiased := slices.Clone(s.inverseStart)
	for _, signs := range biases {
		s.copyFrom(&s.atBest)
		for v := range s.inverseStart {
			s.inverseStart[v] = unbiased[v] + s.bias(v, signs)
		}
		if s.recentre(ctx) {
			visit(s.thinned)
		}
	}
}

// recentre steps toward the path at the present barriers. It reports whether it came upon an equilibrium about as good
// as the best one, and leaves the last such in s.thinned.
func (s *Solver) recentre(ctx context.Context) (found bool) {
	s.damping = 0
	limit := min(s.tolerance, goalMargin*max(s.best.Gap(), s.largestBarrierGap()))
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
		if s.column.Assess(s.trial) <= limit {
			s.thinned.CopyFrom(s.trial)
			found = true
		}
		if change < 0.1 {
			break
		}
	}
	return found
}
