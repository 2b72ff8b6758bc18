package report

import (
	"slices"
	"strings"
	"testing"
)

func TestWarnedValuesAreMarkedWhereverTheyAreDrawn(t *testing.T) {
	const warnedAt3 = "model: lake\nfixed: {warn_at: 3}\n"
	r := drawReport(t, solve(t, warnedAt3+"grid: {a: [1, 2, 3, 4, 5], b: [1, 2]}"), Options{})
	for name, marked := range map[string]bool{"maps": true, "curves": true, "depths": true, "regimes": false} {
		if slices.Contains(svgTexts(t, findFigure(t, r, name)), "warning") != marked {
			t.Errorf("has %s a mark for the warning? Want %t", name, marked)
		}
	}
	wantOnPage(t, r, "<dt>ok with a warning</dt><dd>2</dd>", "harvest (2), mysid_centre (2)", "a=3 b=2",
		"told to warn")

	// The warning names the mean depth at dusk, and so applies to the distribution at dusk too.
	r = drawReport(t, solve(t, warnedAt3+"grid: {a: [1, 3]}"), Options{})
	wantTexts(t, findFigure(t, r, "depths"), "a = 3, dawn", "warning: a = 3, dusk", "a = 1, dusk")

	wantOnPage(t, drawReport(t, solve(t, "model: lake\nfixed: {warn_at: 1}\noutputs: [scalars]"), Options{}),
		"2 kg (see the warning below)", "<td>clear</td>")
	const sample = "sample: {design: lhs, n: 8, vary: {b: {from: 1, to: 2}}}"
	r = drawReport(t, solve(t, "model: lake\nfixed: {warn_at: 1}\noutputs: [scalars]\n"+sample), Options{})
	wantTexts(t, findFigure(t, r, "scatter"), "warning")

	r = drawReport(t, solve(t, warnedAt3+"grid: {a: [1, 2]}\noutputs: [scalars]"), Options{})
	// The page also quotes the model's description of the parameter warn_at, which is free to mention warnings.
	warnAt := slices.IndexFunc(r.summary.Parameters, func(row tableRow) bool { return row.Name == "warn_at" })
	r.summary.Parameters[warnAt].Detail = ""
	if strings.Contains(pageHTML(t, r), "warning") {
		t.Error("a sweep without warnings speaks of them")
	}
}

func TestALabelIsNotTakenForTheWarning(t *testing.T) {
	const cases = "cases: {labels: [warning], rows: " +
		"[{a: 1, warning: 'harvest: gale'}, {a: 2, warning: 'harvest: fog'}, {a: 3, warning: calm}]}"
	r := drawReport(t, solve(t, "model: lake\nfixed: {warn_at: 3}\n"+cases), Options{})
	wantOnPage(t, r, "<dt>ok with a warning</dt><dd>1</dd>", "harvest (1), mysid_centre (1)", "told to warn")
}
