package report

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/design/water/watertest"
)

const voracityLabel = "Clearance rate of a predator in full light, b_max (m³/day)"

func TestAxesNameTheirQuantityAndUnit(t *testing.T) {
	r := drawReport(t, solve(t, "model: habitat\ngrid: {"+voracity+", sigma: [0.3, 0.7], z0: [40, 50, 60]}"),
		Options{Y: "sigma"})
	for _, name := range []string{"regimes", "maps", "depths", "curves"} {
		wantTexts(t, findFigure(t, r, name), voracityLabel)
	}
	wantTexts(t, findFigure(t, r, "curves"), "prey_fitness (1/day)", "prey_depth_day (m)", "overlap")

	const game = `model:
  name: pasture
  parameters: {M: 8}
  species:
    cows: {abundance: 1, gain: exp(-z / 50), loss: cows}
    algae: {moves: false, abundance: 1, unit: g/m³, gain: 1, loss: algae}
`
	wantTexts(t, findFigure(t, drawReport(t, solve(t, game), Options{}), "profiles"), "algae (g/m³)")
}

func TestTitlesKeepThePhaseAndTellLongNamesApart(t *testing.T) {
	casts := map[string]string{}
	for _, number := range []string{"01", "02", "03", "04"} {
		casts["Arabian_Sea_spring_cruise_2024_station_"+number+".csv"] = watertest.CSV(40)
	}
	r := drawReport(t, solveWithFiles(t, "model: habitat\nwater: Arabian*.csv", casts), Options{})
	texts := svgTexts(t, findFigure(t, r, "depths"))
	for _, end := range []string{"01, day", "04, day", "01, night", "04, night"} {
		if !slices.ContainsFunc(texts, regexp.MustCompile("^cast.*….*"+end+"$").MatchString) {
			t.Errorf("no title ends in %q: %s", end, strings.Join(texts, " | "))
		}
	}
}
