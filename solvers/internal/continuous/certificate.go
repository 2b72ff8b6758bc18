package continuous

import (
	"context"
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

// checkOrder is the number of nodes in the certificate's quadrature. It differs from order, so that the certificate
// and the solver have no node in common.
const checkOrder = 7

// checkNodes and checkWeights define the Gauss–Legendre quadrature on [0, 1].
var checkNodes, checkWeights = func() (x, w [checkOrder]float64) {
	quad.Legendre{}.FixedLocations(x[:], w[:], 0, 1)
	return x, w
}()

// checkPanel is an interval of depth, sampled at the certificate's nodes. Its growth comes from the formula, and
// not from the solver's polynomials.
type checkPanel struct {
	depths, weights, gains [checkOrder]float64 // a gain is g − g(bottom)
	loss                   float64             // g(top) − g(bottom)
}

func newCheckPanel(t *thermal, top, bottom *thermalSample) checkPanel {
	check := checkPanel{loss: t.growthLoss(top, bottom)}
	width := bottom.depth - top.depth
	for k, x := range checkNodes {
		sample := t.at(top.depth + x*width)
		check.depths[k], check.weights[k] = sample.depth, checkWeights[k]*width
		check.gains[k] = t.growthLoss(&sample, bottom)
	}
	return check
}

// add returns the totals down to the bottom of the panel, given those down to its top.
func (p *checkPanel) add(above totals, c *column) totals {
	var own totals
	for k := range checkOrder {
		weight := p.weights[k] * c.invClearanceAt(p.depths[k])
		own.preyIntegral += weight
		own.predatorIntegral += weight * p.gains[k]
	}
	return above.extend(own, p.loss)
}

// certifier computes the certificate. It keeps the samples of whole panels and strata, which all steps share.
type certifier struct {
	panels []checkPanel   // one for each panel
	strata []checkStratum // in measured water, one for each stratum
}

// residual returns the certificate: how far the reported V, z̄ and J are from an equilibrium. Densities of the form
// of eq. 10 and 11 meet the Nash conditions, eq. 7 and 8, if three things hold. The residual is the largest
// relative error in any of them:
//
//   - At every step, both densities integrate to their totals.
//   - The tabulated 1/β equals the formula. This is checked at each z̄.
//   - V obeys eq. 9, V̇ = μ0 V − g(z̄), over the whole day. With the periodic method it must do so over each step
//     too.
func (c *certifier) residual(ctx context.Context, g *game, method float64) (float64, error) {
	c.panels, c.strata = c.panels[:0], c.strata[:0]
	var worst, gained, spent, stepError, edgeGrowth float64
	for i := range g.steps {
		if i%32 == 0 && ctx.Err() != nil {
			return 0, ctx.Err()
		}
		s, before := &g.steps[i], &g.steps[(i+len(g.steps)-1)%len(g.steps)]
		if i == 0 || !s.sameGameAs(before) {
			stepError, edgeGrowth = c.habitatError(g, s)
			worst = max(worst, stepError)
		}
		gain, cost := s.share*edgeGrowth, s.share*g.mortality*s.fitness
		gained, spent = gained+gain, spent+cost
		if method == periodic {
			// Errors in V add up over the day, so each step's error is compared with only its share of V.
			defect := s.fitnessAtEnd - before.fitnessAtEnd - (cost-gain)/daysPerYear
			worst = max(worst, math.Abs(defect)/(s.fitness/float64(len(g.steps))+cost/daysPerYear))
		}
	}
	return max(worst, math.Abs(gained/spent-1)), nil
}

// habitatError returns the largest relative error in a step's two totals and in 1/β at z̄. It also returns g(z̄),
// from the formula.
func (c *certifier) habitatError(g *game, s *timeStep) (worst, edgeGrowth float64) {
	if g.station != nil {
		return c.bandedError(g, s)
	}
	m, column := &g.mesh, &g.columns[s.light]
	edge := m.at(s.depth)
	sum := c.integrate(column, &s.habitat, &edge)
	tableError := math.Abs(column.invClearanceAt(s.depth)/m.invClearance(column.logLight-m.attenuation*s.depth) - 1)
	return max(g.totalsError(s, sum), tableError), edge.growth
}

// totalsError returns the larger relative error of a step's totals, given the certificate's own integrals.
func (g *game) totalsError(s *timeStep, sum totals) float64 {
	return max(math.Abs(sum.predatorIntegral/(g.predators*s.fitness)-1), math.Abs(sum.preyIntegral/s.preyIntegral-1))
}

// integrate computes a habitat's totals again, at the certificate's nodes. The sample edge is that at z̄.
func (c *certifier) integrate(column *column, h *habitat, edge *thermalSample) (sum totals) {
	m := column.mesh
	for i := range h.panel {
		if i == len(c.panels) {
			c.panels = append(c.panels, newCheckPanel(&m.thermal, &m.panels[i].top, &m.panels[i].bottom))
		}
		sum = c.panels[i].add(sum, column)
	}
	last := newCheckPanel(&m.thermal, &m.panels[h.panel].top, edge)
	return last.add(sum, column)
}
