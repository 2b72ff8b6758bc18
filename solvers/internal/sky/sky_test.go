package sky_test

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/dielsweep/dielsweep/internal/testkit/reftest"
	"github.com/dielsweep/dielsweep/solvers/internal/sky"
)

// viewOf returns the sky at the time and place of a row of the reference table.
func viewOf(t *testing.T, row reftest.Row) sky.View {
	t.Helper()
	given := map[string]string{}
	for _, setting := range row.Settings {
		name, value, _ := strings.Cut(setting, "=")
		given[name] = value
	}
	number := func(name string) float64 {
		v, err := strconv.ParseFloat(given[name], 64)
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
	utc, err := time.Parse("2006-01-02 15:04", given["utc"])
	if err != nil {
		t.Fatal(err)
	}
	place := sky.Place{Latitude: number("latitude"), Longitude: number("longitude")}
	return place.View(float64(utc.Unix()) / 86400)
}

func TestReferenceTable(t *testing.T) {
	for _, row := range reftest.Table(t, "sky.csv") {
		view := viewOf(t, row)
		for _, c := range []struct {
			name           string
			got, tolerance float64
		}{
			{"sun_altitude", view.Sun, 0.05},
			{"moon_altitude", view.Moon, 0.5},
			{"lux", view.Lux(), 0.05 * row.Float(t, "lux")},
		} {
			if want := row.Float(t, c.name); !(math.Abs(c.got-want) <= c.tolerance) {
				t.Errorf("%s: %s = %v, want %v", row.Name(), c.name, c.got, want)
			}
		}
	}
}

func TestLightLiesBetweenStarlightAndFullSun(t *testing.T) {
	views := []sky.View{{Sun: 90, Moon: 90}, {Sun: -90, Moon: 90, Elongation: math.Pi}, {Sun: -90, Moon: -90}}
	rng := rand.New(rand.NewPCG(171, 1))
	for range 100_000 {
		place := sky.Place{Latitude: math.Round(180*rng.Float64() - 90), Longitude: 360*rng.Float64() - 180}
		views = append(views, place.View(146_000*rng.Float64()-62_000))
	}
	for _, view := range views {
		if lux := view.Lux(); !(lux >= 0.0005 && lux < 124_000) {
			t.Fatalf("%+v gives %v lx", view, lux)
		}
	}
}

func BenchmarkLux(b *testing.B) {
	place, utc := sky.Place{Latitude: -20}, 17289.0
	for b.Loop() {
		place.View(utc).Lux()
		utc += 1e-5
	}
}
