package homotopy

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/game/equations"
	"github.com/dielsweep/dielsweep/internal/portable"
)

type problem struct {
	column                           *equations.Column
	species                          []*equations.Species
	position                         []int
	layers, movers, local, blockSize int

	x, z, payoff, inverseStart []float64
	owner                      []uint8
	potential, fitness         []float64
	scale                      []float64
}

func resized[T any](list []T, n int) []T { return slices.Grow(list[:0], n)[:n] }

func (p *problem) reset(c *equations.Column) {
	p.column, p.layers = c, c.Layers
	p.species, p.position = p.species[:0], resized(p.position, len(c.Species))
	for s := range p.position {
		p.position[s] = -1
	}
	for _, resources := range [...]bool{false, true} {
		p.movers = len(p.species)
		for s := range c.Species {
			if species := &c.Species[s]; species.Present && (species.Kind == equations.Resource) == resources {
				p.position[s], p.species = len(p.species), append(p.species, species)
			}
		}
	}
	p.local = p.movers + len(p.species)
	p.blockSize = p.local * p.local
	if p.movers == len(p.species) {
		p.blockSize /= 2
	}
	variables := p.layers*p.local + 2*(p.layers-1)*p.movers
	for _, list := range [...]*[]float64{&p.x, &p.z, &p.payoff, &p.inverseStart} {
		*list = resized(*list, variables)
	}
	p.owner = resized(p.owner, variables)
	for s := range p.species {
		for i := range p.layers {
			p.owner[i*p.local+p.variable(s, 0)], p.owner[i*p.local+p.variable(s, 1)] = uint8(s), uint8(s)
		}
	}
	for j := range p.owner[p.layers*p.local:] {
		p.owner[p.layers*p.local+j] = uint8(j / 2 % p.movers)
	}
	p.potential, p.fitness, p.scale = resized(p.potential, p.layers*p.movers), resized(p.fitness, p.movers), resized(p.scale, len(p.species))
}

func (p *problem) variable(s, phase int) int {
	if s >= p.movers {
		return p.movers + s
	}
	return phase*p.movers + s
}

func (p *problem) entry(row, column int) int {
	if p.movers == len(p.species) {
		return row*p.movers + column%p.movers
	}
	return row*p.local + column
}

func (p *problem) lossFactor(s int) float64 {
	if p.species[s].Kind == equations.Ratio {
		return p.fitness[s]
	}
	return 1
}

func (p *problem) fitnessSlope(s, patch int) float64 {
	switch species := p.species[s]; species.Kind {
	case equations.Ratio:
		return -species.Loss[patch]
	case equations.Difference:
		return -species.Weight[patch]
	}
	return 0
}

// setStart sets 1/x0.
func (p *problem) setStart(s, phase int, tilt float64) {
	m, j := p.layers, p.variable(s, phase)
	ratio, share, sum := portable.Exp(tilt/float64(m)), 1.0, 0.0
	for i := range m {
		p.inverseStart[i*p.local+j] = 1 / share
		sum += share
		share *= ratio
	}
	for i := range m {
		p.inverseStart[i*p.local+j] *= sum
	}
}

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

func (p *problem) start(tilt float64) bool {
	m := p.layers
	for v := range p.inverseStart {
		p.inverseStart[v] = 1
	}
	for s := range p.movers {
		p.setStart(s, 0, tilt)
		p.setStart(s, 1, tilt)
	}
	for v := range p.x {
		p.x[v] = 1 / p.inverseStart[v]
	}
	clear(p.potential)
	p.setAmounts()
	if !p.column.Evaluate() {
		return false
	}
	for s, species := range p.species {
		var gain, loss float64
		for patch, amount := range species.Amount {
			gain += amount * species.Gain[patch]
			loss += amount * species.Loss[patch]
		}
		factor := 1.0
		switch species.Kind {
		case equations.Difference:
			p.fitness[s] = gain - loss
		case equations.Ratio:
			p.fitness[s] = gain / loss
			factor = math.Abs(p.fitness[s])
		case equations.Steady:
			p.fitness[s] = 0
		}
		size, mean := 0.0, 0.0
		for patch := range species.Amount {
			size = max(size, math.Abs(species.Gain[patch])+factor*math.Abs(species.Loss[patch]))
			mean += (math.Abs(species.Gain[patch]) + factor*math.Abs(species.Loss[patch])) / float64(m)
		}
		if T.Scale == 1 {
			size = mean
		}
		if size < 1e-100 {
			size = 1e-3
		}
		if p.scale[s] = size; s < p.movers {
			p.scale[s] /= float64(m)
		}
	}
	return true
}

// evaluate sets the payoff of each variable.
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
		var atNight, byDay float64
		if species.Kind == equations.Difference {
			atNight, byDay = p.column.Duration[0]*p.fitness[s], p.column.Duration[1]*p.fitness[s]
		}
		for i := range m {
			potential := p.potential[i*k+s]
			p.payoff[i*n+night] = gain[i] - factor*loss[i] - atNight + potential
			p.payoff[i*n+day] = gain[m+i] - factor*loss[m+i] - byDay - potential
		}
		for i := range m - 1 {
			down, rise := m*n+2*(i*k+s), p.potential[(i+1)*k+s]-p.potential[i*k+s]
			p.payoff[down], p.payoff[down+1] = rise-species.StepCost, -rise-species.StepCost
		}
	}
	return true
}

func (p *problem) total(s int) (sum float64) {
	for i := range p.layers {
		sum += p.x[i*p.local+p.variable(s, 0)]
	}
	return sum
}

func (p *problem) writeState(state equations.State) {
	for s, at := range p.position {
		to := &state[s]
		if at < 0 {
			to.SetUniform()
			to.Size = 0
			continue
		}
		for i := range p.layers {
			to.Night[i], to.Day[i] = p.x[i*p.local+p.variable(at, 0)], p.x[i*p.local+p.variable(at, 1)]
		}
		to.Size, to.Travel = 1, 0
		if at < p.movers {
			if total := to.Normalize(); p.species[at].Kind == equations.Steady {
				to.Size = total
			}
		}
	}
}
