package continuous

import (
	"context"
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

// checkOrder differs from order, so that the certificate shares no node with the solver.
const checkOrder = 7

var checkNodes, checkWeights = func() (x, w [checkOrder]float64) {
	quad.Legendre{}.FixedLocations(x[:], w[:], 0, 1)
	return x, w
}()

// checkLayer is an interval of depth with growth evaluated from its formula, not from polynomials.
type checkLayer struct {
	depths, weights, gains [checkOrder]float64 // a gain is g − g(bottom)
	loss                   float64             // g(top) − g(bottom)
}

func newCheckLayer(t *thermal, top, bottom *level) checkLayer {
	layer := checkLayer{loss: t.loss(top, bottom)}
	width := bottom.depth - top.depth
	for k, x := range checkNodes {
		l := t.at(top.depth + x*width)
		layer.depths[k], layer.weights[k], layer.gains[k] = l.depth, checkWeights[k]*width, t.loss(&l, bottom)
	}
	return layer
}

func (l *checkLayer) add(above totals, c *column) totals {
	var own totals
	for k := range checkOrder {
		refuge := l.weights[k] * c.safetyAt(l.depths[k])
		own.refuge += refuge
		own.surplus += refuge * l.gains[k]
	}
	return above.below(own, l.loss)
}

// certifier holds the certificate's workspace.
type certifier struct {
	layers []checkLayer   // one for each panel
	strata []checkStratum // in measured water, one for each stratum
}

// residual measures how far the reported V, z̄ and J are from an equilibrium. Densities of the form
// of eq. 10 and 11 meet the Nash conditions, eq. 7 and 8, if three things hold, and the residual is
// the largest relative error in any of them:
//
//   - at every step both densities integrate to their totals;
//   - the tabulated 1/β is the true one, which is checked at each z̄;
//   - V obeys eq. 9, V̇ = μ0 V − g(z̄): over the whole day, and under `periodic` over each step too.
func (c *certifier) residual(ctx context.Context, g *game, method float64) (float64, error) {
	c.layers, c.strata = c.layers[:0], c.strata[:0]
	var worst, gained, spent, miss, edgeGrowth float64
	for i := range g.steps {
		if i%32 == 0 && ctx.Err() != nil {
			return 0, ctx.Err()
		}
		s, before := &g.steps[i], &g.steps[(i+len(g.steps)-1)%len(g.steps)]
		if i == 0 || !s.repeats(before) {
			miss, edgeGrowth = c.habitatError(g, s)
			worst = max(worst, miss)
		}
		gain, cost := s.share*edgeGrowth, s.share*g.mortality*s.fitness
		gained, spent = gained+gain, spent+cost
		if method == periodic {
			// Errors in V add up over the steps, so each step is allowed only its part.
			defect := s.fitnessAtEnd - before.fitnessAtEnd - (cost-gain)/daysPerYear
			worst = max(worst, math.Abs(defect)/(s.fitness/float64(len(g.steps))+cost/daysPerYear))
		}
	}
	return max(worst, math.Abs(gained/spent-1)), nil
}

// habitatError returns the worst error in a step's totals and its 1/β, and the growth at its edge.
func (c *certifier) habitatError(g *game, s *step) (worst, edgeGrowth float64) {
	if g.station != nil {
		return c.bandedError(g, s)
	}
	m, column := &g.mesh, &g.columns[s.light]
	edge := m.at(s.depth)
	sum := c.integrate(column, &s.habitat, &edge)
	return max(
		math.Abs(sum.surplus/(g.predators*s.fitness)-1),
		math.Abs(sum.refuge/s.refuge-1),
		math.Abs(column.safetyAt(s.depth)/m.safety(column.logLight-m.attenuation*s.depth)-1)), edge.growth
}

// integrate computes a habitat's totals anew.
func (c *certifier) integrate(column *column, h *habitat, edge *level) (sum totals) {
	m := column.mesh
	for i := range h.panel {
		if i == len(c.layers) {
			c.layers = append(c.layers, newCheckLayer(&m.thermal, &m.panels[i].top, &m.panels[i].bottom))
		}
		sum = c.layers[i].add(sum, column)
	}
	last := newCheckLayer(&m.thermal, &m.panels[h.panel].top, edge)
	return last.add(sum, column)
}
