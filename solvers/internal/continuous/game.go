package continuous

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/schema"
)

// maxIterations is far more than Newton's method needs. Reaching it is not an error, because the certificate then
// shows whether the result is good enough.
const maxIterations = 100

var (
	errExtreme = errors.New("the water column cannot be resolved: " +
		"the parameters are too extreme for double precision")
	errSafeInDarkness = errors.New("with D_c = 0 and no light nothing is caught, " +
		"so the animals have no depth distribution; give D_c or the light a value above 0")
)

// game is the state of the point being solved. Its memory is reused for the next point.
type game struct {
	predators, mortality float64 // P̄, μ0
	day
	surfaceGrowth float64 // g0

	// In idealised water:
	mesh    mesh
	columns []column // one for each of day.lights

	// In measured water:
	station *water.Station // nil in idealised water
	strata  strata
	banded  []bandedColumn // one for each of day.lights
}

// reset sets up the game of a point. The station is nil for idealised water.
func (g *game) reset(p schema.Point, station *water.Station) error {
	g.predators, g.mortality = p[inPredators], p[inMortality]
	g.surfaceGrowth, g.station = p[inGrowth], station
	g.day.reset(p)
	darkest, brightest := slices.Min(g.lights), slices.Max(g.lights)
	if darkest == 0 && p[inContact] == 0 {
		return errSafeInDarkness
	}
	if station != nil {
		return g.resetMeasured(newMeasuredWater(station, p), brightest)
	}
	g.mesh.thermal = newThermal(p)
	g.mesh.clearanceTable.reset(newOptics(p))
	g.mesh.reset(math.Log(darkest), math.Log(brightest), g.predators/g.mortality)
	g.columns = slices.Grow(g.columns[:0], len(g.lights))[:len(g.lights)]
	for i, lux := range g.lights {
		g.columns[i].reset(&g.mesh, math.Log(lux))
	}
	return nil
}

// resetMeasured is the part of reset for measured water. The brightest surface light is in lx.
func (g *game) resetMeasured(m measuredWater, brightest float64) error {
	if err := g.strata.reset(m, brightest); err != nil {
		return err
	}
	g.banded = slices.Grow(g.banded[:0], len(g.lights))[:len(g.lights)]
	for i, lux := range g.lights {
		g.banded[i].reset(&g.strata, lux)
	}
	return nil
}

// findHabitat returns the habitat, under a step's light, whose predator integral is P̄ times the given fitness.
func (g *game) findHabitat(s *timeStep, fitness float64) habitat {
	if g.station != nil {
		return g.banded[s.light].findHabitat(g.predators * fitness)
	}
	return g.columns[s.light].findHabitat(g.predators * fitness)
}

// solve finds the fitness and the habitat of every step, by the method slowFast or periodic. The periodic method
// starts from the constant fitness that slowFast gives.
//
// It alternates between finding the habitats for a fitness and finding the fitness of a prey that lives in those
// habitats. Since dg(z̄)/dV = −P̄/J, this is Newton's method on the fitness equation, eq. 9. That equation is
// convex in V, so iterates that start below its only solution rise monotonically to it.
func (g *game) solve(ctx context.Context, method float64) error {
	start := g.fitnessInBrightestLight()
	for i := range g.steps {
		g.steps[i].fitness = start
	}
	if err := g.iterate(ctx, g.updateConstantFitness); err != nil {
		return err
	}
	if method == periodic {
		if err := g.iterate(ctx, g.updatePeriodicFitness); err != nil {
			return err
		}
	}
	for i := range g.steps {
		if s := &g.steps[i]; s.unbounded {
			if g.station == nil && len(g.mesh.panels) == maxPanels {
				return errExtreme
			}
			return fmt.Errorf("found no equilibrium of finite depth: at %.3g lx the whole sea's gain in growth "+
				"toward the surface cannot balance this many predators, and the prey spread without limit; "+
				"lower P_bar, or raise T_gradient or Q10", g.lights[s.light])
		}
	}
	return nil
}

// fitnessInBrightestLight returns, to about 0.1%, the fitness of prey whose whole day is as bright as its brightest
// step. That is a lower bound on the true fitness. A higher fitness gives a deeper habitat, so starting from this
// bound keeps the other columns from being integrated deeper than they need to be.
func (g *game) fitnessInBrightestLight() float64 {
	_, brightest := g.extremes()
	fitness := g.surfaceGrowth / g.mortality
	for range maxIterations {
		h := g.findHabitat(brightest, fitness)
		previous := fitness
		fitness = h.growth() / g.deathRate(&h)
		if !(fitness > 0) || math.Abs(fitness-previous) < 1e-3*fitness {
			break
		}
	}
	return fitness
}

// deathRate returns the prey's total mortality in a habitat, μ0 + P̄/J.
func (g *game) deathRate(h *habitat) float64 { return g.mortality + g.predators/h.preyIntegral }

// iterate alternates findHabitats and update until the fitness has converged. It ends with findHabitats, so the
// habitats always match the fitness. The function update gives each step its next fitness, and returns the largest
// change that this makes to g(z̄) − μ0 V, relative to μ0 V.
func (g *game) iterate(ctx context.Context, update func() float64) error {
	change := math.Inf(1)
	for round := 0; ; round++ {
		if err := g.findHabitats(ctx); err != nil {
			return err
		}
		// Convergence is quadratic, so a change of 1e-7 leaves an error of the order of 1e-14.
		if change < 1e-7 || round == maxIterations {
			return nil
		}
		change = update()
	}
}

// findHabitats gives each step the habitat for its present fitness.
func (g *game) findHabitats(ctx context.Context) error {
	for i := range g.steps {
		if i%32 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		switch s := &g.steps[i]; {
		case !(s.fitness > 0):
			return errExtreme
		case i > 0 && s.sameGameAs(&g.steps[i-1]):
			s.habitat = g.steps[i-1].habitat
		default:
			s.habitat = g.findHabitat(s, s.fitness)
		}
	}
	return nil
}
