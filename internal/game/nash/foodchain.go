package nash

import (
	"math"
	"slices"
)

// FoodChain extends the [Game] with a resource φ that the prey graze, and with populations that grow at
// their mean fitness F. With n_i the concentration of prey in layer i, averaged over night and day,
//
//	dφ_i/dt = φ_i (r_i (1 − φ_i/K_i) − a n_i)     dN/dt = N F_N     dP/dt = P F_P
//
// and the prey's growth rate in the game is g_i = ε_N a φ_i.
type FoodChain struct {
	Sigma               float64   // σ, the daylight share of the day
	Capacity            []float64 // K_i, the resource's carrying capacity, per m³
	Renewal             []float64 // r_i, the resource's growth rate where it is scarce, per day
	ClearanceNight      []float64 // b_night,i, as in [Game]
	ClearanceDay        []float64 // b_day,i
	Grazing             float64   // a, the resource's mortality per concentration of prey
	FoodValue           float64   // ε_N a, the prey's growth rate per concentration of resource
	Conversion          float64   // η, the predators gained per prey eaten
	CrowdingCoefficient float64   // μ0, the predators' mortality per concentration of predators
	PreyStep            float64   // s_N, as in [Game]
	PredatorStep        float64   // s_P
	PreyMortality       float64   // m_N

	// TemperatureFactor multiplies a in each layer. If it is empty, the factor is 1 throughout.
	TemperatureFactor []float64
}

// GrazingIn returns a in layer i, at that layer's temperature.
func (f *FoodChain) GrazingIn(i int) float64 { return f.Grazing * f.temperatureFactor(i) }

// FoodValueIn returns ε_N a in layer i, at that layer's temperature.
func (f *FoodChain) FoodValueIn(i int) float64 { return f.FoodValue * f.temperatureFactor(i) }

func (f *FoodChain) temperatureFactor(i int) float64 {
	if len(f.TemperatureFactor) == 0 {
		return 1
	}
	return f.TemperatureFactor[i]
}

// SustainsPrey reports whether prey grow faster than they die on the ungrazed resource of layer i, with no
// predators: ε_N a K_i > m_N.
func (f *FoodChain) SustainsPrey(i int) bool { return f.FoodValueIn(i)*f.Capacity[i] > f.PreyMortality }

// Habitable reports whether any layer sustains prey.
func (f *FoodChain) Habitable() bool {
	for i := range f.Capacity {
		if f.SustainsPrey(i) {
			return true
		}
	}
	return false
}

// Community is a state of a food chain.
type Community struct {
	State           State     // an absent species has a distribution too, which has no effect
	Prey, Predators float64   // N and P, the mean concentrations in the column, per m³
	Resource        []float64 // φ_i, per m³
}

// Resize gives the community m layers, reusing its memory. The values in the layers are then arbitrary.
func (c *Community) Resize(m int) {
	c.State.Resize(m)
	c.Resource = slices.Grow(c.Resource[:0], m)[:m]
}

// Game returns the game that the animals play at the community's abundances and on its resource. It
// stores the prey's growth rates in growth, which must have M elements and which the game refers to.
func (f *FoodChain) Game(c *Community, growth []float64) Game {
	for i, resource := range c.Resource {
		growth[i] = f.FoodValueIn(i) * resource
	}
	game := Game{
		Sigma: f.Sigma, Growth: growth, ClearanceNight: f.ClearanceNight, ClearanceDay: f.ClearanceDay,
		PreyStep: f.PreyStep, PredatorStep: f.PredatorStep, PreyMortality: f.PreyMortality,
	}
	game.SetAbundances(c.Prey, c.Predators, f.Conversion, f.CrowdingCoefficient)
	return game
}

// GrazingRate returns a n_i, the mortality of the resource in layer i, per day.
func (f *FoodChain) GrazingRate(c *Community, i int) float64 {
	prey := &c.State.Prey
	return f.MaxGrazingRate(c, i) * ((1-f.Sigma)*prey.Night[i] + f.Sigma*prey.Day[i])
}

// MaxGrazingRate returns a M N, which is the [FoodChain.GrazingRate] that layer i would have if it held all
// the prey, night and day.
func (f *FoodChain) MaxGrazingRate(c *Community, i int) float64 {
	return f.GrazingIn(i) * float64(len(c.Resource)) * c.Prey
}

// ResourceGap returns how far the resource of layer i is from a steady state, per day. If the resource is
// growing, that is its growth rate r (1 − φ/K) − a n. If it is declining, that is its rate of decline times
// φ/K, because a layer that is grazed down to φ = 0 is steady too.
func (f *FoodChain) ResourceGap(i int, resource, grazingRate float64) float64 {
	if f.Capacity[i] == 0 {
		return 0
	}
	ofCapacity := resource / f.Capacity[i]
	growth := f.Renewal[i]*(1-ofCapacity) - grazingRate
	return max(growth, -growth*ofCapacity)
}

// Assess returns the animals' fitness, and the community's distance from a steady state. That distance is
// the largest of each species' [Fitness.steadyGap] and each layer's [FoodChain.ResourceGap]. The list
// growth is a workspace of M elements.
func (f *FoodChain) Assess(c *Community, growth []float64) (fitness Assessment, steadyGap float64) {
	game := f.Game(c, growth)
	fitness = game.Assess(&c.State)
	steadyGap = max(fitness.Prey.steadyGap(c.Prey > 0), fitness.Predator.steadyGap(c.Predators > 0))
	for i, resource := range c.Resource {
		steadyGap = max(steadyGap, f.ResourceGap(i, resource, f.GrazingRate(c, i)))
	}
	return fitness, steadyGap
}

// steadyGap returns how far a species is from a steady state. A living species must be at the equilibrium
// of the game, with a mean fitness of 0. An absent one must have no strategy with which it could invade.
func (f Fitness) steadyGap(alive bool) float64 {
	if !alive {
		return max(f.Best, 0)
	}
	return max(f.Gap(), math.Abs(f.Mean))
}
