package continuous

// quantiles is [habitat.quantiles] in idealised water. It works upward from z̄, so that the loss of growth between
// the top of each panel and z̄ is a sum of positive terms.
func (c *column) quantiles(h *habitat, s species, shares, depths []float64) {
	i, loss := h.panel, h.growthLoss
	aboveEdge := func(i int, loss float64) float64 { return c.edges[i].extend(totals{}, loss).of(s) }
	for k := len(shares) - 1; k >= 0; k-- {
		want := shares[k] * h.of(s)
		for i > 0 && aboveEdge(i, loss) >= want {
			i--
			loss += c.mesh.panels[i].totalLoss
		}
		p := c.fitPanel(i)
		// Below z̄ the formula for the predators' density is negative, so the search must stay above z̄. Its
		// variable u runs from −1 to 1 over the part of the panel that is in the habitat.
		end := min(1, (h.depth-p.top.depth)/p.halfWidth-1)
		scale := (end + 1) / 2
		position := func(u float64) float64 { return (u+1)*scale - 1 }
		start := secantGuess(aboveEdge(i, loss), want, c.totalsTo(end, loss).of(s))
		u := findRoot(start, func(u float64) (float64, float64) {
			t := position(u)
			invClearance := c.invClearance.integrand.at(t)
			density := totals{invClearance, loss*invClearance - c.weightedLoss.integrand.at(t)}
			return c.totalsTo(t, loss).of(s) - want, scale * density.of(s)
		})
		depths[k] = p.depth(position(u))
	}
}

// meanOpticalDepths implements [waterColumn]. In idealised water the optical depth is κz.
func (c *column) meanOpticalDepths(h *habitat) [2]float64 {
	var moment totals // the totals, weighted by depth
	for i := range h.panel + 1 {
		p := &c.mesh.panels[i]
		halfWidth, loss := p.halfWidth, p.totalLoss
		if i == h.panel {
			halfWidth, loss = (h.depth-p.top.depth)/2, h.growthLoss
		}
		var own totals
		for k, t := range nodes {
			depth, lost := p.depths[k], p.losses[k]
			if i == h.panel {
				depth, lost = p.top.depth+(t+1)*halfWidth, p.loss.at((t+1)*halfWidth/p.halfWidth-1)
			}
			weight := weights[k] * halfWidth * depth * c.invClearanceAt(depth)
			own.preyIntegral += weight
			own.predatorIntegral += weight * (loss - lost)
		}
		moment = moment.extend(own, loss)
	}
	return [2]float64{
		prey:     c.mesh.attenuation * (moment.preyIntegral / h.preyIntegral),
		predator: c.mesh.attenuation * (moment.predatorIntegral / h.predatorIntegral),
	}
}

// cellShares implements [waterColumn]. Going upward, it takes differences of the share that is above each cell's
// top.
func (c *column) cellShares(h *habitat, s species, cellHeight float64, shares []float64) {
	i, loss := h.panel, h.growthLoss
	aboveBottom := 1.0
	for k := len(shares) - 1; k >= 0; k-- {
		top, aboveTop := float64(k)*cellHeight, 0.0
		if top >= h.depth {
			aboveTop = 1
		} else if k > 0 {
			for c.mesh.panels[i].top.depth > top {
				i--
				loss += c.mesh.panels[i].totalLoss
			}
			p := c.fitPanel(i)
			aboveTop = min(aboveBottom, c.totalsTo((top-p.top.depth)/p.halfWidth-1, loss).of(s)/h.of(s))
		}
		shares[k], aboveBottom = aboveBottom-aboveTop, aboveTop
	}
}
