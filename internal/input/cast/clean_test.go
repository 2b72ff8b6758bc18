package cast

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/design/water"
)

// castWith returns the cast from a table with the given column, sampled every step metres. The table also has a
// temperature, so that it still gives a cast if that column is unusable.
func castWith(t *testing.T, heading string, step float64, value func(z float64) float64) *water.Cast {
	t.Helper()
	return mustParse(t, "depth,temp_2,"+heading+"\n"+rowsEvery(step, func(z float64) string { return fmt.Sprintf("%g,%g,%g", z, trueTemperature(z), value(z)) }), nil)[0]
}

func TestIdealisedProfilesComeThroughUnchanged(t *testing.T) {
	for _, step := range []float64{0.5, 1, 2, 4} {
		for _, c := range []struct{ z0, zs, kappa float64 }{{50, 10, 0.07}, {120, 30, 0.02}, {20, 3, 0.4}} {
			shape := func(z float64) float64 { return 1 / (1 + math.Exp(2*(z-c.z0)/c.zs)) }
			light := func(z float64) float64 { return math.Exp(-c.kappa * z) }
			cast := mustParse(t, "depth,temperature,food,light\n"+rowsEvery(step, func(z float64) string {
				return fmt.Sprintf("%g,%g,%g,%g", z, trueTemperature(z), shape(z), light(z))
			}), nil)[0]
			checkProfile(t, cast, water.Food, shape, 1e-6, 2e-3)
			checkProfile(t, cast, water.Light, light, 0, 1e-4)
			checkProfile(t, cast, water.Temperature, trueTemperature, 0.01, 0)
		}
	}
}

func TestNoisySensors(t *testing.T) {
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 1))
		offset, floor := 0.2*random.Float64()-0.03, 0.06*random.Float64()-0.02
		c := mustParse(t, "depth,temp,chl [mg/m3],par\n"+rowsEvery(1, func(z float64) string {
			temperature, food := trueTemperature(z), trueFood(z)+offset+0.01*random.NormFloat64()
			light := 1500*trueLight(z)*(1+0.02*random.NormFloat64()) + floor + 0.003*random.NormFloat64()
			switch z {
			case 30:
				temperature, food, light = 98, 9, 9999
			case 200, 201:
				temperature, food = 14, 2
			}
			return fmt.Sprintf("%g,%.3f,%.4f,%.4f", z, temperature, food, light)
		}), nil)[0]
		checkProfile(t, c, water.Temperature, trueTemperature, 0.02, 0)
		checkProfile(t, c, water.Food, trueFood, 0.05, 0)
		for z := 150.0; z < 1000; z += 10 {
			if food := valueAt(t, c, water.Food, z); food != 0 {
				t.Fatalf("seed %d: food at %g m is %g", seed, z, food)
			}
		}
		// The sensor reaches its dark offset at about 200 m. Even below that, each light level must be within 3% of its
		// true depth.
		for _, z := range []float64{50, 150, 400, 800} {
			if depth := -math.Log(valueAt(t, c, water.Light, z)) / 0.05; math.Abs(depth-z) > 0.03*z {
				t.Errorf("seed %d: the light at %g m is that of %g m: %q", seed, z, depth, c.Notes)
			}
		}
		checkNotes(t, c, "temperature: dropped 1 as impossible, 2 as spikes", "near the sensor's floor")
	}
}

func TestAMaximumInOneBottleIsKept(t *testing.T) {
	c := castWith(t, "chl", 25, func(z float64) float64 { return map[float64]float64{0: 0.1, 25: 0.1, 50: 0.1, 75: 0.1, 100: 2}[z] })
	if got := valueAt(t, c, water.Food, 100); got != 2 {
		t.Errorf("got %g", got)
	}
}

func TestThinLayersAreKept(t *testing.T) {
	maximum := func(z float64) float64 { return 2 * bell((z-80)/7) }
	anoxic := func(z float64) float64 {
		if z >= 200 && z <= 220 {
			return 0
		}
		return 200
	}
	for _, step := range []float64{2, 5, 10, 20} {
		food, oxygen := castWith(t, "chl", step, maximum), castWith(t, "oxygen", step, anoxic)
		for z := 0.0; z <= 400; z += step {
			if math.Abs(valueAt(t, food, water.Food, z)-maximum(z)) > 0.002 || math.Abs(valueAt(t, oxygen, water.Oxygen, z)-anoxic(z)) > 1 {
				t.Fatalf("with a sample every %g m, the water at %g m changed: %q, %q", step, z, food.Notes, oxygen.Notes)
			}
		}
	}
}

func TestLight(t *testing.T) {
	clipped := castWith(t, "par", 1, func(z float64) float64 { return max(1e-4, 300*trueLight(z)-0.1) })
	if got := -math.Log(valueAt(t, clipped, water.Light, 400)) / 400; math.Abs(got-0.05) > 0.006 {
		t.Errorf("a sensor with too large an offset gave an attenuation of %g: %q", got, clipped.Notes)
	}
	blue := castWith(t, "par", 1, func(z float64) float64 { return 1500 * math.Exp(-0.015*z) })
	if got := math.Log(valueAt(t, blue, water.Light, 500)/valueAt(t, blue, water.Light, 600)) / 100; math.Abs(got-minAttenuation) > 1e-6 {
		t.Errorf("light goes on at %g/m", got)
	}
	for name, sensor := range map[string]func(z float64) float64{
		"night": func(z float64) float64 { return 0.096 + 3*math.Exp(-0.15*z) },
		"dead":  func(float64) float64 { return 1e-12 },
		"deck":  func(z float64) float64 { return 800 + 50*math.Sin(z) },
	} {
		if c := castWith(t, "par", 1, sensor); c.Light.Measured() {
			t.Errorf("a %s sensor gave light: %q", name, c.Notes)
		} else {
			checkNotes(t, c, "no light")
		}
	}
	lamps := "Date: 2013-07-12 01:00\nLat: 40\nLon: 0\ndepth,temp,par\n" + rowsEvery(4, func(z float64) string { return fmt.Sprintf("%g,9,%g", z, 2*trueLight(z)) })
	if mustParse(t, lamps, nil)[0].Light.Measured() || !mustParse(t, strings.Replace(lamps, "01:00", "13:00", 1), nil)[0].Light.Measured() {
		t.Error("dim light must count by day, and not at night")
	}
}

func TestLightIsExtrapolatedAboveASaturatedSensor(t *testing.T) {
	c := mustParse(t, "depth,par\n"+rowsEvery(2, func(z float64) string { return fmt.Sprintf("%g,%g", z, min(400, 1500*trueLight(z))) }), nil)[0]
	checkProfile(t, c, water.Light, trueLight, 0, 0.01)
	checkNotes(t, c, "at its limit down to 26 m")
}

func TestRunsOfZerosAndNinesAreFillValues(t *testing.T) {
	c := mustParse(t, "depth,temp,chl,par,o2\n"+rowsEvery(2, func(z float64) string {
		if z > 330 && z < 346 {
			return fmt.Sprintf("%g,0,99.99,999,0", z)
		}
		return fmt.Sprintf("%g,%g,%g,%g,%g", z, trueTemperature(z), trueFood(z), 1500*trueLight(z), trueOxygen(z))
	}), nil)[0]
	checkProfile(t, c, water.Temperature, trueTemperature, 0.03, 0)
	checkProfile(t, c, water.Food, trueFood, 0.01, 0)
	checkProfile(t, c, water.Light, trueLight, 0, 0.01)
	checkProfile(t, c, water.Oxygen, trueOxygen, 0.7, 0)
	checkNotes(t, c, "oxygen: dropped 7 as fill values")
}

func TestOnlyTheDowncastIsUsed(t *testing.T) {
	var b strings.Builder
	travel := func(from, to, bias float64) {
		for i := range 200 {
			z := from + (to-from)*float64(i)/200
			fmt.Fprintf(&b, "%g,%g\n", z, trueTemperature(z)+bias)
		}
	}
	travel(-0.5, 10, 3)
	travel(10, 0.1, 3)
	travel(0, 402, 0)
	travel(398, -0.5, 1)
	c := mustParse(t, "depth,temp\n"+b.String(), nil)[0]
	checkProfile(t, c, water.Temperature, trueTemperature, 0.02, 0)
	checkNotes(t, c, "kept the downcast")
}

func TestLevelsMayComeInAnyOrder(t *testing.T) {
	lines := strings.SplitAfter(rowsEvery(4, func(z float64) string { return fmt.Sprintf("%g,%g", z, trueTemperature(z)) }), "\n")
	want := mustParse(t, "depth,temp\n"+strings.Join(lines, ""), nil)[0]
	slices.Reverse(lines)
	for seed := range uint64(10) {
		if got := mustParse(t, "depth,temp\n"+strings.Join(lines, ""), nil)[0]; !slices.Equal(got.Temperature.Values, want.Temperature.Values) {
			t.Fatalf("order %d gave another profile: %q", seed, got.Notes)
		}
		rand.New(rand.NewPCG(seed, 2)).Shuffle(len(lines), func(i, j int) { lines[i], lines[j] = lines[j], lines[i] })
	}
}

func TestAFailingThermometer(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	table := "depth,temp1,temp2\n" + rowsEvery(1, func(z float64) string {
		failing := trueTemperature(z)
		if z > 360 {
			failing += 30 * random.NormFloat64()
		}
		return fmt.Sprintf("%g,%g,%g", z, failing, trueTemperature(z))
	})
	c := mustParse(t, table, nil)[0]
	checkProfile(t, c, water.Temperature, trueTemperature, 0.01, 0)
	checkNotes(t, c, `passed over "temp1"`)

	c = mustParse(t, table, map[string]string{"temperature": "temp1"})[0]
	checkProfile(t, c, water.Temperature, trueTemperature, 0.01, 0)
	checkNotes(t, c, "the sensor fails")
}

// The expected depth is the check value in UNESCO Technical Papers in Marine Science 44.
func TestDepthFromPressure(t *testing.T) {
	if got := depthAt(10000, 30); math.Abs(got-9712.653) > 1e-3 {
		t.Errorf("got %.3f m", got)
	}
}
