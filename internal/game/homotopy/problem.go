package homotopy

import (
	"math"

	"github.com/dielsweep/dielsweep/internal/game/equations"
	"github.com/dielsweep/dielsweep/internal/numeric"
	"github.com/dielsweep/dielsweep/internal/portable"
)

// iterate is a point on or near the path.
type iterate struct {
	// x holds all the variables, and z their slacks. First come the amounts, layer by layer; see [problem.variable].
	// Then come the flows: for each boundary between layers and each mover, the flow down and the flow up.
	x, z      []float64
	potential []float64 // for each layer and each mover
	fitness   []float64 // V of each mover; 0 for a steady one
	barrier   []float64 // of each species
	level     float64   // the size of the barriers relative to their species' rates at the start, while all fall
}

func (it *iterate) lists() [5]*[]float64 {
	return [...]*[]float64{&it.x, &it.z, &it.potential, &it.fitness, &it.barrier}
}

func (it *iterate) copyFrom(other *iterate) {
	from := other.lists()
	for i, list := range it.lists() {
		*list = append((*list)[:0], *from[i]...)
	}
	it.level = other.level
}

// moveHalfwayTo replaces an iterate by its mean with another.
func (it *iterate) moveHalfwayTo(other *iterate) {
	to := other.lists()
	for i, list := range it.lists() {
		for j, v := range *to[i] {
			(*list)[j] = ((*list)[j] + v) / 2
		}
	}
	it.level = (it.level + other.level) / 2
}

// problem is the complementarity problem of a column, at its present iterate.
type problem struct {
	iterate
	column *equations.Column
	// species lists those of the column's species that are present: first the movers, and then the resources. position
	// holds the index in it of each species of the column, or absent.
	species  []*equations.Species
	position []int

	layers, movers int
	local          int // the number of amounts in a layer: two for each mover, and one for each resource

	// These have a value for each variable.
	payoff, inverseStart []float64
	owner                []uint8 // its species
}

const (
	absent        = -1
	leastRateSize = 1e-9 // per day; it gives a scale to a species whose rates are all 0
)

// reset lays out the problem of a column. The iterate is then arbitrary.
func (p *problem) reset(c *equations.Column) {
	p.column, p.layers = c, c.Layers
	p.species, p.position = p.species[:0], numeric.Resized(p.position, len(c.Species))
	for _, resources := range [...]bool{false, true} {
		p.movers = len(p.species)
		for s := range c.Species {
			switch species := &c.Species[s]; {
			case !species.Present:
				p.position[s] = absent
			case (species.Kind == equations.Resource) == resources:
				p.position[s], p.species = len(p.species), append(p.species, species)
			}
		}
	}
	p.local = p.movers + len(p.species)
	variables := p.firstFlow() + 2*(p.layers-1)*p.movers
	for _, list := range [...]*[]float64{&p.x, &p.z, &p.payoff, &p.inverseStart} {
		*list = numeric.Resized(*list, variables)
	}
	p.potential, p.fitness = numeric.Resized(p.potential, p.layers*p.movers), numeric.Resized(p.fitness, p.movers)
	p.barrier, p.owner = numeric.Resized(p.barrier, len(p.species)), numeric.Resized(p.owner, variables)
	for s := range p.species {
		for i := range p.layers {
			p.owner[i*p.local+p.variable(s, 0)], p.owner[i*p.local+p.variable(s, 1)] = uint8(s), uint8(s)
		}
	}
	for flow := range p.owner[p.firstFlow():] {
		p.owner[p.firstFlow()+flow] = uint8(flow / 2 % p.movers)
	}
}

// variable returns the position, among a layer's amounts, of a species in a phase. The movers at night come first,
// then the movers by day, and then the resources, whose amount is the same in both phases.
func (p *problem) variable(s, phase int) int {
	if s >= p.movers {
		return p.movers + s
	}
	return phase*p.movers + s
}

func (p *problem) firstFlow() int { return p.layers * p.local }

// evenInverse returns 1/v for the amounts of a species at an even start.
func (p *problem) evenInverse(s int) float64 {
	if s >= p.movers {
		return 1
	}
	return float64(p.layers)
}

// lossFactor returns what the loss of a species is multiplied by in its net rate.
func (p *problem) lossFactor(s int) float64 {
	if p.species[s].Kind == equations.Ratio {
		return p.fitness[s]
	}
	return 1
}

// StartShares fills a list with shares in proportion to e^(tilt·z/H).
func StartShares(shares []float64, tilt float64) {
	ratio, share, sum := portable.Exp(tilt/float64(len(shares))), 1.0, 0.0
	for i := range shares {
		shares[i], sum, share = share, sum+share, share*ratio
	}
	for i := range shares {
		shares[i] /= sum
	}
}

// start sets the first iterate, in which the movers have the given shares and the resources their abundance. It
// reports whether the rates there are finite.
func (p *problem) start(shares []float64) bool {
	const firstLevel = 2
	for v := range p.x {
		p.x[v] = 1
		if v < p.firstFlow() && int(p.owner[v]) < p.movers {
			p.x[v] = shares[v/p.local]
		}
		p.inverseStart[v] = 1 / p.x[v]
	}
	p.setAmounts()
	if !p.column.Evaluate() {
		return false
	}
	p.level = firstLevel
	clear(p.potential)
	for s := range p.species {
		if s < p.movers {
			p.fitness[s] = p.residentFitness(s)
		}
		p.barrier[s] = p.level * p.rateSize(s) / p.evenInverse(s)
	}
	for v, s := range p.owner {
		p.z[v] = p.barrier[s] * p.inverseStart[v]
		if v >= p.firstFlow() {
			p.z[v] += p.species[s].StepCost
			p.x[v] = p.barrier[s] / p.z[v]
		}
	}
	return true
}

// residentFitness returns the V of a mover whose animals do not migrate.
func (p *problem) residentFitness(s int) float64 {
	var gain, loss float64
	species := p.species[s]
	for patch, amount := range species.Amount {
		gain += amount * species.Gain[patch]
		loss += amount * species.Loss[patch]
	}
	switch species.Kind {
	case equations.Difference:
		return gain - loss
	case equations.Ratio:
		return gain / loss
	}
	return 0
}

// rateSize returns the mean size of the terms in a species' net rate, per day. It is never 0.
func (p *problem) rateSize(s int) float64 {
	species, factor, sum := p.species[s], math.Abs(p.lossFactor(s)), 0.0
	for patch, gain := range species.Gain {
		sum += math.Abs(gain) + factor*math.Abs(species.Loss[patch])
	}
	return max(sum/float64(p.layers), leastRateSize)
}

// setAmounts copies the amounts to the column.
func (p *problem) setAmounts() {
	for s, species := range p.species {
		for phase := range 2 {
			amounts, j := species.Amount[phase*p.layers:][:p.layers], p.variable(s, phase)
			for i := range amounts {
				amounts[i] = p.x[i*p.local+j]
			}
		}
	}
}

// evaluate sets the column's rates and slopes, and the payoff of each variable. It reports whether the rates are finite.
func (p *problem) evaluate() bool {
	p.setAmounts()
	if !p.column.EvaluateSlopes() {
		return false
	}
	m, k, n := p.layers, p.movers, p.local
	for s, species := range p.species {
		factor, night, day := p.lossFactor(s), p.variable(s, 0), p.variable(s, 1)
		gain, loss := species.Gain, species.Loss
		if s >= k {
			for i := range m {
				p.payoff[i*n+night] = gain[i] + gain[m+i] - loss[i] - loss[m+i]
			}
			continue
		}
		var fitnessAtNight, fitnessByDay float64 // V is divided between the phases by their durations
		if species.Kind == equations.Difference {
			fitnessAtNight, fitnessByDay = p.column.Duration[0]*p.fitness[s], p.column.Duration[1]*p.fitness[s]
		}
		for i := range m {
			potential := p.potential[i*k+s]
			p.payoff[i*n+night] = gain[i] - factor*loss[i] - fitnessAtNight + potential
			p.payoff[i*n+day] = gain[m+i] - factor*loss[m+i] - fitnessByDay - potential
		}
		for i := range m - 1 {
			down, rise := p.firstFlow()+2*(i*k+s), p.potential[(i+1)*k+s]-p.potential[i*k+s]
			p.payoff[down], p.payoff[down+1] = rise-species.StepCost, -rise-species.StepCost
		}
	}
	return true
}

// writeState writes the amounts as a state of the column, whose shares sum to 1 exactly.
func (p *problem) writeState(state equations.State) {
	for i, s := range p.position {
		to := &state[i]
		if s == absent {
			to.SetUniform()
			to.Size = 0
			continue
		}
		for layer := range p.layers {
			amounts := p.x[layer*p.local:]
			to.Night[layer], to.Day[layer] = amounts[p.variable(s, 0)], amounts[p.variable(s, 1)]
		}
		to.Size, to.Travel = 1, 0
		if s < p.movers {
			if total := to.Normalize(); p.species[s].Kind == equations.Steady {
				to.Size = total
			}
		}
	}
}
