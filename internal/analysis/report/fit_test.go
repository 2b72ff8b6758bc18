package report

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/analysis/fit"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/testkit"
)

func TestFitIsDrawnUntilTheSweepChanges(t *testing.T) {
	s := testkit.Parse(t, "{model: habitat, fixed: {b_max: 0.1}}")
	d, path := testkit.Solve(t, s), filepath.Join(t.TempDir(), "tows.csv")
	if err := os.WriteFile(path, []byte("phase,top,bottom,density\nday,0,100,1\nday,100,300,5\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	observed := testkit.Must(fit.ReadObserved(path, fit.Selection{Species: "predator"}))(t)
	if err := testkit.Must(fit.New(s, d, observed, 0.05))(t).Save(); err != nil {
		t.Fatal(err)
	}
	isOld := func(r *Report) bool { return strings.Contains(strings.Join(r.Caveats, " "), "since it was fitted") }
	if r := drawReport(t, d, Options{}); isOld(r) ||
		!slices.Contains(svgTexts(t, findFigure(t, r, "fit")), "predator, day") {
		t.Errorf("got the remarks %q and the texts %q", r.Caveats, svgTexts(t, findFigure(t, r, "fit")))
	}
	testkit.Run(t, testkit.Parse(t, "{model: habitat, fixed: {b_max: 0.2}}"), d.Dir)
	if r := drawReport(t, testkit.Must(dataset.Open(d.Dir))(t), Options{}); !isOld(r) {
		t.Errorf("got the remarks %q", r.Caveats)
	}
}
