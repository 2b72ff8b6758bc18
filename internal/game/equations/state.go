package equations

import (
	"math"

	"github.com/dielsweep/dielsweep/internal/game/nash"
	"github.com/dielsweep/dielsweep/internal/numeric"
)

// Population says where one species is, and how much there is of it. Its amounts are Size times Night and Day. For a
// species that moves, those are its shares. For a resource they are equal, and Size is 1.
type Population struct {
	nash.Distribution
	Size float64 // 0 if the species is absent or extinct

	Fitness float64 // the mean, as of the last [Column.Assess]
	Gap     float64 // likewise
}

// State has a population for each species of a column.
type State []Population

// Resize gives the state the species and layers of a column, reusing its memory. Its values are then arbitrary.
func (s *State) Resize(c *Column) {
	*s = numeric.Resized(*s, len(c.Species))
	for i := range *s {
		(*s)[i].Resize(c.Layers)
	}
}

// CopyFrom copies a state of the same size.
func (s State) CopyFrom(other State) {
	for i := range s {
		s[i].CopyFrom(&other[i].Distribution)
		s[i].Size, s[i].Fitness, s[i].Gap = other[i].Size, other[i].Fitness, other[i].Gap
	}
}

// Gap returns the largest gap of any species. It is 0 at an equilibrium, and nowhere else.
func (s State) Gap() (gap float64) {
	for i := range s {
		gap = max(gap, s[i].Gap)
	}
	return gap
}

// SetAmounts sets the amounts of the column's species to those of a state.
func (c *Column) SetAmounts(state State) {
	for s := range state {
		p, amounts := &state[s], c.Species[s].Amount
		for i := range c.Layers {
			amounts[i], amounts[c.Layers+i] = p.Size*p.Night[i], p.Size*p.Day[i]
		}
	}
}

// Assess sets the fitness and the gap of each population, from the state alone. It returns the state's gap, which is
// the certificate of a row. That is infinite if it is not defined, as when a rate is not finite.
func (c *Column) Assess(state State) float64 {
	c.SetAmounts(state)
	finite := c.Evaluate()
	for s := range state {
		p := &state[s]
		switch p.Fitness, p.Gap = 0, 0; {
		case !c.Species[s].Present:
		case c.Species[s].Kind == Resource:
			p.Gap = c.resourceGap(&c.Species[s])
		default:
			c.assessMover(&c.Species[s], p)
		}
		if !finite || math.IsNaN(p.Gap) {
			p.Gap = math.Inf(1)
		}
	}
	return state.Gap()
}

// resourceGap returns the most by which a resource could grow in any layer, or by which it is changing in proportion to
// its amount.
func (c *Column) resourceGap(s *Species) (gap float64) {
	for i := range c.Layers {
		net := s.Gain[i] + s.Gain[c.Layers+i] - s.Loss[i] - s.Loss[c.Layers+i]
		gap = max(gap, net, math.Abs(net)*s.Amount[i])
	}
	return gap
}

// Payoffs writes the payoff of each patch to a species that moves, from the last evaluation. That is the gain less a
// factor times the loss. The factor, which it returns, is the fitness for a [Ratio] species, and otherwise 1.
func (s *Species) Payoffs(d *nash.Distribution, payoffs []float64) (lossFactor float64) {
	lossFactor = 1
	if s.Kind == Ratio {
		lossFactor = (d.Mean(s.Gain) - s.StepCost*d.Travel) / d.Mean(s.Loss)
	}
	for patch := range payoffs {
		payoffs[patch] = s.Gain[patch] - lossFactor*s.Loss[patch]
	}
	return lossFactor
}

func (c *Column) assessMover(s *Species, p *Population) {
	lossFactor := s.Payoffs(&p.Distribution, c.payoffs)
	f := nash.FitnessOf(&p.Distribution, c.payoffs[:c.Layers], c.payoffs[c.Layers:], s.StepCost)
	switch {
	case s.Kind == Difference:
		p.Fitness, p.Gap = f.Mean, f.Gap()
	case s.Kind == Ratio:
		p.Fitness, p.Gap = lossFactor, f.Gap()
	case p.Size == 0:
		p.Gap = max(f.Best, 0)
	default:
		p.Fitness, p.Gap = f.Mean, max(f.Best, math.Abs(f.Mean))
	}
}
