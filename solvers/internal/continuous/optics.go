package continuous

import (
	"math"

	"github.com/dielsweep/dielsweep/schema"
)

const (
	daysPerYear   = 365.25
	secondsPerDay = 24 * 60 * 60
)

// optics holds the parameters that determine the clearance β at a given light.
type optics struct {
	attenuation  float64 // κ
	threshold    float64 // c
	saturation   float64 // K_sat
	contact      float64 // D_c
	searchFactor float64 // Uπ, in m/year
}

func newOptics(p schema.Point) optics {
	return optics{
		attenuation: p[inAttenuation], threshold: p[inThreshold], saturation: p[inSaturation], contact: p[inContact],
		searchFactor: p[inSpeed] * math.Pi * secondsPerDay * daysPerYear,
	}
}

// invClearance returns 1/β = 1/(Uπ(D² + D_c²)) at the light I = e^logLight. The distance D at which a predator sees
// prey solves I e^(−κD)/D² = c (K_sat + I). So D = D₀ e^(−W(κD₀/2)), where D₀ is the distance in perfectly clear
// water and W is Lambert's function.
func (o *optics) invClearance(logLight float64) float64 {
	clearWater := 1 / math.Sqrt(o.threshold*(1+o.saturation*math.Exp(-logLight)))
	distance := clearWater * math.Exp(-lambertW(o.attenuation*clearWater/2))
	return 1 / (o.searchFactor * (distance*distance + o.contact*o.contact))
}

// visualLimit returns the log light below which sight adds nothing to finding prey by direct contact. Since D² ≤
// I/(c K_sat), D² is there less than 1e-13 D_c², which is below the error of [clearanceTable]. The result is
// clamped to the range of that table.
func (o *optics) visualLimit() float64 {
	logLight := math.Log(1e-13 * o.contact * o.contact * o.threshold * o.saturation)
	return min(max(logLight, minTableLogLight), maxTableLogLight-1)
}

// lambertW solves w e^w = x for x ≥ 0, by Halley's method.
func lambertW(x float64) float64 {
	if x < 1e-6 {
		return x * (1 - x)
	}
	w := math.Log1p(x)
	w *= 1 - math.Log1p(w)/(2+w) // Winitzki's approximation, within 2%
	for range 3 {
		excess := w - x*math.Exp(-w)
		w -= excess / (w + 1 - (w+2)*excess/(2*w+2))
	}
	return w
}

// A [clearanceTable] covers ln(lx) from minTableLogLight to maxTableLogLight, in pieces of equal width.
const (
	minTableLogLight = -400
	maxTableLogLight = 24
	piecesPerUnit    = 2
	tablePieces      = (maxTableLogLight - minTableLogLight) * piecesPerUnit
)

// clearanceTable approximates [optics.invClearance] by piecewise polynomials, to about 1e-11. A piece is fitted
// when it is first used, and kept for later points with the same optics. It depends only on the optics and on its
// position, so no result depends on the points solved before.
type clearanceTable struct {
	optics
	minLogLight float64 // see [optics.visualLimit]
	fitted      [tablePieces]bool
	pieces      [tablePieces]poly
}

// reset discards the fitted pieces, unless the optics are unchanged.
func (table *clearanceTable) reset(o optics) {
	if o == table.optics {
		return
	}
	table.optics = o
	table.minLogLight = o.visualLimit()
	clear(table.fitted[:])
}

// lookup returns 1/β at the light e^logLight.
func (table *clearanceTable) lookup(logLight float64) float64 {
	if logLight < table.minLogLight {
		logLight = table.minLogLight
	}
	position := (logLight - minTableLogLight) * piecesPerUnit
	i := int(position)
	if !table.fitted[i] {
		table.fitPiece(i)
	}
	return table.pieces[i].at(2*(position-float64(i)) - 1)
}

func (table *clearanceTable) fitPiece(i int) {
	var values nodeValues
	for k, t := range nodes {
		values[k] = table.invClearance(minTableLogLight + (float64(i)+(t+1)/2)/piecesPerUnit)
	}
	table.pieces[i], table.fitted[i] = fit(&values), true
}
