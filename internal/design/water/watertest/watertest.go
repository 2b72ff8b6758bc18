// Package watertest makes synthetic casts for the tests of models and commands, and binds models to them.
// Package water defines the terms.
package watertest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/interp"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/solvers"
)

// Formulas gives each profile of a cast as a function of depth. A quantity with no entry is not measured.
type Formulas map[water.Quantity]func(depth float64) float64

// Cast returns a cast that samples the formulas every step metres, down to 1000 m.
func Cast(step float64, formulas Formulas) *water.Cast {
	var depths []float64
	for i := 0.0; i*step <= 1000; i++ {
		depths = append(depths, i*step)
	}
	return sample(depths, formulas)
}

// sample returns a cast that samples the formulas at the given depths. It calls them in a fixed order, from the top
// down, because those of [Rough] draw random numbers and keep state.
func sample(depths []float64, formulas Formulas) *water.Cast {
	c := &water.Cast{Name: "synthetic", Date: math.NaN(), Latitude: math.NaN(), Longitude: math.NaN(), Depth: depths}
	for _, q := range water.Quantities {
		if formula := formulas[q]; formula != nil {
			profile := c.Profile(q)
			profile.End = depths[len(depths)-1]
			for _, z := range depths {
				profile.Values = append(profile.Values, formula(z))
			}
		}
	}
	return c
}

// Bump is a Gaussian curve over depth, with a height of 1.
func Bump(depth, centre, width float64) float64 {
	return math.Exp(-(depth - centre) * (depth - centre) / (width * width))
}

// Rough returns a random cast that is hard for a solver. It has noise, temperature inversions, patches of food,
// turbid and anoxic layers, and ranges of constant values. Its depths are uneven, and about step metres apart. Each
// profile is absent with a probability of one in six.
func Rough(random *rand.Rand, step float64) *water.Cast {
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	depths := []float64{0}
	for z := 0.0; z < 1000; {
		z += step * between(0.1, 1.9)
		depths = append(depths, z)
	}
	surface, cooling, thermocline := between(0, 30), between(-1, 15), between(20, 400)
	inversion, warming, mixed, end := between(0, 600), between(0, 6), between(-50, 80), between(200, 2000)
	peak, patch, richness := between(0, 150), between(5, 80), math.Pow(10, between(-2, 1))
	minimum, depletion, noise := between(50, 700), between(0, 400), math.Pow(10, between(-3, 0))
	light, above := 1.0, 0.0
	formulas := Formulas{
		water.Temperature: func(z float64) float64 {
			t := surface - cooling*math.Tanh(min(z, end)/thermocline) + warming*Bump(min(z, end), inversion, 60)
			if z < mixed {
				return surface
			}
			if z < end {
				t += noise * between(-0.5, 0.5)
			}
			return max(t, -2)
		},
		water.Food: func(z float64) float64 {
			return richness * max(0, (Bump(z, peak, patch)+0.4*Bump(z, 0, 40))*(1+noise*between(-1, 1))-0.01)
		},
		water.Light: func(z float64) float64 {
			light *= math.Exp(-(z - above) * max(0, between(-0.01, 0.08)+0.2*Bump(z, peak, 20)))
			above = z
			return light
		},
		water.Oxygen: func(z float64) float64 { return max(0, 220-depletion*Bump(z, minimum, 150)+10*noise*between(-1, 1)) },
	}
	for _, q := range water.Quantities {
		if random.IntN(6) == 0 {
			delete(formulas, q)
		}
	}
	return sample(depths, formulas)
}

// Bind returns the model bound to the casts. For each cast it also returns the setting that selects it, in the form
// cast_id=ID.
func Bind(t testing.TB, m solvers.Model, casts ...*water.Cast) (bound solvers.Model, settings []string) {
	t.Helper()
	var stations []*water.Station
	for _, c := range casts {
		s, err := water.NewStation(c)
		if err != nil {
			t.Fatal(err)
		}
		stations, settings = append(stations, s), append(settings, fmt.Sprintf("%s=%.0f", water.IDParam, s.ID))
	}
	bindable := m.(water.Bindable)
	return bindable.InWater(water.Bind(m.Spec(), bindable.WaterUse(), stations)), settings
}

// Interpolator returns a profile as a function of depth, or nil if it is not measured. It is a reference
// implementation, which shares no code with the interpolation that the models use.
func Interpolator(c *water.Cast, q water.Quantity) func(depth float64) float64 {
	values := c.Profile(q).Values
	if values == nil {
		return nil
	}
	var line interp.PiecewiseLinear
	if q != water.Light {
		_ = line.Fit(c.Depth, values) // Fit panics on bad input, and never returns an error
		return line.Predict
	}
	logs := make([]float64, len(values))
	for i, v := range values {
		logs[i] = math.Log(v)
	}
	_ = line.Fit(c.Depth, logs)
	n := len(logs) - 1
	slope := (logs[n] - logs[n-1]) / (c.Depth[n] - c.Depth[n-1])
	return func(z float64) float64 { return math.Exp(line.Predict(z) + slope*max(0, z-c.Depth[n])) }
}

// CSV returns the text of a cast file with all four quantities, in which food has its maximum at the depth peak.
func CSV(peak float64) string {
	var text strings.Builder
	text.WriteString("date,latitude,longitude,depth (m),temperature (C),chlorophyll (mg/m3),PAR,oxygen (umol/kg)\n")
	for z := 0.0; z <= 600; z += 4 {
		fmt.Fprintf(&text, "2021-05-14,49,-15,%g,%.3f,%.4f,%.5g,%.1f\n",
			z, 15-3*math.Tanh((z-peak)/40)-z/150, Bump(z, peak, 25)+0.3*Bump(z, 0, 60), 900*math.Exp(-0.06*z), 230-200*Bump(z, 300, 140))
	}
	return text.String()
}
