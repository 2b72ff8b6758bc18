package layered

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/water"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/nash"
)

// Column is the water that the animals live in. The zero value is ready for [Column.Fill].
type Column struct {
	Thickness     float64 // Δz
	Daylight      float64 // σ
	MixedLayer    float64 // z0
	SurfaceLayers int     // how many layers lie above z0 + 2 zs

	Depth          []float64 // z_i = (i + ½)Δz
	Fertility      []float64 // shape(z) = 1/(1 + e^(2(z − z0)/zs))
	Transmission   []float64 // e^(−κz)
	ClearanceNight []float64 // b_max ρL/(L0 + ρL)
	ClearanceDay   []float64 // b_max L/(L0 + L)

	measured
	idealised idealWater // that Fertility and Transmission hold, if any
}

// idealWater is all that idealised food and light depend on.
type idealWater struct{ layers, depth, mixedLayer, transition, attenuation float64 }

// Resized returns a list of n arbitrary values, in the memory of list if there is room.
func Resized(list []float64, n int) []float64 { return slices.Grow(list[:0], n)[:n] }

// Fill describes the column of a resolved point, in the water of a station or else, if that is nil,
// in idealised water.
func (c *Column) Fill(ids *Params, p schema.Point, station *water.Station) {
	m := int(p[ids.Layers])
	for _, list := range [...]*[]float64{&c.Depth, &c.Fertility, &c.Transmission, &c.ClearanceNight, &c.ClearanceDay} {
		*list = Resized(*list, m)
	}
	c.Thickness, c.Daylight, c.MixedLayer = p[ids.Depth]/float64(m), p[ids.Daylight], p[ids.MixedLayer]
	c.SurfaceLayers = 0
	for i := range m {
		c.Depth[i] = (float64(i) + 0.5) * c.Thickness
		if c.Depth[i] < c.MixedLayer+2*p[ids.Transition] {
			c.SurfaceLayers++
		}
	}
	c.measured = measured{station: station, Appetite: c.Appetite[:0], Vigour: c.Vigour[:0], SurfaceAppetite: 1, SurfaceVigour: 1}
	if station != nil {
		c.idealised = idealWater{}
		c.fillMeasured(ids, p)
	} else {
		c.fillIdealised(ids, p)
	}
	clearance, halfLight := p[ids.MaxClearance], p[ids.HalfLight]
	for i, transmission := range c.Transmission {
		day := p[ids.Light] * transmission
		night := p[ids.Dimming] * day
		c.ClearanceDay[i] = clearance * day / (halfLight + day)
		c.ClearanceNight[i] = clearance * night / (halfLight + night)
	}
	Scale(c.ClearanceDay, c.Vigour)
	Scale(c.ClearanceNight, c.Vigour)
}

// fillIdealised spares the exponentials where the water is that of the last point, as it mostly is.
func (c *Column) fillIdealised(ids *Params, p schema.Point) {
	wanted := idealWater{p[ids.Layers], p[ids.Depth], p[ids.MixedLayer], p[ids.Transition], p[ids.Attenuation]}
	if c.idealised == wanted {
		return
	}
	for i, z := range c.Depth {
		c.Fertility[i], c.Transmission[i] = ids.fertility(p, z), ids.transmission(p, z)
	}
	c.idealised = wanted
}

func (ids *Params) fertility(p schema.Point, depth float64) float64 {
	return flush(1 / (1 + math.Exp(2*(depth-p[ids.MixedLayer])/p[ids.Transition])))
}

func (ids *Params) transmission(p schema.Point, depth float64) float64 {
	return flush(math.Exp(-p[ids.Attenuation] * depth))
}

// flush rounds a vanishing share of the surface's light or food to 0, before products of such
// numbers become subnormal, and so imprecise and slow.
func flush(share float64) float64 {
	if share < 1e-100 {
		return 0
	}
	return share
}

// Game returns the column's game for these mean concentrations of prey and predators, with η the
// conversion and μ the crowding. The caller adds the costs of migration and the prey's mortality.
func (c *Column) Game(growth []float64, prey, predators, conversion, crowding float64) nash.Game {
	m := float64(len(c.Depth))
	return nash.Game{
		Sigma: c.Daylight, Growth: growth, ClearanceNight: c.ClearanceNight, ClearanceDay: c.ClearanceDay,
		Predation: m * predators, Uptake: conversion * m * prey, Crowding: crowding * m * predators,
	}
}
