package continuous

import (
	"math"

	"github.com/dielsweep/dielsweep/schema"
)

const (
	daysPerYear   = 365.25
	secondsPerDay = 24 * 60 * 60
)

// optics decides how much water a predator searches at a given light.
type optics struct {
	attenuation float64 // κ
	threshold   float64 // c
	saturation  float64 // K_sat
	contact     float64 // D_c
	sweep       float64 // Uπ, in m/year
}

func newOptics(p schema.Point) optics {
	return optics{
		attenuation: p[inAttenuation], threshold: p[inThreshold], saturation: p[inSaturation], contact: p[inContact],
		sweep: p[inSpeed] * math.Pi * secondsPerDay * daysPerYear,
	}
}

// safety is 1/β = 1/(Uπ(D² + D_c²)) at light e^logLight. The detection distance D solves
// I e^(−κD)/D² = c (K_sat + I), so D = D₀ e^(−W(κD₀/2)), where D₀ is its value in clear water.
func (o *optics) safety(logLight float64) float64 {
	clearWater := 1 / math.Sqrt(o.threshold*(1+o.saturation*math.Exp(-logLight)))
	distance := clearWater * math.Exp(-lambertW(o.attenuation*clearWater/2))
	return 1 / (o.sweep * (distance*distance + o.contact*o.contact))
}

// blindLight is the log light below which sight adds nothing to direct contact: D² ≤ I/(c K_sat),
// and 1e-13 D_c² is below the error of the table.
func (o *optics) blindLight() float64 {
	return min(max(math.Log(1e-13*o.contact*o.contact*o.threshold*o.saturation), tableDarkest), tableBrightest-1)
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

// The table of safety covers ln(lx) from tableDarkest to tableBrightest in equal pieces.
const (
	tableDarkest   = -400
	tableBrightest = 24
	piecesPerUnit  = 2
	tablePieces    = (tableBrightest - tableDarkest) * piecesPerUnit
)

// vision tabulates [optics.safety], to about 1e-11. Pieces are fitted on first use and kept while
// the optics stay the same. Each depends on the optics and its position alone.
type vision struct {
	optics
	blind  float64 // see [optics.blindLight]
	fitted [tablePieces]bool
	pieces [tablePieces]poly
}

func (v *vision) reset(o optics) {
	if o == v.optics {
		return
	}
	v.optics = o
	v.blind = o.blindLight()
	clear(v.fitted[:])
}

func (v *vision) lookup(logLight float64) float64 {
	if logLight < v.blind {
		logLight = v.blind
	}
	position := (logLight - tableDarkest) * piecesPerUnit
	i := int(position)
	if !v.fitted[i] {
		v.fitPiece(i)
	}
	return v.pieces[i].at(2*(position-float64(i)) - 1)
}

func (v *vision) fitPiece(i int) {
	var values samples
	for k, t := range nodes {
		values[k] = v.safety(tableDarkest + (float64(i)+(t+1)/2)/piecesPerUnit)
	}
	v.pieces[i], v.fitted[i] = fit(&values), true
}
