package equations

import (
	"fmt"
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/game/formula"
	"github.com/dielsweep/dielsweep/internal/numeric"
	"github.com/dielsweep/dielsweep/schema"
)

// Measured holds a cast's profiles at the centres of the layers, by [water.Quantity]. The list of a quantity that is
// not measured is empty.
type Measured = [len(water.Quantities)][]float64

// Column is a game at one point. A list with a value for each patch has the layers at night, and then by day. The zero
// value is ready for [Column.Reset]. It is not safe for concurrent use.
type Column struct {
	Layers    int
	Thickness float64    // of a layer, in metres
	Depth     []float64  // the centre of each layer
	Duration  [2]float64 // of the night and the day, as shares of the 24 hours
	Species   []Species
	Slopes    []Slope // as of the last [Column.EvaluateSlopes]

	game     *Game
	point    schema.Point
	measured *Measured
	machine  formula.Machine
	payoffs  []float64
}

// Species is one species of a column. Its lists have a value for each patch.
type Species struct {
	Kind      Kind
	Abundance []float64 // the same in every patch, unless it is a resource
	StepCost  float64   // the cost of migrating by one layer, per day
	Present   bool      // its abundance is above 0 in some layer

	// Weight is the duration of the patch's phase, or 0 where the species is absent.
	Weight []float64
	// Amount is the input of [Column.Evaluate], which sets Gain and Loss to the rates times Weight.
	Amount, Gain, Loss []float64
}

// Slope holds, for each patch, the derivatives of one species' rates by the amount of another, or of itself. Pairs that
// do not interact have no Slope. The derivatives are not weighted, and may be NaN or infinite.
type Slope struct {
	Of, By     int
	Gain, Loss []float64
}

// Reset sets the column up for a resolved point. It keeps its arguments until the next call. It returns an error if an
// abundance or a cost of migration is negative or not finite.
func (c *Column) Reset(g *Game, p schema.Point, measured *Measured) error {
	c.game, c.point, c.measured = g, p, measured
	c.Layers = int(p[g.param(LayersParam)])
	c.Thickness = p[g.param(DepthParam)] / float64(c.Layers)
	c.Duration = [2]float64{1 - p[g.param(DaylightParam)], p[g.param(DaylightParam)]}
	m := &c.machine
	g.runStatic(m, g.program, c.Layers, p, measured)
	c.Depth, c.payoffs = m.List(g.depth)[:c.Layers], numeric.Resized(c.payoffs, 2*c.Layers)
	c.Species, c.Slopes = numeric.Resized(c.Species, len(g.species)), c.Slopes[:0]
	for _, s := range g.slopes {
		c.Slopes = append(c.Slopes, Slope{s.of, s.by, m.List(s.gain), m.List(s.loss)})
	}
	for s := range c.Species {
		c.resetSpecies(s)
	}
	for _, s := range g.species {
		for _, f := range [...]*compiled{s.abundance, s.migration} {
			if patch := slices.IndexFunc(m.List(f.value), numeric.IsNotFinite); patch >= 0 {
				return c.notFiniteError(f, patch)
			}
		}
	}
	return g.checkSigns(m)
}

func (c *Column) resetSpecies(s int) {
	m, from, to, patches := &c.machine, &c.game.species[s], &c.Species[s], 2*c.Layers
	*to = Species{
		Kind: c.game.Species[s].Kind, Abundance: m.List(from.abundance.value), Amount: m.List(from.amount),
		StepCost: m.List(from.migration.value)[0] * c.Thickness,
		Weight:   numeric.Resized(to.Weight, patches), Gain: numeric.Resized(to.Gain, patches), Loss: numeric.Resized(to.Loss, patches),
	}
	clear(to.Amount)
	clear(to.Weight)
	for patch, abundance := range to.Abundance {
		if abundance > 0 {
			to.Present, to.Weight[patch] = true, c.Duration[patch/c.Layers]
		}
	}
}

// Evaluate computes the rates from the amounts, and reports whether all are finite. If they are not,
// [Column.RateError] says why.
func (c *Column) Evaluate() bool { return c.evaluate(stageRates) }

// EvaluateSlopes is [Column.Evaluate], but computes the slopes too.
func (c *Column) EvaluateSlopes() bool { return c.evaluate(stageRatesAndSlopes) }

func (c *Column) evaluate(stage int) bool {
	c.machine.Run(stage)
	sum := 0.0
	for s := range c.Species {
		from, to := &c.game.species[s], &c.Species[s]
		sum += weigh(to.Gain, c.machine.List(from.gain.value), to.Weight)
		sum += weigh(to.Loss, c.machine.List(from.loss.value), to.Weight)
	}
	return sum == 0
}

// weigh multiplies rates by weights, in a way that a weight of 0 gives 0. It returns 0, or NaN if a product is not
// finite.
func weigh(products, rates, weights []float64) (zero float64) {
	rates, weights = rates[:len(products)], weights[:len(products)]
	for i, weight := range weights {
		products[i] = 0
		if weight != 0 {
			products[i] = weight * rates[i]
			zero += rates[i] - rates[i] // NaN unless the rate is finite
		}
	}
	return zero
}

// RateError returns the reason why the last evaluation failed.
func (c *Column) RateError() error {
	for s, species := range c.game.species {
		if patch := slices.IndexFunc(c.Species[s].Gain, numeric.IsNotFinite); patch >= 0 {
			return c.notFiniteError(species.gain, patch)
		}
		if patch := slices.IndexFunc(c.Species[s].Loss, numeric.IsNotFinite); patch >= 0 {
			return c.notFiniteError(species.loss, patch)
		}
	}
	return nil
}

// EvaluateOutputs computes the formulas of the outputs from the amounts.
func (c *Column) EvaluateOutputs() { c.machine.Run(stageOutputs) }

// Profile returns an output's value in each patch, or an error if one is not finite.
func (c *Column) Profile(output int) ([]float64, error) {
	f := c.game.outputs[output]
	values := c.machine.List(f.value)
	if patch := slices.IndexFunc(values, numeric.IsNotFinite); patch >= 0 {
		return nil, c.notFiniteError(f, patch)
	}
	return values, nil
}

// Integral returns an output's integral over depth, as a mean of the 24 hours, or an error if it is not finite.
func (c *Column) Integral(output int) (float64, error) {
	f, sum := c.game.outputs[output], 0.0
	for patch, v := range c.machine.List(f.value) {
		switch duration := c.Duration[patch/c.Layers]; {
		case duration == 0:
		case numeric.IsNotFinite(v):
			return 0, c.notFiniteError(f, patch)
		default:
			sum += duration * v
		}
	}
	return sum * c.Thickness, nil
}

// notFiniteError describes a formula that is not finite in a patch, at the present amounts. If that comes from a named
// formula which it uses, the error names that one too. The game's own program does not keep those values, so they are
// computed again.
func (c *Column) notFiniteError(f *compiled, patch int) error {
	g, values := c.game, []formula.Value{f.value}
	for _, let := range g.let {
		values = append(values, let.value)
	}
	var m formula.Machine
	g.runStatic(&m, g.graph.Compile(values), c.Layers, c.point, c.measured)
	for s, species := range g.species {
		copy(m.List(species.amount), c.Species[s].Amount)
	}
	m.Run(0)
	cause, name := f, f.Name
	for {
		i := slices.IndexFunc(cause.uses, func(used *compiled) bool { return numeric.IsNotFinite(m.List(used.value)[patch]) })
		if i < 0 {
			break
		}
		cause = cause.uses[i]
		name = cause.Name + ", in " + f.Name + ","
	}
	what := "infinite"
	if math.IsNaN(m.List(cause.value)[patch]) {
		what = "NaN"
	}
	return fmt.Errorf("%s is %s at %.6g m %s; look for a division by 0, an overflow, or a root or logarithm "+
		"of a negative number", name, what, c.Depth[patch%c.Layers], [...]string{"at night", "by day"}[patch/c.Layers])
}
