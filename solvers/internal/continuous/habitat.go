package continuous

// species indexes what both species have.
type species int

const (
	prey species = iota
	predator
)

var bothSpecies = [...]species{prey, predator}

// of picks the integral of a species' density, up to a constant factor: prey are spread as 1/β
// (eq. 11) and predators as (g − g(z̄))/β (eq. 10).
func (t totals) of(s species) float64 {
	if s == prey {
		return t.refuge
	}
	return t.surplus
}

// distributor says how the animals are spread over a habitat that it found.
type distributor interface {
	// meanOpticalDepths returns each species' mean of ln(light(0)/light(z)).
	meanOpticalDepths(h *habitat) [2]float64
	// spread fills in the share of a species in each of a row of equal cells from the surface down.
	spread(h *habitat, s species, cellHeight float64, shares []float64)
}

// habitat is the water that both species share at one time. It ends at z̄, and in idealised water it
// is all that lies above.
type habitat struct {
	column distributor
	totals
	depth      float64 // z̄
	edgeGrowth float64 // g(z̄), or g* in measured water
	panel      int     // the panel or stratum that holds z̄
	loss       float64 // g at the top of that panel, less g(z̄); in measured water, the best g less g*

	// unbounded means that no depth holds enough surplus. The habitat is then the whole mesh, as in
	// a sea with a floor, which serves for a trial fitness but is no answer.
	unbounded bool
}

// growth is the mean over the prey.
func (h *habitat) growth() float64 { return h.edgeGrowth + h.surplus/h.refuge }

// quantiles fills in the depths above which the given shares of a species are. The shares rise,
// and lie between 0 and 1. It is no method of [distributor], since its lists would then be allocated.
func (h *habitat) quantiles(s species, shares, depths []float64) {
	switch c := h.column.(type) {
	case *column:
		c.quantiles(h, s, shares, depths)
	case *bandedColumn:
		c.quantiles(h, s, shares, depths)
	}
}

func (c *column) quantiles(h *habitat, s species, shares, depths []float64) {
	i, loss := h.panel, h.loss
	aboveEdge := func(i int, loss float64) float64 { return c.edges[i].below(totals{}, loss).of(s) }
	for k := len(shares) - 1; k >= 0; k-- {
		want := shares[k] * h.of(s)
		for i > 0 && aboveEdge(i, loss) >= want {
			i--
			loss += c.mesh.panels[i].totalLoss
		}
		p := c.open(i)
		// Past z̄ the formula for predators turns negative, so their search must stay above it.
		end := min(1, (h.depth-p.top.depth)/p.halfWidth-1)
		scale := (end + 1) / 2
		position := func(u float64) float64 { return (u+1)*scale - 1 }
		u := crossing(chord(aboveEdge(i, loss), want, c.within(end, loss).of(s)), func(u float64) (float64, float64) {
			t := position(u)
			safety := c.safety.integrand.at(t)
			density := totals{safety, loss*safety - c.forgone.integrand.at(t)}
			return c.within(t, loss).of(s) - want, scale * density.of(s)
		})
		depths[k] = p.depth(position(u))
	}
}

func (h *habitat) quantile(s species, share float64) float64 {
	var depth [1]float64
	h.quantiles(s, []float64{share}, depth[:])
	return depth[0]
}

func (c *column) meanOpticalDepths(h *habitat) [2]float64 {
	var moment totals // the totals, weighted by depth
	for i := range h.panel + 1 {
		p := &c.mesh.panels[i]
		halfWidth, loss := p.halfWidth, p.totalLoss
		if i == h.panel {
			halfWidth, loss = (h.depth-p.top.depth)/2, h.loss
		}
		var own totals
		for k, t := range nodes {
			depth, lost := p.depths[k], p.losses[k]
			if i == h.panel {
				depth, lost = p.top.depth+(t+1)*halfWidth, p.loss.at((t+1)*halfWidth/p.halfWidth-1)
			}
			refuge := weights[k] * halfWidth * depth * c.safetyAt(depth)
			own.refuge += refuge
			own.surplus += refuge * (loss - lost)
		}
		moment = moment.below(own, loss)
	}
	return [2]float64{
		prey:     c.mesh.attenuation * (moment.refuge / h.refuge),
		predator: c.mesh.attenuation * (moment.surplus / h.surplus),
	}
}

func (c *column) spread(h *habitat, s species, cellHeight float64, shares []float64) {
	i, loss := h.panel, h.loss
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
			p := c.open(i)
			aboveTop = min(aboveBottom, c.within((top-p.top.depth)/p.halfWidth-1, loss).of(s)/h.of(s))
		}
		shares[k], aboveBottom = aboveBottom-aboveTop, aboveTop
	}
}
