package report

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/testkit"
	"github.com/dielsweep/dielsweep/internal/testkit/models"
)

// Add the test models lake and pond. They have the same outputs, but only lake declares what those stand for.
func init() { testkit.Models = append(testkit.Models, models.Lakes()...) }

func TestAnyModelGetsTheFiguresThatItsViewsCallFor(t *testing.T) {
	r := drawReport(t, solve(t, "model: lake\ngrid: {a: [1, 2, 3, 4, 5]}"), Options{})
	if want := "regimes depths fields lists lists-2 curves"; figureNames(r) != want {
		t.Fatalf("figures %q, want %q", figureNames(r), want)
	}
	regimes := findFigure(t, r, "regimes")
	wantTexts(t, regimes, "clear: a is below 2", "turbid: a is 2 or more")
	if fillAt(firstPanel(t, regimes), 0.1, 0.5) != chart.Yellow ||
		!strings.Contains(regimes.Caption, "States are made up.") {
		t.Error("the regimes lack their declared colour or note")
	}
	wantOnPage(t, r, "1 clear, 4 turbid")
	if slices.Contains(svgTexts(t, findFigure(t, r, "curves")), "mysid_centre (m)") {
		t.Error("an output is drawn that is not in the headline")
	}

	// The layers are centred on 5, 15 and 65 m, and so end at 10, 40 and 90 m.
	depths := findFigure(t, r, "depths")
	wantTexts(t, depths, "Mysids, dawn", "Mysids, dusk", "Smelt, dusk")
	smelt := rasters(t, depths)[3]
	for depth, present := range map[float64]bool{8: false, 12: true, 38: true, 42: false} {
		if (colorAt(smelt, 0.5, depth/90) != chart.White) != present {
			t.Errorf("at %g m, are smelt drawn? Want %t", depth, present)
		}
	}
	heat := rasters(t, findFigure(t, r, "fields"))[0]
	if colorAt(heat, 0.02, 0.02) != chart.Viridis.At(0) || colorAt(heat, 0.98, 0.98) != chart.Viridis.At(1) {
		t.Error("the matrix does not run from its first value at the top left to its last at the bottom right")
	}
	wantTexts(t, findFigure(t, r, "lists"), "Step", "10", "100", "0.01", "a = 5")
	wantTexts(t, findFigure(t, r, "lists-2"), "orbit", "position")
}

func TestModelThatDeclaresNothingGetsFiguresToo(t *testing.T) {
	r := drawReport(t, solve(t, "model: pond\ngrid: {a: [1, 2, 3]}"), Options{})
	wantTexts(t, findFigure(t, r, "regimes"), "open")
	wantTexts(t, findFigure(t, r, "curves"), "mysid_centre (m)", "harvest (kg)")
	wantTexts(t, findFigure(t, r, "lists"), "z", "mysid_dawn", "smelt_dusk")
	wantTexts(t, findFigure(t, r, "lists-2"), "t", "stock")
	wantTexts(t, findFigure(t, r, "lists-3"), "position", "heat", "orbit")
}

func TestContinuousRegimeIsExplainedInTheFigure(t *testing.T) {
	r := drawReport(t, solve(t, "model: continuous\nfixed: {time_steps: 24}\ngrid: {date: [2017-05-03, 2017-05-10]}\n"+
		"outputs: [scalars]"), Options{})
	wantTexts(t, findFigure(t, r, "regimes"),
		"deep: median prey below z_clin even at the darkest time, however far they migrate")
}

func TestLayersMayBeListedFromTheBottomUp(t *testing.T) {
	p := newProfile([]float64{65, 15, 5}, []float64{1, 0, 1})
	if !slices.Equal(p.edges, []float64{0, 10, 40, 90}) || !slices.Equal(p.density, []float64{5, 0, 1}) {
		t.Errorf("got %v", p)
	}
}

func TestLongCurveKeepsItsOscillation(t *testing.T) {
	points := make([]chart.XY, 100_000)
	for i := range points {
		points[i] = chart.XY{X: float64(i), Y: float64(i % 2)}
	}
	kept, high := envelope(points), 0
	for _, p := range kept {
		high += int(p.Y)
	}
	if len(kept) > 4000 || 2*high != len(kept) {
		t.Errorf("%d of the %d points that are kept are high", high, len(kept))
	}
}

func TestManySpeciesAreDrawnSideBySide(t *testing.T) {
	t.Parallel()
	const sweep = `model:
  name: crowd
  parameters: {M: 8, a: 1}
  species:
    one: {abundance: 1, gain: a * exp(-z / 50), loss: one}
    two: {abundance: 1, gain: exp(-z / 70), loss: two}
    three: {abundance: 1, gain: exp(-z / 90), loss: three}
    four: {fitness: steady, abundance: 1, gain: exp(-z / 20), loss: four}
    algae: {moves: false, abundance: 1, gain: a, loss: algae}
grid: {a: {from: 1, to: 2, points: %d}}
`
	for points, want := range map[int][]string{
		2: {"one two three four", "a = 2, night"},
		6: {"one by day", "one at night", "two by day", "Fitness"},
	} {
		texts := map[string]string{}
		for _, f := range drawReport(t, solve(t, fmt.Sprintf(sweep, points)), Options{}).Figures {
			texts[f.Name] = strings.Join(svgTexts(t, f), " ")
		}
		rest := texts["depths"]
		for _, text := range want {
			var found bool
			if _, rest, found = strings.Cut(rest, text); !found {
				t.Errorf("at %d points, the figure of depths lacks %q in its order: %s", points, text, texts["depths"])
			}
		}
		if !strings.Contains(texts["profiles"], "algae") {
			t.Errorf("the resource is not drawn: %q", texts["profiles"])
		}
	}
}
