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

// maxRounds is far more than Newton's method needs; the certificate judges what it leaves.
const maxRounds = 100

var (
	errExtreme        = errors.New("the water column cannot be resolved: the parameters are too extreme for double precision")
	errSafeInDarkness = errors.New("with D_c = 0 and no light nothing is caught, so the animals have no depth distribution; give D_c or the light a value above 0")
)

// game is one point being solved, and the workspace for the next.
type game struct {
	predators, mortality float64 // P̄, μ0
	day
	surfaceGrowth float64 // g0

	// In idealised water:
	mesh    mesh
	columns []column // one for each light

	// In measured water:
	station *water.Station // else nil
	strata  strata
	banded  []bandedColumn // one for each light
}

func (g *game) reset(p schema.Point, station *water.Station) error {
	g.predators, g.mortality = p[inPredators], p[inMortality]
	g.surfaceGrowth, g.station = p[inGrowth], station
	g.day.reset(p)
	darkest, brightest := slices.Min(g.lights), slices.Max(g.lights)
	if darkest == 0 && p[inContact] == 0 {
		return errSafeInDarkness
	}
	if station != nil {
		return g.resetMeasured(newMedium(station, p), brightest)
	}
	g.mesh.thermal = newThermal(p)
	g.mesh.vision.reset(newOptics(p))
	g.mesh.reset(math.Log(darkest), math.Log(brightest), g.predators/g.mortality)
	g.columns = slices.Grow(g.columns[:0], len(g.lights))[:len(g.lights)]
	for i, lux := range g.lights {
		g.columns[i].reset(&g.mesh, math.Log(lux))
	}
	return nil
}

func (g *game) resetMeasured(m medium, brightest float64) error {
	if err := g.strata.reset(m, brightest); err != nil {
		return err
	}
	g.banded = slices.Grow(g.banded[:0], len(g.lights))[:len(g.lights)]
	for i, lux := range g.lights {
		g.banded[i].reset(&g.strata, lux)
	}
	return nil
}

// limit returns the habitat of a step's light whose surplus is P̄V.
func (g *game) limit(s *step, fitness float64) habitat {
	if g.station != nil {
		return g.banded[s.light].limit(g.predators * fitness)
	}
	return g.columns[s.light].limit(g.predators * fitness)
}

// solve finds the fitness and the habitat of every step.
//
// It alternates between finding the habitats for a fitness and finding the fitness of a prey that
// lives in those habitats. Since dg(z̄)/dV = −P̄/J, this is Newton's method on the fitness equation.
// That equation is convex in V, so from below the iterates rise straight to the only solution.
func (g *game) solve(ctx context.Context, method float64) error {
	start := g.fitnessInBrightestLight()
	for i := range g.steps {
		g.steps[i].fitness = start
	}
	if err := g.iterate(ctx, g.constantFitness); err != nil {
		return err
	}
	if method == periodic {
		if err := g.iterate(ctx, g.periodicFitness); err != nil {
			return err
		}
	}
	for i := range g.steps {
		if s := &g.steps[i]; s.unbounded {
			if g.station == nil && len(g.mesh.panels) == maxPanels {
				return errExtreme
			}
			return fmt.Errorf("found no equilibrium of finite depth: at %.3g lx the whole sea's gain in growth toward the surface "+
				"cannot balance this many predators, and the prey spread without limit; lower P_bar, or raise T_gradient or Q10", g.lights[s.light])
		}
	}
	return nil
}

// fitnessInBrightestLight is that of prey whose day is all as bright as its brightest step, which
// is a lower bound. Starting there, no other column is integrated deeper than it has to be.
func (g *game) fitnessInBrightestLight() float64 {
	_, brightest := g.extremes()
	fitness := g.surfaceGrowth / g.mortality
	for range maxRounds {
		h := g.limit(brightest, fitness)
		previous := fitness
		if fitness = h.growth() / g.deathRate(&h); !(fitness > 0) || math.Abs(fitness-previous) < 1e-3*fitness {
			break
		}
	}
	return fitness
}

func (g *game) deathRate(h *habitat) float64 { return g.mortality + g.predators/h.refuge }

// iterate ends with habitats that belong to the steps' fitness. The function improve gives each
// step its next fitness and returns the largest change that this makes to g(z̄) − μ0 V, relative to μ0 V.
func (g *game) iterate(ctx context.Context, improve func() float64) error {
	change := math.Inf(1)
	for round := 0; ; round++ {
		if err := g.findHabitats(ctx); err != nil {
			return err
		}
		// Convergence is quadratic, so this leaves an error of the order of 1e-14.
		if change < 1e-7 || round == maxRounds {
			return nil
		}
		change = improve()
	}
}

func (g *game) findHabitats(ctx context.Context) error {
	for i := range g.steps {
		if i%32 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		switch s := &g.steps[i]; {
		case !(s.fitness > 0):
			return errExtreme
		case i > 0 && s.repeats(&g.steps[i-1]):
			s.habitat = g.steps[i-1].habitat
		default:
			s.habitat = g.limit(s, s.fitness)
		}
	}
	return nil
}
