package nash

import (
	"math"
	"slices"
)

// FoodChain is the game with a resource φ that the prey graze, and with populations that grow at
// their mean fitness. With n_i the prey in layer i, averaged over night and day,
//
//	dφ_i/dt = φ_i (r_i (1 − φ_i/K_i) − a n_i)     dN/dt = N F_N     dP/dt = P F_P
type FoodChain struct {
	Sigma          float64   // σ
	Capacity       []float64 // K_i
	Renewal        []float64 // r_i
	ClearanceNight []float64 // b_night,i
	ClearanceDay   []float64 // b_day,i
	Grazing        float64   // a, the resource's mortality per concentration of prey
	FoodValue      float64   // ε_N a, the prey's growth rate per concentration of resource
	Appetite       []float64 // the factor on a in each layer, or empty for 1
	Conversion     float64   // η
	Crowding       float64   // μ0
	PreyStep       float64   // s_N
	PredatorStep   float64   // s_P
	PreyMortality  float64   // m_N
}

// GrazingIn returns a in layer i.
func (f *FoodChain) GrazingIn(i int) float64 { return f.Grazing * f.appetite(i) }

// FoodValueIn returns ε_N a in layer i.
func (f *FoodChain) FoodValueIn(i int) float64 { return f.FoodValue * f.appetite(i) }

func (f *FoodChain) appetite(i int) float64 {
	if len(f.Appetite) == 0 {
		return 1
	}
	return f.Appetite[i]
}

// Habitable reports whether the ungrazed resource of some layer feeds prey faster than they die.
func (f *FoodChain) Habitable() bool {
	for i, capacity := range f.Capacity {
		if f.FoodValueIn(i)*capacity > f.PreyMortality {
			return true
		}
	}
	return false
}

// Community is a state of a food chain.
type Community struct {
	State           State     // even an absent species has a distribution, which has no effect
	Prey, Predators float64   // N and P, the mean concentrations in the column
	Resource        []float64 // φ_i
}

// Resize makes room for m layers. The values are then arbitrary.
func (c *Community) Resize(m int) {
	c.State.Resize(m)
	c.Resource = slices.Grow(c.Resource[:0], m)[:m]
}

// Game returns the game that the community's animals play. It keeps their growth rates in growth.
func (f *FoodChain) Game(c *Community, growth []float64) Game {
	for i, resource := range c.Resource {
		growth[i] = f.FoodValueIn(i) * resource
	}
	m := float64(len(growth))
	return Game{
		Sigma: f.Sigma, Growth: growth, ClearanceNight: f.ClearanceNight, ClearanceDay: f.ClearanceDay,
		Predation: m * c.Predators, Uptake: f.Conversion * m * c.Prey, Crowding: f.Crowding * m * c.Predators,
		PreyStep: f.PreyStep, PredatorStep: f.PredatorStep, PreyMortality: f.PreyMortality,
	}
}

// GrazingRate returns a n_i, the mortality of the resource in layer i.
func (f *FoodChain) GrazingRate(c *Community, i int) float64 {
	prey := &c.State.Prey
	return f.GrazingByAll(c, i) * ((1-f.Sigma)*prey.Night[i] + f.Sigma*prey.Day[i])
}

// GrazingByAll is the [FoodChain.GrazingRate] of a layer if it held all the prey.
func (f *FoodChain) GrazingByAll(c *Community, i int) float64 {
	return f.GrazingIn(i) * float64(len(c.Resource)) * c.Prey
}

// ResourceGap is how far the resource of layer i is from rest under that grazing: its growth rate,
// or else its rate of decline times φ/K, which vanishes where it is grazed bare.
func (f *FoodChain) ResourceGap(i int, resource, grazingRate float64) float64 {
	if f.Capacity[i] == 0 {
		return 0
	}
	fullness := resource / f.Capacity[i]
	growth := f.Renewal[i]*(1-fullness) - grazingRate
	return max(growth, -growth*fullness)
}

// Assess returns the animals' fitness and the community's distance from a steady state: the largest
// of the gap and |mean fitness| of a living species, the best fitness of an absent one, and
// [FoodChain.ResourceGap]. It uses growth as workspace.
func (f *FoodChain) Assess(c *Community, growth []float64) (fitness Assessment, gap float64) {
	game := f.Game(c, growth)
	fitness = game.Assess(&c.State)
	gap = max(fitness.Prey.steadyGap(c.Prey > 0), fitness.Predator.steadyGap(c.Predators > 0))
	for i, resource := range c.Resource {
		gap = max(gap, f.ResourceGap(i, resource, f.GrazingRate(c, i)))
	}
	return fitness, gap
}

func (f Fitness) steadyGap(alive bool) float64 {
	if !alive {
		return max(f.Best, 0)
	}
	return max(f.Gap(), math.Abs(f.Mean))
}
