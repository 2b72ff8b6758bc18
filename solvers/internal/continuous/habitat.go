package continuous

// species is prey or predator. It indexes arrays that have an element for each.
type species int

const (
	prey species = iota
	predator
)

var bothSpecies = [...]species{prey, predator}

// of returns the integral that is proportional to the number of a species. The density of prey is proportional to
// 1/β (eq. 11), and that of predators to (g − g(z̄))/β (eq. 10).
func (t totals) of(s species) float64 {
	if s == prey {
		return t.preyIntegral
	}
	return t.predatorIntegral
}

// waterColumn is a [column] or a [bandedColumn]. It describes how the animals are distributed in a habitat that it
// found.
type waterColumn interface {
	// meanOpticalDepths returns each species' mean optical depth, which is ln(light(0)/light(z)).
	meanOpticalDepths(h *habitat) [2]float64
	// cellShares fills in the share of a species that is in each cell of a grid. The cells have equal heights and
	// start at the surface.
	cellShares(h *habitat, s species, cellHeight float64, shares []float64)
}

// habitat is the water that both species occupy at one time. It ends at the depth limit z̄, and in idealised water
// it is all the water above z̄.
type habitat struct {
	column waterColumn
	totals
	depth      float64 // z̄
	edgeGrowth float64 // g(z̄), or g* in measured water
	panel      int     // the index of the panel or stratum that holds z̄
	// growthLoss is g at the top of that panel minus g(z̄). In measured water it is the level: the best growth in
	// the column minus g*.
	growthLoss float64

	// unbounded means that the predator integral is below its target at every depth. The habitat is then the whole
	// mesh, as in a sea with a floor. The iteration can go on from such a habitat, but it is not a valid result.
	unbounded bool
}

// growth returns the mean growth rate of the prey.
func (h *habitat) growth() float64 { return h.edgeGrowth + h.predatorIntegral/h.preyIntegral }

// quantiles fills in the depths above which the given shares of a species live. The shares must be in increasing
// order, and between 0 and 1. This is not a method of [waterColumn], because passing the slices through an
// interface would make the callers allocate them on the heap.
func (h *habitat) quantiles(s species, shares, depths []float64) {
	switch c := h.column.(type) {
	case *column:
		c.quantiles(h, s, shares, depths)
	case *bandedColumn:
		c.quantiles(h, s, shares, depths)
	}
}

func (h *habitat) quantile(s species, share float64) float64 {
	var depth [1]float64
	h.quantiles(s, []float64{share}, depth[:])
	return depth[0]
}
