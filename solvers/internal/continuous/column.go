package continuous

// totals are two integrals from the surface down to a depth z, with safety 1/β:
//
//	refuge J = ∫₀^z 1/β dz′        surplus F = ∫₀^z (g(z′) − g(z))/β dz′
//
// If the habitat ends at z, then F = P̄V, a prey dies of predation at the rate P̄/J, and it grows at
// the mean rate g(z) + F/J.
type totals struct{ refuge, surplus float64 }

// below carries the totals down over a layer, given the layer's own and the growth lost across it.
// Nothing is subtracted, so small totals keep their digits.
func (t totals) below(own totals, loss float64) totals {
	return totals{t.refuge + own.refuge, t.surplus + loss*t.refuge + own.surplus}
}

// column is the water under one surface light. Its totals do not depend on fitness, so each panel
// is integrated once however many line searches follow.
type column struct {
	mesh     *mesh
	logLight float64
	edges    []totals // at the top of each panel reached so far, and at the bottom of the last

	// Within panel number `opened`, the integrals of 1/β and of (g(top) − g)/β.
	opened          int
	safety, forgone integral
}

func (c *column) reset(m *mesh, logLight float64) {
	c.mesh, c.logLight, c.opened = m, logLight, -1
	c.edges = append(c.edges[:0], totals{})
}

func (c *column) safetyAt(depth float64) float64 {
	return c.mesh.lookup(c.logLight - c.mesh.attenuation*depth)
}

// deepen integrates one more panel, unless the mesh has ended.
func (c *column) deepen() bool {
	i := len(c.edges) - 1
	if !c.mesh.reach(i) {
		return false
	}
	p := &c.mesh.panels[i]
	var own totals
	for k := range order {
		refuge := weights[k] * p.halfWidth * c.safetyAt(p.depths[k])
		own.refuge += refuge
		own.surplus += refuge * (p.totalLoss - p.losses[k])
	}
	c.edges = append(c.edges, c.edges[i].below(own, p.totalLoss))
	return true
}

// open prepares panel i for [column.within].
func (c *column) open(i int) *panel {
	p := &c.mesh.panels[i]
	if c.opened != i {
		var safety, forgone samples
		for k := range order {
			safety[k] = p.halfWidth * c.safetyAt(p.depths[k])
			forgone[k] = safety[k] * p.losses[k]
		}
		c.opened = i
		c.safety.set(&safety)
		c.forgone.set(&forgone)
	}
	return p
}

// within returns J and ∫(g − g(z̄))/β dz down to position t of the open panel, for a depth limit z̄
// at which growth is lower by loss than at the top of that panel.
func (c *column) within(t, loss float64) totals {
	refuge := c.safety.at(t)
	return c.edges[c.opened].below(totals{refuge, loss*refuge - c.forgone.at(t)}, loss)
}

// limit is the line search for z̄: it returns the habitat whose surplus is P̄V.
func (c *column) limit(surplus float64) habitat {
	for c.edges[len(c.edges)-1].surplus < surplus {
		if !c.deepen() {
			floor := &c.mesh.panels[len(c.edges)-2].bottom
			return habitat{column: c, totals: c.edges[len(c.edges)-1], depth: floor.depth, edgeGrowth: floor.growth, unbounded: true}
		}
	}
	i := len(c.edges) - 2
	for i > 0 && c.edges[i].surplus >= surplus {
		i--
	}
	p := c.open(i)
	t := crossing(chord(c.edges[i].surplus, surplus, c.edges[i+1].surplus), func(t float64) (float64, float64) {
		here := c.within(t, p.loss.at(t))
		return here.surplus - surplus, p.slope.at(t) * here.refuge // dF = −J dg
	})
	depth, loss := p.depth(t), p.loss.at(t)
	return habitat{column: c, totals: c.within(t, loss), depth: depth, edgeGrowth: c.mesh.at(depth).growth, panel: i, loss: loss}
}

// chord is the position at which a straight line from top to bottom takes the value.
func chord(top, value, bottom float64) float64 { return 2*(value-top)/(bottom-top) - 1 }
