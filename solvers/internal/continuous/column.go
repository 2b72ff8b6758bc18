package continuous

// totals holds the prey integral J and the predator integral F, from the surface down to a depth z:
//
//	J = ∫₀^z 1/β dz′        F = ∫₀^z (g(z′) − g(z))/β dz′
//
// If the habitat ends at z, then F = P̄V, the prey's mortality from predation is P̄/J, and their mean growth rate
// is g(z) + F/J.
type totals struct{ preyIntegral, predatorIntegral float64 }

// extend returns the totals down to the bottom of a layer, given t down to its top, the layer's own totals, and the
// growth lost across it. F is measured from the growth at the lower limit, so lowering that limit adds loss·J for
// the water above. Nothing is subtracted, so small totals keep their precision.
func (t totals) extend(own totals, loss float64) totals {
	return totals{
		preyIntegral:     t.preyIntegral + own.preyIntegral,
		predatorIntegral: t.predatorIntegral + loss*t.preyIntegral + own.predatorIntegral,
	}
}

// column is idealised water under one surface light. Its totals do not depend on the fitness, so each panel is
// integrated once, however many line searches use it.
type column struct {
	mesh     *mesh
	logLight float64  // ln(lx) at the surface
	edges    []totals // down to the top of each panel integrated so far, and to the bottom of the last

	// These are the integrals of 1/β and of (g(top) − g)/β within one panel, whose index is fittedPanel.
	fittedPanel                int
	invClearance, weightedLoss antiderivative
}

func (c *column) reset(m *mesh, logLight float64) {
	c.mesh, c.logLight, c.fittedPanel = m, logLight, -1
	c.edges = append(c.edges[:0], totals{})
}

func (c *column) invClearanceAt(depth float64) float64 {
	return c.mesh.lookup(c.logLight - c.mesh.attenuation*depth)
}

// integrateNext integrates one more panel. It returns false if the mesh has ended.
func (c *column) integrateNext() bool {
	i := len(c.edges) - 1
	if !c.mesh.extendTo(i) {
		return false
	}
	p := &c.mesh.panels[i]
	var own totals
	for k := range order {
		weight := weights[k] * p.halfWidth * c.invClearanceAt(p.depths[k])
		own.preyIntegral += weight
		own.predatorIntegral += weight * (p.totalLoss - p.losses[k])
	}
	c.edges = append(c.edges, c.edges[i].extend(own, p.totalLoss))
	return true
}

// fitPanel makes panel i the one that [column.totalsTo] refers to, and returns it.
func (c *column) fitPanel(i int) *panel {
	p := &c.mesh.panels[i]
	if c.fittedPanel != i {
		var invClearance, weightedLoss nodeValues
		for k := range order {
			invClearance[k] = p.halfWidth * c.invClearanceAt(p.depths[k])
			weightedLoss[k] = invClearance[k] * p.losses[k]
		}
		c.fittedPanel = i
		c.invClearance.set(&invClearance)
		c.weightedLoss.set(&weightedLoss)
	}
	return p
}

// totalsTo returns J and ∫(g − g(z̄))/β dz from the surface down to position t of the fitted panel. The depth limit
// z̄ may lie deeper than t, and loss is g at the top of the panel minus g(z̄).
func (c *column) totalsTo(t, loss float64) totals {
	weight := c.invClearance.at(t)
	return c.edges[c.fittedPanel].extend(totals{weight, loss*weight - c.weightedLoss.at(t)}, loss)
}

// findHabitat is the line search for z̄. It returns the habitat whose predator integral equals target, or an
// unbounded habitat if the whole mesh has less. It finds the panel from the totals at the edges, and then the depth
// within the panel by Newton's method.
func (c *column) findHabitat(target float64) habitat {
	for c.edges[len(c.edges)-1].predatorIntegral < target {
		if !c.integrateNext() {
			floor := &c.mesh.panels[len(c.edges)-2].bottom
			return habitat{
				column: c, totals: c.edges[len(c.edges)-1], depth: floor.depth, edgeGrowth: floor.growth,
				unbounded: true,
			}
		}
	}
	i := len(c.edges) - 2
	for i > 0 && c.edges[i].predatorIntegral >= target {
		i--
	}
	p := c.fitPanel(i)
	start := secantGuess(c.edges[i].predatorIntegral, target, c.edges[i+1].predatorIntegral)
	t := findRoot(start, func(t float64) (float64, float64) {
		here := c.totalsTo(t, p.loss.at(t))
		return here.predatorIntegral - target, p.slope.at(t) * here.preyIntegral // dF = −J dg
	})
	depth, loss := p.depth(t), p.loss.at(t)
	return habitat{
		column: c, totals: c.totalsTo(t, loss), depth: depth, edgeGrowth: c.mesh.at(depth).growth,
		panel: i, growthLoss: loss,
	}
}

// secantGuess returns the position in [−1, 1] at which a function takes a value, if the function is a straight line
// with the values top at −1 and bottom at 1.
func secantGuess(top, value, bottom float64) float64 { return 2*(value-top)/(bottom-top) - 1 }
