package chain

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/solvers/internal/nash"
)

const (
	// leastCrowding stands in for μ0 = 0. Predators then never die, and any number of them that keeps
	// the prey out is a steady state; this picks the limit of small μ0.
	leastCrowding = 1e-50
	// leastStocking, in prey per m³, stands in for a resource that does not regrow in the dark.
	leastStocking = 1e-30
)

// Steady is the best state that a solver found. Its gap says whether that is good enough.
type Steady struct {
	Community  nash.Community
	Fitness    nash.Assessment
	Gap        float64
	Iterations int
}

// steadyProblem has concentrations for unknowns, and V is fixed at the background mortality. Each
// layer has one more unknown, the prey's growth rate u = ε_N a φ on its resource. With n the
// prey there, averaged over night and day, the resource is at rest when
//
//	u ⊥ n − (r/a)(1 − u/u_max)
//
// and n enters this as u enters the prey's slack, with the opposite sign.
type steadyProblem struct {
	column
	foodChain *nash.FoodChain
	pastures  []pasture
	hunted    bool // predators can catch prey somewhere
	growth    []float64
	result    Steady
}

// pasture is the resource of one layer.
type pasture struct {
	richest  float64 // u_max = ε_N a K
	stocking float64 // r/a, the concentration of prey that grazes it bare
	slope    float64 // stocking/richest

	// Set by Linearize.
	stiffness float64 // of u alone
	yield     float64 // how u answers a push, once the prey have answered too
}

func (p *steadyProblem) food() int { return 8*len(p.layers) - 4 }

func (p *steadyProblem) pose(f *nash.FoodChain) {
	m := len(f.Capacity)
	p.foodChain = f
	p.resize(m, m)
	p.pastures = slices.Grow(p.pastures[:0], m)[:m]
	p.resizeResult(m)
	night, day := 1-f.Sigma, f.Sigma
	p.hunted = false
	for i := range p.layers {
		l := &p.layers[i]
		l.meetNight, l.meetDay = night*f.ClearanceNight[i], day*f.ClearanceDay[i]
		p.hunted = p.hunted || l.meetNight+l.meetDay > 0
		richest, stocking := max(f.FoodValueIn(i)*f.Capacity[i], faint), max(f.Renewal[i]/f.GrazingIn(i), leastStocking)
		p.pastures[i] = pasture{richest: richest, stocking: stocking, slope: stocking / richest}
	}
	crowding := max(f.Crowding/f.Conversion, leastCrowding)
	p.crowdNight, p.crowdDay = night*crowding, day*crowding
	p.stepCost = pair{f.PreyStep, f.PredatorStep / f.Conversion}
	p.fitness = pair{prey: f.PreyMortality}
}

func (p *steadyProblem) resizeResult(m int) {
	p.growth = slices.Grow(p.growth[:0], m)[:m]
	p.result.Community.Resize(m)
}

// start sets each kind of unknown to about the most that it can be, or more.
func (p *steadyProblem) start() {
	var growth, prey, clearance float64
	for i, pasture := range p.pastures {
		growth, prey = max(growth, pasture.richest), max(prey, pasture.stocking)
		clearance = max(clearance, p.layers[i].meetNight, p.layers[i].meetDay)
	}
	growth *= 10
	product := growth * prey
	predators := min(math.Sqrt(product/(p.crowdNight+p.crowdDay)), growth/max(clearance, faint))
	if !p.hunted {
		// Predators with nothing to eat are absent. Those that stand in for them here die off.
		predators, p.fitness.predator, p.stepCost.predator = prey, growth, growth
		p.crowdNight, p.crowdDay = 0, 0
	}
	amount := pair{prey, predators}
	slack := pair{product / prey, product / predators}
	for i := range p.layers {
		quadAt(p.path.X, i).set(amount, amount)
		quadAt(p.path.Z, i).set(slack, slack)
		p.path.X[p.food()+i], p.path.Z[p.food()+i] = growth, prey
	}
	p.startFlows(amount, product)
}

// Linearize implements [interior.Problem]. It folds each layer's resource into the conductance
// between the layer's potential and the ground, in a form that subtracts nothing.
func (p *steadyProblem) Linearize() {
	p.trimFlows()
	night, day := 1-p.foodChain.Sigma, p.foodChain.Sigma
	path, food := &p.path, p.food()
	for i := range p.layers {
		growth := path.X[food+i]
		p.layers[i].foodNight, p.layers[i].foodDay = night*growth, day*growth
	}
	p.linearize()
	for i := range p.layers {
		l, pasture, animals := &p.layers[i], &p.pastures[i], quadAt(path.X, i)
		growth, slack := path.X[food+i], path.Z[food+i]
		path.Deficit[food+i] = pasture.stocking - pasture.slope*growth - night*animals[0] - day*animals[2]
		stiffness := slack*slack*path.Inverse[food+i] + pasture.slope
		x, y := l.night, l.day
		yield := 1 / (stiffness + night*night*x.prey + day*day*y.prey)
		pasture.stiffness, pasture.yield = stiffness, yield
		lure := night*x.cross - day*y.cross
		p.ladder.rungs[i].toGround = couple{
			prey:     yield * (stiffness*(x.prey+y.prey) + x.prey*y.prey),
			cross:    yield * (stiffness*(x.cross+y.cross) + day*y.prey*x.cross + night*x.prey*y.cross),
			predator: x.predator + y.predator + yield*lure*lure,
		}
	}
	p.ladder.factor()
}

// answer returns how the animals and the resource of layer i change under these pushes.
func (p *steadyProblem) answer(i int, pushNight, pushDay pair, pushFood float64) (x, y pair, growth float64) {
	night, day := 1-p.foodChain.Sigma, p.foodChain.Sigma
	l, pasture := &p.layers[i], &p.pastures[i]
	x, y = l.night.apply(pushNight), l.day.apply(pushDay)
	growth = pasture.yield * (pushFood - night*x.prey - day*y.prey)
	preyNight := x.prey*(pasture.stiffness+day*day*l.day.prey) + night*l.night.prey*(pushFood-day*y.prey)
	preyDay := y.prey*(pasture.stiffness+night*night*l.night.prey) + day*l.day.prey*(pushFood-night*x.prey)
	return pair{pasture.yield * preyNight, x.predator - night*l.night.cross*growth},
		pair{pasture.yield * preyDay, y.predator - day*l.day.cross*growth},
		growth
}

// Direction implements [interior.Problem].
func (p *steadyProblem) Direction(push, step []float64) {
	rungs, food := p.ladder.rungs, p.food()
	for i := range p.layers {
		own := quadAt(push, i)
		night, day, _ := p.answer(i, own.first(), own.second(), push[food+i])
		rungs[i].source = day.minus(night).minus(p.layers[i].surplus)
	}
	p.solveFlows(push, step, pair{})
	for i := range p.layers {
		own, potential := quadAt(push, i), rungs[i].potential
		night, day, growth := p.answer(i, own.first().plus(potential), own.second().minus(potential), push[food+i])
		quadAt(step, i).set(night, day)
		step[food+i] = growth
	}
}

// Advance implements [interior.Problem].
func (p *steadyProblem) Advance(fraction float64) { p.advancePotentials(fraction) }

func (p *steadyProblem) forecast(step *progress) float64 {
	scale := step.total.prey
	if p.hunted {
		scale = min(scale, step.total.predator/p.foodChain.Conversion)
	}
	return step.product * float64(len(p.layers)) / scale
}

func (p *steadyProblem) report(x []float64) float64 {
	f, c := p.foodChain, &p.result.Community
	total := p.distribute(x, &c.State)
	m := float64(len(p.layers))
	c.Prey, c.Predators = total.prey/m, total.predator/m
	if !p.hunted {
		c.Predators = 0
		c.State.Predator.SetUniform()
	}
	if p.hunted && f.Crowding == 0 {
		c.Prey = 0 // or else the predators would multiply for ever
		c.State.Prey.SetUniform()
	}
	for i := range c.Resource {
		c.Resource[i] = p.resource(i, x[p.food()+i])
	}
	p.result.Fitness, p.result.Gap = f.Assess(c, p.growth)
	return p.result.Gap
}

// resource picks the better of two estimates of φ. What the reported prey leave is exact for the
// resource, but where it is nearly grazed bare it magnifies their error; the path's own value is
// right for the prey, but vague where there is too little food for them to care.
func (p *steadyProblem) resource(i int, growth float64) float64 {
	f := p.foodChain
	grazed := f.GrazingRate(&p.result.Community, i)
	left := 0.0
	if grazed < f.Renewal[i] {
		left = f.Capacity[i] * (1 - grazed/f.Renewal[i])
	}
	own := min(growth/f.FoodValueIn(i), f.Capacity[i])
	if f.FoodValueIn(i)*math.Abs(left-own) <= f.ResourceGap(i, own, grazed) {
		return left
	}
	return own
}

// reportLifeless reports the state where even the richest layer cannot feed the prey.
func (p *steadyProblem) reportLifeless() {
	p.resizeResult(len(p.foodChain.Capacity))
	c := &p.result.Community
	c.State.Prey.SetUniform()
	c.State.Predator.SetUniform()
	c.Prey, c.Predators = 0, 0
	copy(c.Resource, p.foodChain.Capacity)
	p.result.Fitness, p.result.Gap = p.foodChain.Assess(c, p.growth)
	p.result.Iterations = 0
}

func (p *steadyProblem) unrest(step *progress) float64 {
	moved := step.unsettled()
	if !p.hunted {
		return moved.prey
	}
	return max(moved.prey, moved.predator)
}
