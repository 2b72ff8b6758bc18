package chain

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/game/nash"
)

const (
	// minCrowding takes the place of μ0/η where μ0 = 0. Predators then never die, and any number of them that keeps
	// the prey out is a steady state. This value selects the one that is the limit of small μ0.
	minCrowding = 1e-50
	// minPreyCapacity, in prey per m³, takes the place of r/a in layers so dark that the resource does not regrow.
	minPreyCapacity = 1e-30
)

// SteadyState is the best state that a solver found for a food chain. Its Gap, which is that of
// [nash.FoodChain.Assess], says whether the state is good enough.
type SteadyState struct {
	Community  nash.Community
	Fitness    nash.Assessment
	Gap        float64
	Iterations int
}

// steadyProblem is the steady state of a food chain. Its amounts are concentrations, so the predators' weight is 1/η.
// Neither population grows, so V is fixed: at the background mortality for the prey, and at 0 for the predators.
//
// Each layer has one more unknown, the prey's growth rate u = ε_N a φ on its resource φ. With n the concentration of
// prey there, averaged over night and day, the resource is steady if
//
//	u ⊥ n − (r/a)(1 − u/u_max)
//
// n enters this slack with the opposite sign to that of u in the prey's slack, so the problem is still monotone.
type steadyProblem struct {
	column
	foodChain    *nash.FoodChain
	resources    []resourceLayer
	hasPredation bool      // predators can catch prey in some layer
	growth       []float64 // the workspace of [nash.FoodChain.Assess]
	result       SteadyState
}

// resourceLayer holds the coefficients of one layer's resource, and its part of the Newton system.
type resourceLayer struct {
	maxGrowth    float64 // u_max = ε_N a K, the prey's growth rate on the ungrazed resource
	preyCapacity float64 // r/a, the concentration of prey that grazes the resource down to 0
	slope        float64 // preyCapacity/maxGrowth, which is how fast the slack of u rises with u

	// [steadyProblem.Linearize] sets the rest.
	stiffness float64 // of u, if the prey stay as they are
	response  float64 // of u, if the prey respond to it
}

// growthOffset returns the position of the first layer's u among the unknowns.
func (p *steadyProblem) growthOffset() int { return sharedUnknowns(len(p.layers)) }

// setCoefficients sets up the column for a food chain.
func (p *steadyProblem) setCoefficients(f *nash.FoodChain) {
	m := len(f.Capacity)
	p.foodChain = f
	p.resize(m, m)
	p.resources = slices.Grow(p.resources[:0], m)[:m]
	p.resizeResult(m)
	night, day := 1-f.Sigma, f.Sigma
	p.hasPredation = false
	for i := range p.layers {
		l := &p.layers[i]
		l.encounterNight, l.encounterDay = night*f.ClearanceNight[i], day*f.ClearanceDay[i]
		p.hasPredation = p.hasPredation || l.encounterNight+l.encounterDay > 0
		maxGrowth := max(f.FoodValueIn(i)*f.Capacity[i], negligibleRate)
		preyCapacity := max(f.Renewal[i]/f.GrazingIn(i), minPreyCapacity)
		p.resources[i] = resourceLayer{maxGrowth: maxGrowth, preyCapacity: preyCapacity, slope: preyCapacity / maxGrowth}
	}
	crowding := max(f.CrowdingCoefficient/f.Conversion, minCrowding)
	p.crowdingNight, p.crowdingDay = night*crowding, day*crowding
	p.stepCost = pair{f.PreyStep, f.PredatorStep / f.Conversion}
	p.fitness = pair{prey: f.PreyMortality}
}

func (p *steadyProblem) resizeResult(m int) {
	p.growth = slices.Grow(p.growth[:0], m)[:m]
	p.result.Community.Resize(m)
}

// setStartingPoint sets each kind of unknown to about the most that it can be at a steady state, or to more. It
// chooses the slacks so that every product x·z is the same.
func (p *steadyProblem) setStartingPoint() {
	var growth, prey, clearance float64
	for i, resource := range p.resources {
		growth, prey = max(growth, resource.maxGrowth), max(prey, resource.preyCapacity)
		clearance = max(clearance, p.layers[i].encounterNight, p.layers[i].encounterDay)
	}
	growth *= 10
	product := growth * prey
	// Predators are limited by their crowding, and by the rate of predation that the prey's growth can bear.
	predators := min(math.Sqrt(product/(p.crowdingNight+p.crowdingDay)), growth/max(clearance, negligibleRate))
	if !p.hasPredation {
		// Predators that can catch nothing are absent, but their unknowns must still be positive. They get a high
		// mortality in place of their crowding, so that the steps take them to 0.
		predators, p.fitness.predator, p.stepCost.predator = prey, growth, growth
		p.crowdingNight, p.crowdingDay = 0, 0
	}
	amount := pair{prey, predators}
	slack := pair{product / prey, product / predators}
	for i := range p.layers {
		quadAt(p.path.X, i).set(amount, amount)
		quadAt(p.path.Z, i).set(slack, slack)
		p.path.X[p.growthOffset()+i], p.path.Z[p.growthOffset()+i] = growth, prey
	}
	p.startFlows(amount, product)
}

// Linearize implements [interior.Problem]. It eliminates each layer's u together with its animals. V is fixed, so
// they all go into the conductance to the ground. The diagonal of that is written as sums of positive terms, so it
// loses no digits to cancellation.
func (p *steadyProblem) Linearize() {
	p.trimFlows()
	night, day := 1-p.foodChain.Sigma, p.foodChain.Sigma
	path, offset := &p.path, p.growthOffset()
	for i := range p.layers {
		growth := path.X[offset+i]
		p.layers[i].growthNight, p.layers[i].growthDay = night*growth, day*growth
	}
	p.linearize()
	for i := range p.layers {
		l, resource, animals := &p.layers[i], &p.resources[i], quadAt(path.X, i)
		growth, slack := path.X[offset+i], path.Z[offset+i]
		path.Deficit[offset+i] = resource.preyCapacity - resource.slope*growth -
			night*animals[preyNight] - day*animals[preyDay]
		stiffness := slack*slack*path.Inverse[offset+i] + resource.slope
		atNight, byDay := l.nightResponse, l.dayResponse
		response := 1 / (stiffness + night*night*atNight.prey + day*day*byDay.prey)
		resource.stiffness, resource.response = stiffness, response
		netCross := night*atNight.cross - day*byDay.cross // couples u to the predators of the night less those of the day
		p.ladder.nodes[i].toGround = skewBlock{
			prey: response * (stiffness*(atNight.prey+byDay.prey) + atNight.prey*byDay.prey),
			cross: response * (stiffness*(atNight.cross+byDay.cross) +
				day*byDay.prey*atNight.cross + night*atNight.prey*byDay.cross),
			predator: atNight.predator + byDay.predator + response*netCross*netCross,
		}
	}
	p.ladder.factor()
}

// solveLayer returns the changes of the animals and of u in layer i, for the given right-hand sides.
func (p *steadyProblem) solveLayer(
	i int, rhsNight, rhsDay pair, rhsGrowth float64,
) (atNight, byDay pair, growth float64) {
	night, day := 1-p.foodChain.Sigma, p.foodChain.Sigma
	l, resource := &p.layers[i], &p.resources[i]
	atNight, byDay = l.nightResponse.apply(rhsNight), l.dayResponse.apply(rhsDay) // if u stayed as it is
	growth = resource.response * (rhsGrowth - night*atNight.prey - day*byDay.prey)
	// Adding the prey's response to growth would subtract nearly equal numbers where the food alone holds the prey.
	// In these forms, the terms that would cancel have been left out.
	preyAtNight := atNight.prey*(resource.stiffness+day*day*l.dayResponse.prey) +
		night*l.nightResponse.prey*(rhsGrowth-day*byDay.prey)
	preyByDay := byDay.prey*(resource.stiffness+night*night*l.nightResponse.prey) +
		day*l.dayResponse.prey*(rhsGrowth-night*atNight.prey)
	return pair{resource.response * preyAtNight, atNight.predator - night*l.nightResponse.cross*growth},
		pair{resource.response * preyByDay, byDay.predator - day*l.dayResponse.cross*growth},
		growth
}

// Direction implements [interior.Problem]. It takes the same steps as [gameProblem.Direction], with V fixed.
func (p *steadyProblem) Direction(rhs, step []float64) {
	nodes, offset := p.ladder.nodes, p.growthOffset()
	for i := range p.layers {
		rhsAnimals := quadAt(rhs, i)
		night, day, _ := p.solveLayer(i, rhsAnimals.first(), rhsAnimals.second(), rhs[offset+i])
		nodes[i].source = day.minus(night).minus(p.layers[i].imbalance)
	}
	p.solveFlows(rhs, step, pair{})
	for i := range p.layers {
		rhsAnimals, potential := quadAt(rhs, i), nodes[i].potential
		rhsNight, rhsDay := rhsAnimals.first().plus(potential), rhsAnimals.second().minus(potential)
		night, day, growth := p.solveLayer(i, rhsNight, rhsDay, rhs[offset+i])
		quadAt(step, i).set(night, day)
		step[offset+i] = growth
	}
}

// Advance implements [interior.Problem].
func (p *steadyProblem) Advance(fraction float64) { p.advancePotentials(fraction) }

// estimateGap implements [problem]. The gap is a rate per animal, so the products are divided by the amount of a
// species, and the predators' weight is taken out. The smaller of the two divisors gives the larger gap.
func (p *steadyProblem) estimateGap(step *stepSummary) float64 {
	divisor := step.total.prey
	if p.hasPredation {
		divisor = min(divisor, step.total.predator/p.foodChain.Conversion)
	}
	return step.meanProduct * float64(len(p.layers)) / divisor
}

// stepNorm implements [problem]. It leaves out absent predators, whose unknowns never stop shrinking.
func (p *steadyProblem) stepNorm(step *stepSummary) float64 {
	moved := step.movedShare()
	if !p.hasPredation {
		return moved.prey
	}
	return max(moved.prey, moved.predator)
}

// setResult implements [problem].
func (p *steadyProblem) setResult(x []float64) float64 {
	f, c := p.foodChain, &p.result.Community
	total := p.toState(x, &c.State)
	m := float64(len(p.layers))
	c.Prey, c.Predators = total.prey/m, total.predator/m
	if !p.hasPredation {
		c.Predators = 0
		c.State.Predator.SetUniform()
	}
	if p.hasPredation && f.CrowdingCoefficient == 0 {
		c.Prey = 0 // these predators never die, so they would multiply for ever if they had any prey
		c.State.Prey.SetUniform()
	}
	for i := range c.Resource {
		c.Resource[i] = p.estimateResource(i, x[p.growthOffset()+i])
	}
	p.result.Fitness, p.result.Gap = f.Assess(c, p.growth)
	return p.result.Gap
}

// estimateResource returns φ in layer i, given the iterate's u as growth. The result's prey must have been set.
//
// There are two estimates. The φ that is steady under those prey is exact for the resource, but it magnifies an error
// in the prey where the resource is grazed nearly to 0. The φ that follows from u is right for the prey's fitness, but
// it is inaccurate where there is too little food to affect that. The one that adds less to the gap is returned.
func (p *steadyProblem) estimateResource(i int, growth float64) float64 {
	f := p.foodChain
	grazingRate := f.GrazingRate(&p.result.Community, i)
	fromPrey := 0.0
	if grazingRate < f.Renewal[i] {
		fromPrey = f.Capacity[i] * (1 - grazingRate/f.Renewal[i])
	}
	fromGrowth := min(growth/f.FoodValueIn(i), f.Capacity[i])
	if f.FoodValueIn(i)*math.Abs(fromPrey-fromGrowth) <= f.ResourceGap(i, fromGrowth, grazingRate) {
		return fromPrey
	}
	return fromGrowth
}

// setExtinctResult sets the result of a food chain in which no layer sustains prey: no animals, and a resource at its
// carrying capacity.
func (p *steadyProblem) setExtinctResult() {
	p.resizeResult(len(p.foodChain.Capacity))
	c := &p.result.Community
	c.State.Prey.SetUniform()
	c.State.Predator.SetUniform()
	c.Prey, c.Predators = 0, 0
	copy(c.Resource, p.foodChain.Capacity)
	p.result.Fitness, p.result.Gap = p.foodChain.Assess(c, p.growth)
	p.result.Iterations = 0
}
