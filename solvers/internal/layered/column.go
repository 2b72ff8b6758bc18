package layered

import (
	"math"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/game/nash"
	"github.com/dielsweep/dielsweep/internal/numeric"
	"github.com/dielsweep/dielsweep/schema"
)

// Column is the water column of one point, divided into layers. The zero value is ready for [Column.Fill].
type Column struct {
	Thickness     float64 // Δz, of one layer
	Daylight      float64 // σ, the daylight share of the day
	MixedLayer    float64 // z0, the depth of the mixed layer
	SurfaceLayers int     // the number of layers in the surface zone, which ends at z0 + 2 zs

	// These have one value for each layer. The formulas are those of idealised water.
	Depth          []float64 // z_i = (i + ½)Δz
	Food           []float64 // shape(z) = 1/(1 + e^(2(z − z0)/zs))
	Transmission   []float64 // e^(−κz)
	ClearanceNight []float64 // b_max ρL/(L0 + ρL)
	ClearanceDay   []float64 // b_max L/(L0 + L)

	measuredWater
	filledFor waterKey // what the last call of fillWater was for
}

// waterKey holds everything that [Column.fillWater] depends on. Consecutive points mostly have the same key, and the
// exponentials are then not computed again.
type waterKey struct {
	station                                            *water.Station
	layers, depth, mixedLayer, transition, attenuation float64
	measured                                           [4]uint64 // as bits, because a null is a NaN and would never compare equal
}

// Fill sets the column for a resolved point, in the measured water of a station. A nil station means idealised water.
func (c *Column) Fill(ids *Params, p schema.Point, station *water.Station) {
	key := waterKey{
		station, p[ids.Layers], p[ids.Depth], p[ids.MixedLayer], p[ids.Transition], p[ids.Attenuation], ids.water.bits(p),
	}
	if key != c.filledFor {
		c.fillWater(ids, p, station)
		c.filledFor = key
	}
	c.Daylight = p[ids.Daylight]
	clearance, halfLight := p[ids.MaxClearance], p[ids.HalfSaturation]
	for i, transmission := range c.Transmission {
		day := p[ids.SurfaceLight] * transmission
		night := p[ids.NightLightRatio] * day
		c.ClearanceDay[i] = clearance * day / (halfLight + day)
		c.ClearanceNight[i] = clearance * night / (halfLight + night)
	}
	Scale(c.ClearanceDay, c.OxygenFactor)
	Scale(c.ClearanceNight, c.OxygenFactor)
}

// fillWater sets the layers' depths, food, light and measured factors.
func (c *Column) fillWater(ids *Params, p schema.Point, station *water.Station) {
	m := int(p[ids.Layers])
	for _, list := range [...]*[]float64{&c.Depth, &c.Food, &c.Transmission, &c.ClearanceNight, &c.ClearanceDay} {
		*list = numeric.Resized(*list, m)
	}
	c.Thickness = p[ids.Depth] / float64(m)
	for i := range m {
		c.Depth[i] = (float64(i) + 0.5) * c.Thickness
	}
	c.reset(station)
	if station != nil {
		c.fillMeasured(ids, p)
		return
	}
	c.fillIdealisedFood(ids, p)
	c.fillIdealisedLight(ids, p)
}

func (c *Column) fillIdealisedFood(ids *Params, p schema.Point) {
	c.MixedLayer, c.SurfaceLayers = p[ids.MixedLayer], 0
	for i, z := range c.Depth {
		c.Food[i] = flushToZero(1 / (1 + math.Exp(2*(z-c.MixedLayer)/p[ids.Transition])))
		if z < c.MixedLayer+2*p[ids.Transition] {
			c.SurfaceLayers++
		}
	}
}

func (c *Column) fillIdealisedLight(ids *Params, p schema.Point) {
	for i, z := range c.Depth {
		c.Transmission[i] = flushToZero(math.Exp(-p[ids.Attenuation] * z))
	}
}

// flushToZero rounds a tiny share of the surface's light or food to 0. Products of such numbers would otherwise become
// subnormal, and arithmetic on those is imprecise and slow.
func flushToZero(share float64) float64 {
	if share < 1e-100 {
		return 0
	}
	return share
}

// Game returns the column's game for the given mean concentrations of prey and predators. conversion is η and crowding
// is μ. growth has a rate for each layer. The caller adds the costs of migration and the prey's mortality.
func (c *Column) Game(growth []float64, prey, predators, conversion, crowding float64) nash.Game {
	game := nash.Game{Sigma: c.Daylight, Growth: growth, ClearanceNight: c.ClearanceNight, ClearanceDay: c.ClearanceDay}
	game.SetAbundances(prey, predators, conversion, crowding)
	return game
}
