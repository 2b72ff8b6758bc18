package layered

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/nash"
)

// Column is the water that the animals live in. The zero value is ready for [Column.Fill].
type Column struct {
	Thickness     float64 // Δz
	Daylight      float64 // σ
	SurfaceLayers int     // how many layers lie above z0 + 2 zs

	Depth          []float64 // z_i = (i + ½)Δz
	Fertility      []float64 // shape(z) = 1/(1 + e^(2(z − z0)/zs))
	Transmission   []float64 // e^(−κz)
	ClearanceNight []float64 // b_max ρL/(L0 + ρL)
	ClearanceDay   []float64 // b_max L/(L0 + L)
}

// Resized returns a list of n arbitrary values, in the memory of list if there is room.
func Resized(list []float64, n int) []float64 { return slices.Grow(list[:0], n)[:n] }

// Fill describes the column of a resolved point.
func (c *Column) Fill(ids *Params, p schema.Point) {
	m := int(p[ids.Layers])
	for _, list := range [...]*[]float64{&c.Depth, &c.Fertility, &c.Transmission, &c.ClearanceNight, &c.ClearanceDay} {
		*list = Resized(*list, m)
	}
	c.Thickness, c.Daylight, c.SurfaceLayers = p[ids.Depth]/float64(m), p[ids.Daylight], 0
	mixedLayer, transition := p[ids.MixedLayer], p[ids.Transition]
	clearance, halfLight := p[ids.MaxClearance], p[ids.HalfLight]
	for i := range m {
		z := (float64(i) + 0.5) * c.Thickness
		c.Depth[i] = z
		c.Fertility[i] = flush(1 / (1 + math.Exp(2*(z-mixedLayer)/transition)))
		c.Transmission[i] = flush(math.Exp(-p[ids.Attenuation] * z))
		day := p[ids.Light] * c.Transmission[i]
		night := p[ids.Dimming] * day
		c.ClearanceDay[i] = clearance * day / (halfLight + day)
		c.ClearanceNight[i] = clearance * night / (halfLight + night)
		if z < mixedLayer+2*transition {
			c.SurfaceLayers++
		}
	}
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
